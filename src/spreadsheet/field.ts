import type { JsonSchema } from "../app/payload/schema.js";

type Node = JsonSchema | boolean | undefined;

export const choicesOf = (option: JsonSchema): unknown[] | undefined =>
  option.enum ?? ("const" in option ? [option.const] : undefined);

/** One place in a payload's JSON Schema, with references followed and unions laid flat. */
export class Field {
  readonly options: readonly JsonSchema[];
  /** The values that its enums and literals allow. */
  readonly choices: readonly unknown[];
  readonly #root: JsonSchema;
  readonly #children = new Map<string | number, Field>();
  readonly #variants = new Map<string, Field>();

  constructor(root: JsonSchema, nodes: readonly Node[] = [root]) {
    this.#root = root;
    const seen = new Set<JsonSchema>();
    const flatten = (node: Node): JsonSchema[] => {
      if (typeof node !== "object" || seen.has(node)) return [];
      seen.add(node);
      if (node.$ref)
        return flatten(node.$ref === "#" ? root : root.$defs?.[node.$ref.replace("#/$defs/", "")]);
      const branches = node.anyOf ?? node.oneOf ?? node.allOf;
      if (branches) return branches.flatMap(flatten);
      return Array.isArray(node.type) ? node.type.map((type) => ({ ...node, type })) : [node];
    };
    this.options = nodes.flatMap(flatten);
    this.choices = this.options.flatMap((option) => choicesOf(option) ?? []);
  }

  accepts(type: string): boolean {
    return this.options.some((option) => option.type === type);
  }

  /** The names of its declared properties. */
  get names(): string[] {
    return [...new Set(this.options.flatMap(({ properties }) => Object.keys(properties ?? {})))];
  }

  requires(name: string | number): boolean {
    return this.options.some(({ required }) => required?.includes(String(name)));
  }

  /** Of a union of objects, those whose tags, such as `kind: "card"`, are what `valueOf` gives. All of them if none is. */
  variant(valueOf: (name: string) => unknown): Field {
    if (this.options.length < 2) return this;
    const isTagged = ({ properties = {} }: JsonSchema): boolean =>
      Object.entries(properties).every(([name, property]) => {
        const choices = typeof property === "object" ? choicesOf(property) : undefined;
        const value = choices && valueOf(name);
        if (!["string", "number", "boolean"].includes(typeof value) || value === "") return true;
        return choices!.some((choice) => String(choice).toLowerCase() === String(value).trim().toLowerCase());
      });
    const fits = this.options.map(isTagged);
    if (fits.every(Boolean) || !fits.some(Boolean)) return this;
    const key = fits.join();
    if (!this.#variants.has(key)) {
      const options = this.options.filter((_, index) => fits[index]);
      this.#variants.set(key, new Field(this.#root, options));
    }
    return this.#variants.get(key)!;
  }

  /** A property, or for a number an item. It has no options where the schema has no such place. */
  child(key: string | number): Field {
    let child = this.#children.get(key);
    if (child) return child;
    const nodes = this.options.map(({ prefixItems, items, properties = {}, additionalProperties }): Node => {
      if (typeof key === "number") return prefixItems?.[key] ?? (items as Node);
      return Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
    });
    this.#children.set(key, (child = new Field(this.#root, nodes)));
    return child;
  }
}
