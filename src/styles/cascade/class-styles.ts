// Tells a component what its classes mean, while React renders and its element has no place in a document yet.
// In: a context, and classes such as `px-2 bg-black`. Out: `{ paddingLeft: "8px", paddingRight: "8px", … }`.
import { BoundedCache } from "../../core/bounded-cache.js";
import { enforceCssLimit } from "../css/limits.js";
import type { StyleSource } from "../css/match.js";
import { lowerDeclaration } from "../lower/declaration.js";
import type { BaseContext, StyleContext } from "./context.js";
import { CandidateRules, type ElementStyle } from "./element-style.js";

export interface ClassProperties {
  readonly name: string;
  /** The CSS properties that the class sets on its own element, always or under a condition. */
  readonly properties: readonly string[];
  /** It is a Tailwind class that styles other elements, as `space-y-4` and `*:p-2` do. */
  readonly reachesOthers?: boolean;
}

/** React's names for CSS properties, each with its value. */
export type StyleObject = Readonly<Record<string, string>>;

function tagOf(name: string, className = "", style = ""): StyleSource {
  const classes = [...new Set(className.match(/\S+/g))];
  enforceCssLimit("perElement", classes.length);
  return { name, classes, style, defaults: "" };
}

const elementStyle = (tag: StyleSource, context: StyleContext): ElementStyle =>
  new CandidateRules(tag, context.base).style(0, context);

const toCamelCase = (property: string): string =>
  property.replace(/^-ms-/, "ms-").replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** Remembers `work` for each context and key. Contexts belong to a style engine, so closing it frees the entries. */
function remembered<Context extends object, Result>(
  work: (context: Context, className: string, css: string) => Result,
): (context: Context, className?: string, css?: string) => Result {
  const caches = new WeakMap<Context, BoundedCache<string, Result>>();
  return (context, className = "", css = "") => {
    const cache = caches.get(context) ?? caches.set(context, new BoundedCache(1000)).get(context)!;
    const key = css === "" ? className : `${className}\n;${css}`;
    return cache.get(key) ?? cache.set(key, work(context, className, css));
  };
}

/** The context inside an unstyled `<body>`, which is the best guess at a component's until the document is parsed. */
export const bodyContext = remembered((root: StyleContext) =>
  ["html", "body"].reduce(
    (outer, name) => elementStyle(tagOf(name), outer).innerContext?.(outer) ?? outer,
    root,
  ),
);

/** The unconditional style of a class list, with the `style` attribute `css` beside it. */
export const classStyle = remembered((context: StyleContext, className, css): StyleObject => {
  const style: Record<string, string> = {};
  for (const { property, value } of elementStyle(tagOf("", className, css), context).inline) {
    // A later declaration must also stand later than a shorthand between the two.
    delete style[toCamelCase(property)];
    style[toCamelCase(property)] = value;
  }
  return Object.freeze(style);
});

export const classProperties = remembered(({ styles, dir }: BaseContext, className) =>
  Object.freeze(
    tagOf("", className).classes.map((name): ClassProperties => {
      const utility = styles.utility(name);
      const fromSheets = styles.rulesFor(tagOf("", name)).map(({ rule }) => rule);
      const rules = [
        ...(utility?.own ?? []),
        ...fromSheets.filter((rule) => rule.selector.includes(".") && !rule.clientHook),
      ];
      const declarations = rules.flatMap((rule) => (rule.pseudoElement === "" ? rule.declarations : []));
      const physical = declarations.flatMap(({ property }) =>
        lowerDeclaration({ property, value: "0" }, dir),
      );
      const properties = [...new Set(physical.map(({ property }) => property))];
      return { name, properties, reachesOthers: Boolean(utility?.forOthers.length) };
    }),
  ),
);
