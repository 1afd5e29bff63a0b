import { pipeline, Readable } from "node:stream";
import { CsvError, parse, type Options } from "csv-parse";
import { parse as parseAll } from "csv-parse/sync";
import { cleanCell } from "./cells.js";
import type { Field } from "./field.js";
import { findHeader, MOST_TITLE_ROWS, type Header } from "./header.js";
import type { ReadOptions } from "./options.js";
import type { RowSource } from "./row.js";
import { isAddress, openTable, type TableRow } from "./table.js";
import { badFile, type TextSource } from "./text-file.js";

const DELIMITERS = [",", ";", "\t", "|"];
const LARGEST_ROW_BYTES = 32 * 1024 * 1024;

const CSV_OPTIONS: Options = {
  record_delimiter: "\n",
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: LARGEST_ROW_BYTES,
};

/** The head may end inside a quoted cell, so a record with an error is left out. */
const parseHead = (head: string, options: Options): string[][] =>
  parseAll(head, { ...CSV_OPTIONS, ...options, skip_records_with_error: true });

const startsWithSpace = (cell: string): boolean => cell.startsWith(" ");

/**
 * How many cells a row may have. Some programs end every row but the header with a delimiter. An extra cell in only some
 * rows comes from an unquoted delimiter, as in `Lovelace, Ada`, and so does one that alone starts with a space.
 */
function allowedWidth(records: string[][], header: Header): number {
  const widths = records
    .slice(header.number)
    .filter((record) => record.some((cell) => cell.includes("@")))
    .map((record) => {
      const later = record.slice(1).filter((cell) => cell.trim());
      return record.length - Number(later.some(startsWithSpace) && !later.every(startsWithSpace));
    });
  const narrowest = widths.reduce((least, width) => Math.min(least, width), widths[0] ?? 0);
  return Math.max(header.cells.length, narrowest);
}

/** csv-parse keeps the opening quote of a cell whose closing quote is followed by more text, as another cell's may be. */
function isClosedByAnother(cell: string, raw: string): boolean {
  // `"Ada Lovelace" <ada@example.com>` has its address after the quotes, and is fine.
  if (!/^"(?:[^"@]*@|.*\n)/.test(cleanCell(cell))) return false;
  return !raw.includes(`"${cell.replaceAll('"', '""')}"`);
}

/**
 * Whether a cell of several lines has taken in other rows. A stray quote and a later inch mark make valid CSV, so only
 * the content can tell: some line of the cell has an address between delimiters, and two of these three marks of a row.
 * The address is in the recipient's column, the line has a cell for each header, and no space sets the address off, as in prose.
 */
function holdsOtherRows(record: string[], { cells, columns }: Header, delimiter: string): boolean {
  const width = cells.findLastIndex(Boolean) + 1;
  return record.some((cell, column) => {
    if (!cell.includes("\n") || !cell.includes("@")) return false;
    return cell.split("\n").some((line, index, lines) => {
      const pieces = line.split(delimiter);
      const before = index === 0 ? column : 0;
      const after = index === lines.length - 1 ? record.length - column - 1 : 0;
      const others = pieces.filter((piece) => piece.trim() && !isAddress(piece));
      const marks = [
        isAddress(pieces[columns.recipient[0]! - before] ?? ""),
        before + pieces.length + after >= width,
        others.length > 0 &&
          pieces.some((piece, at) => isAddress(piece) && !pieces.slice(at, at + 2).some(startsWithSpace)),
      ];
      return pieces.some(isAddress) && marks.filter(Boolean).length >= 2;
    });
  });
}

/** Opens CSV under whichever delimiter gives the best row of headers. */
export function openCsv({ path, text, head }: TextSource, root: Field, options: ReadOptions): RowSource {
  // Excel takes the delimiter from a first line such as `sep=;`, and hides the line.
  const declared = /^"?sep=(.)/i.exec(head)?.[1];
  const from_line = declared ? 2 : 1;
  const candidates = (declared ? [declared] : DELIMITERS).flatMap((delimiter) =>
    parseHead(head, { delimiter, from_line, to: MOST_TITLE_ROWS }).map((record, index) => ({
      delimiter,
      number: index + 1,
      cells: record.map(cleanCell),
    })),
  );
  const header = findHeader(path, candidates, root);
  const { delimiter } = header;
  const sample = parseHead(head, { delimiter, from_line, ltrim: false, to: header.number + MOST_TITLE_ROWS });
  const width = allowedWidth(sample, header);

  function faultOf(record: string[], raw: string): string | undefined {
    if (record.some((cell) => isClosedByAnother(cell, raw)) || holdsOtherRows(record, header, delimiter))
      return "It has a quote that is not closed, and so runs into the next rows. If the cell is meant so, save the file as .xlsx.";
    if (record.length <= width && !record.slice(header.cells.length).some(cleanCell)) return undefined;
    return `It has ${record.length} cells under ${header.cells.length} headers. Put quotes around any cell that holds ${JSON.stringify(delimiter)}, or remove the extra one.`;
  }

  async function* rows(): AsyncGenerator<TableRow> {
    const parser = parse({ ...CSV_OPTIONS, delimiter, from_line, raw: true });
    const records: AsyncIterable<{ record: string[]; raw: string }> = pipeline(
      Readable.from(text(), { highWaterMark: 1 }),
      parser,
      () => {},
    );
    let number = 0;
    try {
      for await (const { record, raw } of records)
        yield { number: ++number, cells: record.map(cleanCell), fault: faultOf(record, raw) };
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const row = parser.info.records + 1;
      throw badFile(
        path,
        `cannot be read from row ${row} on. Look there for a quote that is not closed.`,
        error,
      );
    }
  }
  return openTable({ path, header, rows }, root, { ...options, delimiter });
}
