// JSON, with `{ "$": [kind, content] }` for what JSON lacks. Stored messages outlive releases: only ever add kinds.

type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
type Path = (string | number)[];

export class UnstorableValue extends Error {
  readonly what: string;
  readonly path: Path;

  constructor(what: string, path: Path) {
    super(`${what} cannot be stored`);
    this.what = what;
    this.path = path;
  }
}

const DEEPEST = 1000;

const REVIVERS: Record<string, (content: never) => unknown> = {
  undefined: () => undefined,
  number: Number,
  bigint: BigInt,
  Date: (text: string) => new Date(text),
  URL: (href: string) => new URL(href),
  Buffer: (base64: string) => Buffer.from(base64, "base64"),
  Uint8Array: (base64: string) => new Uint8Array(Buffer.from(base64, "base64")),
  ArrayBuffer: (base64: string) => new Uint8Array(Buffer.from(base64, "base64")).buffer,
  Map: (entries: [unknown, unknown][]) => new Map(entries),
  Set: (members: unknown[]) => new Set(members),
  Object: (entries: [string, unknown][]) => Object.fromEntries(entries),
};

function tagged(kind: string, content: Json): Json {
  return { $: [kind, content] };
}

/** Whether a copy of the object's own fields would lose what a reader of it sees. */
function hasInheritedGetters(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return false;
  const descriptors = Object.values(Object.getOwnPropertyDescriptors(prototype));
  return descriptors.some((descriptor) => "get" in descriptor) || hasInheritedGetters(prototype);
}

/** `path` is one list for the whole walk, and so still leads to the value when an error is thrown. */
function objectToJson(value: object, path: Path, canonical: boolean): Json {
  const inner = (child: unknown, key: string | number): Json => {
    path.push(key);
    const json = toJson(child, path, canonical);
    path.pop();
    return json;
  };
  if (path.length > DEEPEST)
    throw new UnstorableValue("A value that holds itself, or nests so deep,", path.slice(0, 5));
  if (Array.isArray(value)) return [...(value as unknown[])].map(inner);

  const isPlain = Object.getPrototypeOf(value) === Object.prototype && !(Symbol.toStringTag in value);
  const kind = isPlain ? "Object" : Object.prototype.toString.call(value).slice("[object ".length, -1);
  switch (kind) {
    case "Date":
      return tagged(kind, (value as Date).toJSON() ?? "invalid");
    case "URL":
      return tagged(kind, (value as URL).href);
    case "Uint8Array":
      return tagged(
        Buffer.isBuffer(value) ? "Buffer" : kind,
        Buffer.from(value as Uint8Array).toString("base64"),
      );
    case "ArrayBuffer":
      return tagged(kind, Buffer.from(value as ArrayBuffer).toString("base64"));
    case "Map":
    case "Set":
      return tagged(kind, Array.from(value as Iterable<unknown>, inner));
  }
  if (kind !== "Object" || hasInheritedGetters(value)) {
    throw new UnstorableValue(`An instance of ${value.constructor?.name ?? kind}`, path);
  }

  const fields = value as Record<string, unknown>;
  const keys = canonical
    ? Object.keys(fields)
        .filter((key) => fields[key] !== undefined)
        .sort()
    : Object.keys(fields);
  if (Object.hasOwn(value, "$") || Object.hasOwn(value, "__proto__")) {
    const entries = keys.map((key) => [key, inner(fields[key], key)] as [string, Json]);
    return Object.hasOwn(value, "$") ? tagged("Object", entries) : Object.fromEntries(entries);
  }
  const json: Record<string, Json> = {};
  for (const key of keys) json[key] = inner(fields[key], key);
  return json;
}

function toJson(value: unknown, path: Path, canonical: boolean): Json {
  switch (typeof value) {
    case "string":
    case "boolean":
      return value;
    case "number":
      return Number.isFinite(value) ? value : tagged("number", String(value));
    case "bigint":
      return tagged("bigint", String(value));
    case "undefined":
      return tagged("undefined", null);
    case "object":
      return value === null ? null : objectToJson(value, path, canonical);
    default:
      throw new UnstorableValue(`A ${typeof value}`, path);
  }
}

function fromJson(json: Json): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(fromJson);
  if (!Object.hasOwn(json, "$"))
    return Object.fromEntries(Object.entries(json).map(([key, child]) => [key, fromJson(child)]));
  const [kind, content] = json.$ as [string, Json];
  return REVIVERS[kind]!(fromJson(content) as never);
}

/** Text from which `decode` gives an equal value. An instance of a class comes back as a plain object. */
export function encode(value: unknown): string {
  return JSON.stringify(toJson(value, [], false));
}

/** Text that is the same for values which differ only in the order of their keys, or in keys set to `undefined`. */
export function encodeCanonical(value: unknown): string {
  return JSON.stringify(toJson(value, [], true));
}

export function decode(text: string): unknown {
  const json = JSON.parse(text) as Json;
  return text.includes('"$"') ? fromJson(json) : json;
}
