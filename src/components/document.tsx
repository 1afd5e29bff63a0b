import type { ComponentProps, CSSProperties, ReactElement, ReactNode } from "react";
import { directionOf } from "../render/locale.js";
import { useOwnRenderer } from "../render/react/foreign-renderer.js";
import {
  type ClassProperties,
  Preheader,
  useClassProperties,
  useStyledMarkup,
} from "../render/react/primitives.js";
import { element } from "./element.js";
import { declaredLanguage, useLanguage } from "./language.js";
import { memoize, partition } from "./style-parts.js";
import { classList, isForChildren, singleCell } from "./table.js";
import { textOf } from "./text-of.js";

/** The props of `Html`. */
export type HtmlProps = Readonly<ComponentProps<"html">>;

/** `lang` and `dir` follow the locale, unless they are given. */
export function Html({ children, ...props }: HtmlProps): ReactElement {
  useOwnRenderer();
  const { lang: locale } = useLanguage();
  const lang = props.lang ?? locale;
  const language = { lang, dir: props.dir ?? directionOf(lang) };
  return element("html", props, language, { children: declaredLanguage.provide(language, children) });
}

/** The props of `Head`. */
export type HeadProps = Readonly<ComponentProps<"head">>;

/** The document's head, for `Font`, `title`, `meta` and `style`. An email gets a head without it too. */
export function Head({ children, ...props }: HeadProps): ReactElement {
  return (
    <head {...props}>
      <meta name="x-apple-disable-message-reformatting" />
      {children}
    </head>
  );
}

/** The props of `Body`. */
export type BodyProps = Readonly<ComponentProps<"body">>;

const isBackground = (property: string): boolean => property.startsWith("background");

const splitClasses = memoize((classes: readonly ClassProperties[]) => ({
  // A class that sets nothing is there for a selector, such as Gmail's `u + .body`.
  body: classList(classes.filter((one) => one.properties.every(isBackground) && !isForChildren(one))),
  wrapper: classList(classes.filter((one) => one.properties.length > 0 || isForChildren(one))),
}));

/** What can stand on both `body` and its wrapper without counting twice. */
const bodyStyle = memoize((own: CSSProperties): CSSProperties => {
  const spacing = Object.keys(own).filter((property) => /^(?:margin|padding)/.test(property));
  return {
    ...partition(own, "background")[0],
    color: own.color,
    fontFamily: own.fontFamily,
    ...Object.fromEntries(spacing.map((property) => [property, 0])),
  };
});

/** Several clients drop `body` and its styles, so the styles stand on a wrapper inside it. */
export function Body({ children, className, style, ...props }: BodyProps): ReactElement {
  const classes = splitClasses(useClassProperties(className));
  const inherited = declaredLanguage.use();
  const [lang, dir] = [props.lang ?? inherited?.lang, props.dir ?? inherited?.dir];
  const markup = (own: CSSProperties, content: ReactNode): ReactElement =>
    element("body", props, {
      className: classes.body,
      style: bodyStyle(own),
      children: singleCell({}, { lang, dir, className: classes.wrapper, style, children: content }),
    });
  return useStyledMarkup({ className, style, children }, markup, false);
}

/** The props of `Preview`. */
export type PreviewProps = Readonly<
  Omit<ComponentProps<"div">, "children"> & {
    children: string | number | readonly (string | number | boolean | null | undefined)[];
    /** Whether the text is also the document's title. Default: true. */
    useTitleTag?: boolean;
  }
>;

/** The text that an inbox shows after the subject. */
export function Preview({ children, useTitleTag = true }: PreviewProps): ReactElement {
  const text = textOf(children);
  return (
    <>
      {useTitleTag && <title>{text}</title>}
      <Preheader>{text}</Preheader>
    </>
  );
}
