import type { CSSProperties } from "react";

/**
 * Remembers a result for as long as its argument lives. A class list resolves to one frozen object, so that is the key.
 * A view's own `style` is not remembered, as the view may change it between two emails.
 */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new WeakMap<Key, Value>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined) return known;
    const result = compute(key);
    if (Object.isFrozen(key)) results.set(key, result);
    return result;
  };
}

/** The declarations whose property starts with `prefix`, and the others. */
export function partition(style: CSSProperties, prefix: string): [CSSProperties, CSSProperties] {
  const matching: Record<string, unknown> = {};
  const others: Record<string, unknown> = {};
  for (const property of Object.keys(style) as (keyof CSSProperties)[]) {
    (property.startsWith(prefix) ? matching : others)[property] = style[property];
  }
  return [matching, others];
}
