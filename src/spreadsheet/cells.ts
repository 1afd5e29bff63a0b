import type { JsonSchema } from "../app/payload/schema.js";
import { readDate } from "./dates.js";
import { choicesOf, type Field } from "./field.js";
import type { ReadOptions } from "./options.js";
import { CellProblem, readNumber, type NumberStyle } from "./numbers.js";
import type { RowProblem } from "./row.js";

export type CellStyle = ReadOptions & NumberStyle;

/** What a workbook stores behind a cell's text. A formula is `uncalculated` when a program wrote it with no result. */
export type StoredValue = number | Date | "uncalculated" | undefined;

// Excel saves TRUE and FALSE in its own language.
const TRUE = /^(?:true|t|yes|y|1|x|on|wahr|ja|vrai|oui|verdadero|sí|si|vero|verdadeiro|sim|waar|sant)$/i;
const FALSE = /^(?:false|f|no|n|0|off|falsch|nein|faux|non|falso|não|onwaar|nee|falskt)$/i;
const FAILED_FORMULA =
  /^#(?:N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|SPILL!|CALC!|ERROR!|NV|WERT!|BEZUG!)$/;
const ROUNDED_DIGITS = /^\d(?:[.,]\d+)?E\+\d{2}$/;

/** Without surrounding and zero-width spaces, nor the `="007"` in which exports protect leading zeros. */
export function cleanCell(cell = ""): string {
  if (!/["\u200b]/.test(cell)) return cell.trim();
  // csv-parse keeps the quotes of a cell that has a space after them.
  return cell
    .replace(/^"(.*)"\s+$/s, "$1")
    .replace(/^\u200b+|\u200b$/g, "")
    .trim()
    .replace(/^="([^"]*)"$/, "$1");
}

/** Anything but a `CellProblem` is thrown on. */
export function toRowProblem(error: unknown, column: string, text: string): RowProblem {
  if (!(error instanceof CellProblem)) throw error;
  return { column, message: `${JSON.stringify(text.slice(0, 80))} ${error.message}` };
}

/** East Asian keyboards type １２．５ for 12.5. NFKC would also turn 10² into 102. */
function toNarrow(text: string): string {
  return text.replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0));
}

function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new CellProblem("is not JSON. Write it as JSON, or spread it over columns such as a.b or a.0.");
  }
}

function readList(text: string, field: Field, style: CellStyle): unknown {
  if (text.startsWith("[")) return readJson(text);
  const separator = /[,;|\n]/.exec(text)?.[0];
  if (separator && !style.listSeparator) {
    throw new CellProblem(
      `may be one item or several. Settle it with --list-separator ${JSON.stringify(separator)}.`,
    );
  }
  const items = style.listSeparator ? text.split(style.listSeparator.replace("\\n", "\n")) : [text];
  return items
    .map(cleanCell)
    .filter(Boolean)
    .map((item, index) => readCell(item, field.child(index), style));
}

function readAs(
  option: JsonSchema,
  text: string,
  field: Field,
  style: CellStyle,
  stored: StoredValue,
): unknown {
  // The text of a date may lack its year or its time, and a workbook's dates have no time zone.
  const dateText = (): string =>
    stored instanceof Date ? stored.toISOString().slice(0, -1) : toNarrow(text);
  switch (option.type) {
    case "number":
    case "integer":
      if (typeof stored === "number" && !text.includes("%")) return stored;
      return readNumber(toNarrow(text), option.type === "integer", style);
    case "boolean":
      if (TRUE.test(text) || FALSE.test(text)) return TRUE.test(text);
      throw new CellProblem("is neither true nor false. Write TRUE, FALSE, yes or no.");
    case "array":
      return readList(text, field, style);
    case "object":
      return readJson(text);
    default:
      if (option.format === "date") return readDate(dateText(), style).day;
      if (option.format === "date-time") {
        // A field that stays a string keeps its spelling, where that is already valid.
        const isValid = option.pattern !== undefined && new RegExp(option.pattern).test(text);
        return isValid ? text : readDate(dateText(), style).instant.toISOString();
      }
      if (ROUNDED_DIGITS.test(text))
        throw new CellProblem(
          "has lost digits in a spreadsheet. Format the column as text, and enter it again.",
        );
      return text;
  }
}

export const isFreeText = (option: JsonSchema): boolean =>
  (option.type ?? "string") === "string" && !choicesOf(option) && !option.format?.startsWith("date");

/** The JSON value that a cell which is not empty stands for. */
export function readCell(text: string, field: Field, style: CellStyle, stored?: StoredValue): unknown {
  if (stored === "uncalculated")
    throw new CellProblem("is a formula with no result. Open the file in a spreadsheet, and save it again.");
  if (FAILED_FORMULA.test(text))
    throw new CellProblem("is a formula's error. Mend the formula, and save the file again.");
  const { choices } = field;
  const chosen =
    choices.find((choice) => choice === text) ??
    choices.find((choice) => String(choice).toLowerCase() === text.toLowerCase());
  if (chosen !== undefined) return chosen;

  // Where text is allowed, text stays text: 007 is not 7.
  const freeText = field.options.find(isFreeText);
  const options = freeText
    ? [freeText]
    : field.options.filter(
        (option) => option.type !== "null" && !(option.type === "string" && choicesOf(option)),
      );
  let problem: Error | undefined;
  for (const option of options) {
    try {
      return readAs(option, text, field, style, stored);
    } catch (error) {
      problem ??= error as Error;
    }
  }
  if (problem) throw problem;
  // The schema's own error lists the choices.
  return text;
}
