import { createHash, createHmac, hash } from "node:crypto";

export type DigestEncoding = "hex" | "base64" | "base64url";

/** Text is read as UTF-8. A list is read as its parts joined. */
export type HashInput = string | Uint8Array | (string | Uint8Array)[];

interface Hasher {
  update(part: string | Uint8Array): unknown;
  digest(encoding: DigestEncoding): string;
}

function digest(hasher: Hasher, data: HashInput, encoding: DigestEncoding): string {
  for (const part of [data].flat()) hasher.update(part);
  return hasher.digest(encoding);
}

/** These are synchronous, unlike Web Crypto's, because `actionLink` is. */
export const sha256 = (data: HashInput, encoding: DigestEncoding): string =>
  Array.isArray(data) ? digest(createHash("sha256"), data, encoding) : hash("sha256", data, encoding);

export const hmacSha256 = (key: string | Uint8Array, data: HashInput, encoding: DigestEncoding): string =>
  digest(createHmac("sha256", key), data, encoding);
