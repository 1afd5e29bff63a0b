import { sameSecret } from "../../../core/secrets.js";
import { hmacSha256 } from "../../../runtime/index.js";
import { textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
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

export interface MailgunWebhookOptions extends ToleranceOptions {
  /** The HTTP webhook signing key, which is not the API key. */
  signingKey: string;
}

/** Mailgun posts again for about eight and a half hours, and a retry can keep the first signature. */
const TOLERANCE_MS = 9 * 60 * 60 * 1000;

const CLASSES: Record<string, EventClass> = {
  delivered: "delivered",
  complained: "complained",
  opened: "opened",
  clicked: "clicked",
  rejected: "dropped",
  unsubscribed: "unsubscribed",
};

/** RFC 3463's codes for a mailbox or domain that does not exist, has moved, is disabled, or takes no mail. */
const BAD_ADDRESS = /^5\.(?:1\.(?:[0-36]|10)|2\.1)$/;

/** "Permanent" means that Mailgun has given up, which need not be the address's fault. */
function classifyFailure(event: unknown): EventClass {
  if (textAt(event, "severity") !== "permanent") return "deferred";
  const reason = textAt(event, "reason") ?? "";
  if (/^suppress-(?:unsubscribe|complaint)$/.test(reason)) return "dropped";
  if (reason === "suppress-bounce") return "hardBounce";
  if (/^(?:old|espblock|blacklisted|greylisted)$/.test(reason)) return "softBounce";
  const status = valueAt(event, "delivery-status");
  const code =
    textAt(status, "enhanced-code") ??
    /(?<![\d.])[45]\.\d\.\d{1,3}(?!\.?\d)/.exec(textAt(status, "message") ?? "")?.[0];
  // Mailgun says "generic" of whatever it could not classify, so there only the server's code can blame the address.
  if (reason === "generic") return BAD_ADDRESS.test(code ?? "") ? "hardBounce" : "softBounce";
  // A full mailbox, a message that is too large, and a policy against the sender.
  return /^(?:4\.|5\.(?:2\.[23]$|3\.4$|7\.))/.test(code ?? "") ? "softBounce" : "hardBounce";
}

function readEvent(token: string, event: unknown): ProviderEvent {
  const name = textAt(event, "event");
  const messageId = textAt(event, "message", "headers", "message-id")?.replace(/^<|>$/g, "");
  const recipient = textAt(event, "recipient");
  const timestamp = valueAt(event, "timestamp");
  const time = typeof timestamp === "number" ? timestamp : undefined;
  return {
    identity: [token],
    // Mailgun's own id is unique only within a day.
    contentIdentity: [
      textAt(event, "id") ?? token,
      name,
      messageId,
      recipient,
      time && Math.floor(time / 86_400),
    ],
    eventClass: classify({ ...CLASSES, failed: classifyFailure(event) }, name),
    messageId,
    recipient,
    time,
    reason:
      textAt(event, "delivery-status", "message") ??
      textAt(event, "delivery-status", "description") ??
      textAt(event, "reject", "reason"),
    tags: valueAt(event, "user-variables"),
    raw: event,
  };
}

export function mailgunWebhook(options: MailgunWebhookOptions, settings: OptionReader): ReadEvents {
  const signingKey = settings.token("signingKey", options.signingKey);
  const toleranceMs = settings.milliseconds("toleranceMs", options.toleranceMs ?? TOLERANCE_MS);

  return ({ body }) => {
    const json = readJson(body);
    const signedAt = valueAt(json, "signature", "timestamp");
    const timestamp = typeof signedAt === "number" ? String(signedAt) : (textAt(signedAt) ?? "");
    const token = textAt(json, "signature", "token") ?? "";
    const expected = hmacSha256(signingKey, timestamp + token, "hex");
    // A subaccount's event is signed twice: with its own key, and with that of the account above it.
    const signatures = ["signature", "parent-signature"].map((name) => textAt(json, "signature", name) ?? "");
    requireSignature(signatures.some((signature) => sameSecret(signature, expected)));
    requireFresh(fromUnixSeconds(timestamp), toleranceMs, options.toleranceMs ?? DEFAULT_TOLERANCE_MS);
    const event = valueAt(json, "event-data");
    if (!textAt(event, "event")) throw new WebhookRefusal(400, "The body has no event-data.");
    return [readEvent(token, event)];
  };
}
