import { listAt, textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import { fromPem, toRawSignature } from "../../webhooks/der.js";
import {
  DEFAULT_TOLERANCE_MS,
  WebhookRefusal,
  fromUnixSeconds,
  classify,
  readJson,
  requireFresh,
  requireSignature,
} from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";
import type { ToleranceOptions } from "../../webhooks/types.js";

export interface SendgridWebhookOptions extends ToleranceOptions {
  /** The verification key, as base64 or PEM. */
  publicKey: string;
}

const ECDSA = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
/** Every P-256 key starts the same way in SPKI, and ends in the 64 bytes of its point. */
const P256_KEY = /^3059301306072a8648ce3d020106082a8648ce3d03010703420004([\da-f]{64})([\da-f]{64})$/;
/** The curve is y² = x³ − 3x + b, modulo this prime. */
const P256_PRIME = 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn;
const P256_B = 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn;

/** A key with one wrong character is well formed, and off the curve. Web Crypto would say so only asynchronously. */
function isP256Key(spki: Uint8Array): boolean {
  const point = P256_KEY.exec(Buffer.from(spki).toString("hex"));
  if (!point) return false;
  const [x, y] = [BigInt(`0x${point[1]}`), BigInt(`0x${point[2]}`)];
  return x < P256_PRIME && y < P256_PRIME && (x ** 3n - 3n * x + P256_B - y ** 2n) % P256_PRIME === 0n;
}

const CLASSES: Record<string, EventClass> = {
  delivered: "delivered",
  deferred: "deferred",
  spamreport: "complained",
  open: "opened",
  click: "clicked",
  dropped: "dropped",
  unsubscribe: "unsubscribed",
  group_unsubscribe: "unsubscribed",
};

const OWN_FIELD =
  /^(?:(?:sg|marketing_campaign|nlvx|singlesend|template|asm)_\w+|attempt|bounce_classification|cert_err|domain|email|event|from|ip|newsletter|pool|post_type|reason|response|send_at|smtp-id|status|timestamp|tls|type|url|url_offset|useragent)$/;

/** SendGrid merges custom arguments into the event, so the tags are what is not SendGrid's own. */
function readTags(event: unknown): object {
  const others = Object.entries(Object(event) as object).filter(([name]) => !OWN_FIELD.test(name));
  // The tag `category` is also the message's category, which SendGrid may give back as a list.
  return {
    ...Object.fromEntries(others),
    category: textAt(event, "category") ?? textAt(listAt(event, "category")[0]),
  };
}

function readEvent(event: unknown): ProviderEvent {
  const name = textAt(event, "event");
  const bounce = /^(?:blocked|expired)$/.test(textAt(event, "type") ?? "") ? "softBounce" : "hardBounce";
  // The id of the send, then a dot and the names of SendGrid's own machines.
  const messageId = textAt(event, "sg_message_id")?.split(".")[0];
  const recipient = textAt(event, "email");
  const time = valueAt(event, "timestamp");
  const id = textAt(event, "sg_event_id");
  return {
    identity: id ? [id] : [name, messageId, recipient, time],
    eventClass: classify({ ...CLASSES, bounce }, name),
    messageId,
    recipient,
    time,
    reason: textAt(event, "reason") ?? textAt(event, "response"),
    tags: readTags(event),
    raw: event,
  };
}

export function sendgridWebhook(options: SendgridWebhookOptions, settings: OptionReader): ReadEvents {
  const spki = fromPem(String(options.publicKey));
  if (!isP256Key(spki)) settings.refuse("publicKey", "Give the verification key that SendGrid shows");
  const toleranceMs = settings.milliseconds("toleranceMs", options.toleranceMs ?? DEFAULT_TOLERANCE_MS);

  return async ({ body, header }) => {
    const timestamp = header("x-twilio-email-event-webhook-timestamp");
    const signature = toRawSignature(fromPem(header("x-twilio-email-event-webhook-signature")));
    const signed = Buffer.concat([Buffer.from(timestamp), body]);
    const key = await crypto.subtle.importKey("spki", spki, ECDSA, false, ["verify"]);
    requireSignature(Boolean(signature && (await crypto.subtle.verify(ECDSA, key, signature, signed))));
    requireFresh(fromUnixSeconds(timestamp), toleranceMs);
    const events = readJson(body);
    if (!Array.isArray(events)) throw new WebhookRefusal(400, "The body is not a list of events.");
    return events.map(readEvent);
  };
}
