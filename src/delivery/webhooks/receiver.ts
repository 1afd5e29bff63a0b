import { EmailError } from "../../core/errors.js";
import { isRecord } from "../../core/objects.js";
import { sha256 } from "../../runtime/index.js";
import { parseAddresses } from "../message/address.js";
import { parseJson } from "../json.js";
import { OUTBOX_TAG } from "../outbox-id.js";
import type { WebhookEvent, WebhookProvider, WebhookReceiver, WebhookRequest } from "./types.js";

export const DEFAULT_TOLERANCE_MS = 5 * 60 * 1000;
const LONGEST_TEXT = 1000;

/** Ends the reading of a request, with the HTTP status to answer. */
export class WebhookRefusal extends Error {
  readonly status: 400 | 401 | 503;

  constructor(status: WebhookRefusal["status"], reason: string) {
    super(reason);
    this.status = status;
  }
}

export interface RawRequest {
  body: Buffer;
  /** Empty when it is missing. */
  header: (lowerCaseName: string) => string;
}

/** What each provider's names for its events are translated to, and the fields that an event of that class gets. */
const EVENT_CLASSES = {
  delivered: { type: "delivered", kind: "delivered" },
  deferred: { type: "deferred", kind: "deferred" },
  hardBounce: { type: "bounced", kind: "bounced", bounce: "hard" },
  softBounce: { type: "bounced", kind: "bounced", bounce: "soft" },
  complained: { type: "complained", kind: "complained" },
  opened: { type: "other", kind: "opened" },
  clicked: { type: "other", kind: "clicked" },
  dropped: { type: "other", kind: "dropped" },
  unsubscribed: { type: "other", kind: "unsubscribed" },
  other: { type: "other", kind: "other" },
} as const;

export type EventClass = keyof typeof EVENT_CLASSES;

/** An event as a provider's folder reads it, before its text, address and time are normalised. */
export interface ProviderEvent {
  /** Together these tell the event from every other. */
  identity: unknown[];
  contentIdentity?: unknown[];
  eventClass: EventClass;
  messageId: string | undefined;
  recipient: string | undefined;
  /** ISO 8601, or Unix seconds. */
  time: unknown;
  reason: string | undefined;
  /** The metadata that came back, as an object. Whatever in it is not text is left out. */
  tags: unknown;
  raw: unknown;
}

/** Verifies a request and gives its events, or throws a `WebhookRefusal`. A provider's `webhook.ts` makes one. */
export type ReadEvents = (request: RawRequest) => ProviderEvent[] | Promise<ProviderEvent[]>;

export function classify(classes: Record<string, EventClass>, name: string | undefined): EventClass {
  return name !== undefined && Object.hasOwn(classes, name) ? classes[name]! : "other";
}

export function readJson(text: Buffer | string): object {
  const json = parseJson(text.toString());
  if (typeof json !== "object" || json === null)
    throw new WebhookRefusal(400, "The body is not a JSON object.");
  return json;
}

export function requireSignature(isValid: boolean): void {
  if (!isValid) throw new WebhookRefusal(401, "The signature is missing or wrong.");
}

/**
 * Accepts only digits. A provider signs the time joined to other text, so a looser reading would let an attacker move
 * characters from one to the other without changing the signature.
 */
export function fromUnixSeconds(seconds: string): number {
  return /^\d{1,12}$/.test(seconds) ? Number(seconds) * 1000 : Number.NaN;
}

/** A provider's retries make a request old, but only clocks that differ put it in the future. */
export function requireFresh(signedAtMs: number, toleranceMs: number, aheadMs = toleranceMs): void {
  const ageMs = Date.now() - signedAtMs;
  if (ageMs <= toleranceMs && -ageMs <= aheadMs) return;
  throw new WebhookRefusal(401, "The signed time is too far from this machine's clock.");
}

function toId(identity: unknown[]): string {
  return sha256(JSON.stringify(identity), "base64url");
}

function toLine(text: string): string {
  return text
    .slice(0, LONGEST_TEXT)
    .replace(/\p{Cc}+/gu, " ")
    .trim();
}

/** Spelt as the envelope's address was when it was sent, so that the two can be compared. */
function toAddress(recipient: string): string {
  const line = toLine(recipient);
  try {
    return (parseAddresses(line)[0]?.email ?? line).toLowerCase();
  } catch (error) {
    if (!(error instanceof EmailError)) throw error;
    return line.toLowerCase();
  }
}

function toDate(time: unknown): Date {
  const date = new Date(typeof time === "number" ? time * 1000 : String(time));
  return date.getUTCFullYear() >= 1970 && date.getUTCFullYear() <= 9999 ? date : new Date();
}

function toTags(given: unknown): Pick<WebhookEvent, "tags" | "outboxId"> {
  const texts = Object.entries(isRecord(given) ? given : {}).filter(
    (tag): tag is [string, string] => typeof tag[1] === "string",
  );
  const { [OUTBOX_TAG]: outboxId, ...tags } = Object.fromEntries(texts);
  return { ...(Object.keys(tags).length > 0 && { tags }), ...(outboxId && { outboxId: toLine(outboxId) }) };
}

function toEvent(provider: WebhookProvider, event: ProviderEvent): WebhookEvent {
  const { contentIdentity, messageId, recipient, reason } = event;
  return {
    id: toId(event.identity),
    ...(contentIdentity && { contentId: toId(contentIdentity) }),
    provider,
    ...EVENT_CLASSES[event.eventClass],
    ...(messageId && { messageId: toLine(messageId) }),
    ...(recipient && { recipient: toAddress(recipient) }),
    occurredAt: toDate(event.time),
    ...(reason && { reason: toLine(reason) }),
    ...toTags(event.tags),
    raw: event.raw,
  };
}

function toRawRequest({ body, headers }: WebhookRequest): RawRequest {
  if (body != null && typeof body !== "string" && !ArrayBuffer.isView(body)) {
    throw new EmailError(
      "invalid_config",
      "A webhook's body has already been parsed. Pass its raw bytes, which are what the provider signed.",
    );
  }
  const entries = Symbol.iterator in headers ? [...(headers as Headers)] : Object.entries(headers);
  return {
    body: Buffer.from(body ?? ""),
    header: (name) => [entries.find(([key]) => key.toLowerCase() === name)?.[1] ?? []].flat().join(" "),
  };
}

export function receiver(provider: WebhookProvider, read: ReadEvents): WebhookReceiver {
  return async (request) => {
    try {
      const events = await read(toRawRequest(request));
      return { ok: true, events: events.map((event) => toEvent(provider, event)) };
    } catch (error) {
      if (!(error instanceof WebhookRefusal)) throw error;
      return { ok: false, status: error.status, reason: error.message };
    }
  };
}
