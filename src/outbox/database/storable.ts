import { createHash } from "node:crypto";

export function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("base64url");
}

/** PostgreSQL's text holds neither NUL nor half of a surrogate pair. */
export function storable(text: string): string {
  return text.replace(/[\0\p{Surrogate}]/gu, "\uFFFD");
}

/** JSON whose texts are all storable. JSON escapes what is not, so the slow replacer is seldom needed. */
export function storableJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!/\\u(?:0000|d[89a-f])/.test(json)) return json;
  return JSON.stringify(value, (_key, inner: unknown) =>
    typeof inner === "string" ? storable(inner) : inner,
  );
}

// Providers choose their ids, and an index entry holds under 3 KB.
const LONGEST_ID = 500;

export function indexable(id: string): string {
  return id.length > LONGEST_ID ? hashOf(id) : storable(id);
}
