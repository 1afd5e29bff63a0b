import { sameSecret } from "../../../core/secrets.js";
import { hmacSha256 } from "../../../runtime/index.js";
import { listAt, textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import {
  DEFAULT_TOLERANCE_MS,
  fromUnixSeconds,
  classify,
  readJson,
  requireFresh,
  requireSignature,
} from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";
import type { ToleranceOptions } from "../../webhooks/types.js";

export interface ResendWebhookOptions extends ToleranceOptions {
  /** The endpoint's signing secret, `whsec_…`. */
  secret: string;
}

const CLASSES: Record<string, EventClass> = {
  "email.delivered": "delivered",
  "email.delivery_delayed": "deferred",
  "email.complained": "complained",
  "email.opened": "opened",
  "email.clicked": "clicked",
  "email.failed": "dropped",
  "email.suppressed": "dropped",
};

/** Resend has given tags back both as an object, and as the list in which it takes them. */
function readTags(tags: unknown): unknown {
  if (!Array.isArray(tags)) return tags;
  return Object.fromEntries(tags.map((tag) => [textAt(tag, "name") ?? "", textAt(tag, "value")]));
}

function readEvent(id: string, event: object): ProviderEvent[] {
  const bounce = textAt(event, "data", "bounce", "type") === "Permanent" ? "hardBounce" : "softBounce";
  const eventClass = classify({ ...CLASSES, "email.bounced": bounce }, textAt(event, "type"));
  const recipients = listAt(event, "data", "to").map((to) => textAt(to));
  // Where `to` lists several, nothing says whose bounce or complaint it is, and a guess would suppress them all.
  const isUnclear = recipients.length > 1 && ["hardBounce", "softBounce", "complained"].includes(eventClass);
  return (recipients.length === 0 || isUnclear ? [undefined] : recipients).map((recipient) => ({
    identity: [id, recipient],
    eventClass,
    messageId: textAt(event, "data", "email_id"),
    recipient,
    time: textAt(event, "created_at"),
    reason:
      textAt(event, "data", "bounce", "message") ??
      textAt(event, "data", "failed", "reason") ??
      textAt(event, "data", "suppressed", "message"),
    tags: readTags(valueAt(event, "data", "tags")),
    raw: event,
  }));
}

/** Resend follows Standard Webhooks, whose secrets have at least 24 bytes. One verifies without its prefix too. */
const SECRET = /^(?:whsec_)?[A-Za-z\d+/]{32,}={0,2}$/;

/** Another secret is not refused, as a test or a staging server may sign with one that it made up. */
export function warnOfResendSecret({ secret }: ResendWebhookOptions): string | undefined {
  if (SECRET.test(secret.trim())) return undefined;
  return `The resend webhook's "secret" is not whsec_ and at least 32 characters of base64, so Resend's events will be refused.`;
}

export function resendWebhook(options: ResendWebhookOptions, settings: OptionReader): ReadEvents {
  const key = Buffer.from(settings.token("secret", options.secret).replace(/^whsec_/, ""), "base64");
  if (key.length === 0)
    settings.refuse("secret", "Give the endpoint's signing secret, which starts with whsec_");
  const toleranceMs = settings.milliseconds("toleranceMs", options.toleranceMs ?? DEFAULT_TOLERANCE_MS);

  return ({ body, header }) => {
    const [id, timestamp] = [header("svix-id"), header("svix-timestamp")];
    const expected = `v1,${hmacSha256(key, [`${id}.${timestamp}.`, body], "base64")}`;
    // While a secret is being rotated, there is a signature for each.
    const signatures = header("svix-signature").split(" ");
    requireSignature(signatures.some((signature) => sameSecret(signature, expected)));
    requireFresh(fromUnixSeconds(timestamp), toleranceMs);
    return readEvent(id, readJson(body));
  };
}
