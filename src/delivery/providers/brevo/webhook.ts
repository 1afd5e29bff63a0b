import { parseJson, textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import { requireLogin, type WebhookLogin } from "../../webhooks/login.js";
import { classify, readJson } from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";

/** Brevo signs nothing. It sends the login that stands in the webhook's URL, or a bearer token. */
export type BrevoWebhookOptions = WebhookLogin | { token: string };

const CLASSES: Record<string, EventClass> = {
  delivered: "delivered",
  deferred: "deferred",
  hard_bounce: "hardBounce",
  invalid_email: "hardBounce",
  soft_bounce: "softBounce",
  spam: "complained",
  complaint: "complained",
  opened: "opened",
  unique_opened: "opened",
  proxy_open: "opened",
  unique_proxy_open: "opened",
  click: "clicked",
  blocked: "dropped",
  error: "dropped",
  unsubscribe: "unsubscribed",
  unsubscribed: "unsubscribed",
};

function readEvent(event: unknown): ProviderEvent {
  const name = textAt(event, "event");
  const messageId = textAt(event, "message-id");
  const recipient = textAt(event, "email");
  // Its other times can be in the account's time zone.
  const epochMs = valueAt(event, "ts_epoch");
  const time = typeof epochMs === "number" ? epochMs / 1000 : valueAt(event, "ts_event");
  return {
    // An event's `id` is that of the webhook, and the same for all.
    identity: [name, messageId, recipient, time, textAt(event, "link")],
    eventClass: classify(CLASSES, name),
    messageId,
    recipient,
    time,
    reason: textAt(event, "reason"),
    tags: parseJson(textAt(event, "X-Mailin-custom") ?? ""),
    raw: event,
  };
}

export function brevoWebhook(options: BrevoWebhookOptions, settings: OptionReader): ReadEvents {
  const verify = requireLogin(settings, options);
  return (request) => {
    verify(request);
    // A webhook that is set to batch its events posts a list.
    return [readJson(request.body)].flat().map(readEvent);
  };
}
