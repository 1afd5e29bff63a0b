import { DAY_MS } from "../../core/timers.js";
import { BoundedCache } from "../../core/bounded-cache.js";

const ISO_DATE = /^(\d{4}-\d{2}-\d{2})(?:[T ](\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)?)(Z|[+-]\d{2}:?\d{2})?)?$/i;

const offsetFormats = new BoundedCache<string, Intl.DateTimeFormat>(64);

function offsetMs(timeZone: string, instant: number): number {
  const format =
    offsetFormats.get(timeZone) ??
    offsetFormats.set(timeZone, new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }));
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(instant)) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** The instant at which the zone's clocks show `wallClock`: the first, in the hour that repeats. */
function inZone(wallClock: Date, timeZone: string): Date {
  const time = wallClock.getTime();
  const offsets = [offsetMs(timeZone, time - DAY_MS), offsetMs(timeZone, time + DAY_MS)];
  return new Date(
    time - (offsets.find((offset) => offsetMs(timeZone, time - offset) === offset) ?? offsets[0]!),
  );
}

/** A date or time with no offset is in `timeZone`, and never in the machine's. */
export function parseIsoDate(text: string, timeZone = "UTC"): Date | undefined {
  const [, day, time = "00:00", offset] = ISO_DATE.exec(text) ?? [];
  if (!day) return undefined;
  const date = new Date(`${day}T${time}${offset?.toUpperCase() ?? "Z"}`);
  // `Date` rolls 30 February over into March.
  const dayOfMonth = Number(day.slice(-2));
  if (Number.isNaN(date.getTime()) || (dayOfMonth > 28 && new Date(day).getUTCDate() !== dayOfMonth))
    return undefined;
  return offset || timeZone === "UTC" ? date : inZone(date, timeZone);
}

/** A date that starts with its year or names its month, with a time and a zone, as HTTP and PostgreSQL write it. */
const UNMISTAKABLE =
  /^(?:\d{4}[-/]\d\d[-/]\d\d|(?:[a-z]{3},? )?(?:\d\d? [a-z]{3,9}|[a-z]{3,9} \d\d?,?) \d{4})[T ]\d\d:[\d:.]{2,15} ?(?:Z|UTC|GMT|[+-]\d\d)/i;

/**
 * Whether `new Date(text)`, which `z.coerce.date()` calls, would give a date only by guessing. It reads 04.03.2026 as
 * 3 April, 30 February as 2 March and "Order 1" as 2001, and takes the machine's time zone where none is named.
 */
export function isGuessedByDate(text: string): boolean {
  if (Number.isNaN(Date.parse(text))) return false;
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  return !UNMISTAKABLE.test(text) || (day !== undefined && !parseIsoDate(day));
}
