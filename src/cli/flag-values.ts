import { InvalidArgumentError, Option } from "commander";

const DECIMAL = /^(\d+(\.\d*)?|\.\d+)$/;

export function parseAmount(text: string): number {
  if (!DECIMAL.test(text)) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

export function parseRate(text: string): number {
  if (!DECIMAL.test(text) || Number(text) === 0) throw new InvalidArgumentError("Give a number above 0.");
  return Number(text);
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 up.");
  return Number(text);
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a number from 0 to 65535.");
}

export function portOption(defaultPort: number): Option {
  return new Option("-p, --port <number>", "the port, or 0 for any free one")
    .argParser(parsePort)
    .default(defaultPort)
    .env("PORT");
}

export function parseTime(text: string): number {
  // `Date.parse` reads a time with no offset in the machine's zone, and guesses at anything that is not ISO 8601.
  const isExact = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text);
  if (isExact && !Number.isNaN(Date.parse(text))) return Date.parse(text);
  throw new InvalidArgumentError("Give a date such as 2026-03-12, or a time such as 2026-03-12T09:30:00Z.");
}

/** The first format is the default. */
export function formatOption(...formats: string[]): Option {
  return new Option("--format <format>", "what to print").choices(formats).default(formats[0]);
}

/** For a flag that may be given several times. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
