// What an element's style takes from its ancestors.
// In: the context around an element, and what that element changes, such as `dir="rtl"` or `--ink: red`.
// Out: the context of its children.
// Equal contexts are one object, so what was worked out in a context is found again by the context's identity.
import { BoundedCache } from "../../core/bounded-cache.js";
import { WHITE, type Rgba } from "../css/colors.js";
import type { Direction } from "../lower/declaration.js";
import type { Utility } from "../tailwind/theme.js";
import type { ResolutionCache } from "./resolve-rules.js";
import type { StyleSet } from "./style-set.js";
import type { Assignment, VariableScope } from "./variables.js";

interface BaseParts {
  readonly styles: StyleSet;
  readonly dir: Direction;
  /** The classes of ancestors and earlier siblings that style other elements than their own, as `space-y-4` does. */
  readonly outerUtilities: readonly Utility[];
}

/** The part of a context on which every element's style depends. It seldom changes from one email to the next. */
export interface BaseContext extends BaseParts {
  readonly resolutions: ResolutionCache;
}

interface InheritedScope extends VariableScope {
  readonly id: number;
  /** Every variable that it or an outer scope sets, with a space between. */
  readonly names: string;
}

interface ContextParts extends BaseParts {
  /** The solid colour behind the element. */
  readonly backdrop: Rgba;
  readonly variables: InheritedScope | undefined;
}

/** A base context, with the inherited values that may change with every payload. Few elements read those. */
export interface StyleContext extends ContextParts {
  readonly base: BaseContext;
  readonly table: ContextTable;
}

type BySet<Value> = WeakMap<StyleSet, BoundedCache<string, Value>>;

/** The caches are by style set, so that the contexts of a stylesheet that was edited go when it does. */
function interned<Value>(bySet: BySet<Value>, styles: StyleSet, key: string, make: () => Value): Value {
  if (!bySet.has(styles)) bySet.set(styles, new BoundedCache(200));
  const cache = bySet.get(styles)!;
  return cache.get(key) ?? cache.set(key, make());
}

/** Makes equal contexts one object. */
export class ContextTable {
  readonly #bases: BySet<BaseContext>;
  readonly #contexts: BySet<StyleContext> = new WeakMap();
  readonly #scopes = new BoundedCache<string, InheritedScope>(200);
  readonly #theme: InheritedScope | undefined;
  #nextId = 0;

  /**
   * A tenant has a table of its own, whose root inherits its `theme`. That shares the base contexts of `app`, so only the
   * elements that read the theme are worked out for each tenant.
   */
  constructor(app?: ContextTable, theme: readonly Assignment[] = []) {
    this.#bases = app ? app.#bases : new WeakMap();
    this.#theme = this.scope(undefined, theme);
  }

  /** The context of `<html>`. */
  root(styles: StyleSet, dir: Direction): StyleContext {
    return interned(this.#contexts, styles, dir, () =>
      this.intern({ styles, dir, outerUtilities: [], backdrop: WHITE, variables: this.#theme }),
    );
  }

  intern({ styles, dir, outerUtilities, backdrop, variables }: ContextParts): StyleContext {
    const key = `${dir} ${outerUtilities.map(({ id }) => id).join()}`;
    return interned(this.#contexts, styles, `${key} ${backdrop.join()} ${variables?.id}`, () => {
      const makeBase = (): BaseContext => ({ styles, dir, outerUtilities, resolutions: new WeakMap() });
      // An element that reads none of these variables has the same style whatever their values are.
      const base = interned(this.#bases, styles, `${key} ${variables?.names}`, makeBase);
      return { styles, dir, outerUtilities, backdrop, variables, base, table: this };
    });
  }

  scope(parent: InheritedScope | undefined, assignments: readonly Assignment[]): InheritedScope | undefined {
    if (assignments.length === 0) return parent;
    const key = `${parent?.id}${assignments.map((each) => `;${each.condition.key}{${each.name}:${each.value}`).join("")}`;
    const known = this.#scopes.get(key);
    if (known) return known;
    const names = new Set([...(parent?.names.split(" ") ?? []), ...assignments.map(({ name }) => name)]);
    return this.#scopes.set(key, { id: this.#nextId++, names: [...names].join(" "), assignments, parent });
  }
}

export const changeContext = (from: StyleContext, change: Partial<ContextParts>): StyleContext =>
  from.table.intern({ ...from, ...change });

/** Gives the context's own list when it has all of `utilities` already. */
export function withOuterUtilities(
  { outerUtilities }: BaseParts,
  utilities: readonly Utility[],
): readonly Utility[] {
  const added = utilities.filter(({ name }) => !outerUtilities.some((known) => known.name === name));
  return added.length === 0 ? outerUtilities : [...outerUtilities, ...added];
}

interface InheritedChange extends Omit<BaseParts, "styles"> {
  /** Unset where the element has no background of its own. */
  readonly backdrop: Rgba | undefined;
  readonly assignments: readonly Assignment[];
}

/** From the context around an element to that of its children. */
export type InnerContext = (outer: StyleContext) => StyleContext;

/** Gives nothing for an element that changes nothing. The function keeps its last answer, as siblings ask the same. */
export function innerContextOf(base: BaseContext, change: InheritedChange): InnerContext | undefined {
  const { dir, outerUtilities, backdrop, assignments } = change;
  if (dir === base.dir && outerUtilities === base.outerUtilities && !backdrop && assignments.length === 0)
    return undefined;
  let lastOuter: StyleContext | undefined, inner: StyleContext;
  return (outer) => {
    if (outer === lastOuter) return inner;
    const variables = outer.table.scope(outer.variables, assignments);
    inner = changeContext(outer, { dir, outerUtilities, backdrop: backdrop ?? outer.backdrop, variables });
    lastOuter = outer;
    return inner;
  };
}
