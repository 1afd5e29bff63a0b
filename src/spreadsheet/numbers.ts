import type { ReadOptions } from "./options.js";

const REMEDY = "Settle it with --decimal point or --decimal comma.";

/** What is wrong with one cell, as the end of a sentence that starts with its text. */
export class CellProblem extends Error {}

export interface NumberStyle extends Pick<ReadOptions, "decimal"> {
  /** Spreadsheets write semicolons between cells where the comma is the decimal mark. */
  delimiter: string;
  /** One for a whole file. */
  marks?: SeenMarks;
}

/** A 1.250 is taken to have a decimal point, unless another cell of its file has a decimal comma. */
export class SeenMarks {
  #guessed: string | undefined;
  #withComma: string | undefined;

  noteGuess(cell: string): void {
    this.#guessed ??= cell;
    if (this.#withComma !== undefined)
      throw new CellProblem(
        `may have a point between thousands, as "${this.#withComma}" has a decimal comma. ${REMEDY}`,
      );
  }

  noteComma(cell: string): void {
    this.#withComma ??= cell;
    if (this.#guessed !== undefined)
      throw new CellProblem(
        `has a decimal comma, so "${this.#guessed}" may have a point between thousands. ${REMEDY}`,
      );
  }
}

/** Most cells are plain digits, perhaps with cents. A point before fewer than three digits never sets off thousands. */
const UNMISTAKABLE = /^\d+(?:\.\d\d?)?$/;

const CURRENCY_CODES = new Set([...Intl.supportedValuesOf("currency"), "RMB", "NIS", "NTD"]);
/** A currency's sign, perhaps after its country as in `US$`, or three capitals, at either end of an amount. */
const UNIT = /^(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3})|(?:\p{Sc}|[A-Z]{3})$/u;
/** Cents and mills, and thousands or millions as in `T€` and `M$`. */
const SCALED_UNIT = /[¢￠₥₰]|^(?:[KMT]|MM)\p{Sc}/u;

/** It refuses a unit that may scale the number, such as `MIO` or `¢`. */
function withoutCurrency(text: string): string {
  const withoutUnit = text.replace(UNIT, (unit) => {
    if (/\p{Sc}/u.test(unit) ? !SCALED_UNIT.test(unit) : CURRENCY_CODES.has(unit)) return "";
    throw new CellProblem(`is ambiguous, as ${unit} may change its value. Write the plain number.`);
  });
  return withoutUnit.trim();
}

/** Every reading of the digits with this decimal mark has groups of three, or India's groups of two before them. */
function readWith(text: string, mark: "." | ","): string | undefined {
  const [whole = "", fraction, extra] = text.split(mark);
  if (extra !== undefined || (fraction !== undefined && !/^\d*$/.test(fraction))) return undefined;
  const isGrouped = /^[1-9]\d{0,2}([.,\s'’])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}$/.test(whole);
  if (!isGrouped && !/^\d*$/.test(whole)) return undefined;
  const digits = whole.replace(/\D/g, "");
  return digits || fraction ? `${digits}.${fraction ?? ""}` : undefined;
}

/** Only the likes of 1,234 and 1.234 read both ways. The delimiter, or a field for counts, may rule one out. */
function settle(digits: string, isInteger: boolean, delimiter: string): string | undefined {
  const mark = digits.includes(".") ? "." : ",";
  if (!isInteger) return mark === "." && delimiter !== ";" ? digits : undefined;
  const usualDecimal = { ",": ".", ";": "," }[delimiter];
  const mayBeDecimal = usualDecimal ? mark === usualDecimal : digits.endsWith("000");
  return mayBeDecimal ? undefined : digits.replace(mark, "");
}

export function readNumber(
  cell: string,
  isInteger: boolean,
  { decimal, delimiter, marks }: NumberStyle,
): number {
  if (decimal !== "comma" && UNMISTAKABLE.test(cell)) return Number(cell);
  if (cell.endsWith("%"))
    throw new CellProblem("may mean a percentage or a fraction. Format the column as plain numbers.");
  if (!/\d/.test(cell)) throw new CellProblem("is not a number.");
  // Accountants write a negative amount in brackets, and SAP puts the sign last.
  const signed = withoutCurrency(
    cell
      .replace(/^\((.*)\)$/, "-$1")
      .replace(/^(\d.*)-$/, "-$1")
      .replace(/^[−–]/, "-"),
  );
  const unsigned = withoutCurrency(signed.replace(/^[+-]\s*/, ""));
  const [, digits = "", exponent = ""] = /^(.*?)(e[+-]?\d+)?$/is.exec(unsigned)!;

  const byPoint = decimal === "comma" ? undefined : readWith(digits, ".");
  const byComma = decimal === "point" ? undefined : readWith(digits, ",");
  let plain = byPoint ?? byComma;
  if (byPoint && byComma && byPoint !== byComma) {
    plain = exponent ? (digits.includes(",") ? byComma : byPoint) : settle(digits, isInteger, delimiter);
    if (plain === undefined) {
      throw new CellProblem(`may mean ${Number(byPoint)} or ${Number(byComma)}. ${REMEDY}`);
    }
    if (!isInteger && !exponent) marks?.noteGuess(cell);
  } else if (byComma && !byPoint && digits.includes(",")) marks?.noteComma(cell);
  if (plain === undefined)
    throw new CellProblem(`is not a number${decimal ? ` with a decimal ${decimal}` : ""}.`);
  return (signed.startsWith("-") ? -1 : 1) * Number(plain + exponent);
}
