import { isRecord } from "../../core/objects.js";
import { sha256 } from "../../runtime/index.js";
import type { Row } from "../../spreadsheet/row.js";

function withSortedKeys(json: unknown): unknown {
  if (Array.isArray(json)) return json.map(withSortedKeys);
  if (!isRecord(json)) return json;
  const keys = Object.keys(json).sort();
  return Object.fromEntries(keys.map((key) => [key, withSortedKeys(json[key])]));
}

/** Names a row by its content, so that it is known again after the file is sorted or extended. Results files hold it. */
export function fingerprintOf(emailId: string, { to, locale, json }: Row, tenant?: string): string {
  const parts = [emailId, to, locale, withSortedKeys(json)];
  if (tenant !== undefined) parts.push(tenant);
  // The letter keeps a spreadsheet from reading it as a number.
  return `r${sha256(JSON.stringify(parts), "hex").slice(0, 16)}`;
}

const toNumber = (fingerprint: string): bigint => BigInt(`0x${fingerprint.slice(1)}`);

/** A multiset of fingerprints in twelve bytes each. Add all of them first, and then take. */
export class Fingerprints {
  #values = new BigUint64Array(1024);
  #size = 0;
  /** How many of each value were taken, at the index of its first occurrence. */
  #taken: Uint32Array | undefined;

  add(fingerprint: string): void {
    if (this.#size === this.#values.length) {
      const larger = new BigUint64Array(this.#size * 2);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.#size++] = toNumber(fingerprint);
  }

  /** Removes one occurrence, and says which it was, from 1. It gives 0 when none is left. */
  take(fingerprint: string): number {
    const counts = (this.#taken ??= this.#sort());
    const value = toNumber(fingerprint);
    const first = this.#firstFrom(value);
    const taken = counts[first] ?? 0;
    return this.#values[first + taken] === value ? (counts[first] = taken + 1) : 0;
  }

  count(fingerprint: string): { taken: number; left: number } {
    const counts = (this.#taken ??= this.#sort());
    const value = toNumber(fingerprint);
    const [first, end] = [this.#firstFrom(value), this.#firstFrom(value + 1n)];
    const taken = first < end ? counts[first]! : 0;
    return { taken, left: end - first - taken };
  }

  /** Ends the adding, and gives a count of none for each value. */
  #sort(): Uint32Array {
    this.#values = this.#values.subarray(0, this.#size).sort();
    return new Uint32Array(this.#size);
  }

  /** The index of the first value that is not below `wanted`. */
  #firstFrom(wanted: bigint): number {
    let [low, high] = [0, this.#size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#values[middle]! < wanted) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
