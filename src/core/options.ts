import { EmailError, type EmailErrorCode } from "./errors.js";
import { didYouMean } from "./nearest.js";

/** The numbers that an option takes. `min` and `max` are allowed themselves, and `above` is not. */
export type NumberRange = { max?: number; whole?: boolean } & ({ min: number } | { above: number });

export function isInRange(value: unknown, range: NumberRange): value is number {
  if (typeof value !== "number" || (range.whole && !Number.isSafeInteger(value))) return false;
  return ("min" in range ? value >= range.min : value > range.above) && value <= (range.max ?? Infinity);
}

/** Such as "a whole number from 1 to 10", for a caller whose error must not show the value. */
export function describeRange(range: NumberRange): string {
  const lower = "min" in range ? `from ${range.min}` : `above ${range.above}`;
  const upper = range.max === undefined ? ("min" in range ? " up" : "") : ` to ${range.max}`;
  return `a ${range.whole ? "whole " : ""}number ${lower}${upper}`;
}

export function refuseConfig(problem: string): never {
  throw new EmailError("invalid_config", problem);
}

export function checkNumber(
  name: string,
  value: unknown,
  range: NumberRange,
  code: EmailErrorCode = "invalid_config",
): number {
  if (isInRange(value, range)) return value;
  const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new EmailError(code, `${name} must be ${describeRange(range)}, not ${shown}.`);
}

/** The keys of `given` that are not `known`. A key whose value is `undefined` counts as left out. */
export function unknownKeys(given: object, known: readonly string[]): string[] {
  return Object.keys(given).filter((key) => !known.includes(key) && Reflect.get(given, key) !== undefined);
}

/** The end of a sentence such as "A worker has …": `no option "x". Did you mean "y"? Its options are y, z.` */
export function noSuchKey(key: string, known: readonly string[], noun = "option"): string {
  const shown = JSON.stringify(key.slice(0, 100));
  return `no ${noun} ${shown}.${didYouMean(key, known)} Its ${noun}s are ${known.join(", ")}.`;
}

/** Every key of a type, as a list. The compiler refuses an argument that lacks one, or has one too many. */
export const keysOf = <Type>(keys: Record<keyof Type, 0>): string[] => Object.keys(keys);
