import { textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import { requireLogin, type WebhookLogin } from "../../webhooks/login.js";
import { classify, readJson } from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";

/** Postmark signs nothing: these are the HTTP Basic credentials in the webhook's URL. */
export type PostmarkWebhookOptions = WebhookLogin;

// Auto-replies and challenges arrive as bounces too, and are left as `other`.
const BOUNCE_TYPES: Record<string, EventClass> = {
  HardBounce: "hardBounce",
  BadEmailAddress: "hardBounce",
  SoftBounce: "softBounce",
  Blocked: "softBounce",
  DMARCPolicy: "softBounce",
  SpamNotification: "softBounce",
  VirusNotification: "softBounce",
  Transient: "deferred",
  DnsError: "deferred",
  SpamComplaint: "complained",
  Unsubscribe: "unsubscribed",
  ManuallyDeactivated: "dropped",
  Unconfirmed: "dropped",
  SMTPApiError: "dropped",
  TemplateRenderingFailed: "dropped",
};

const TIME_FIELDS = ["DeliveredAt", "BouncedAt", "ReceivedAt", "ChangedAt"];

function readEvent(event: object): ProviderEvent {
  const [record, type] = [textAt(event, "RecordType"), textAt(event, "Type")];
  // A subscription also changes after a bounce or a complaint, each of which has an event of its own.
  const hasLeft =
    valueAt(event, "SuppressSending") === true && textAt(event, "SuppressionReason") === "ManualSuppression";
  const classes: Record<string, EventClass> = {
    Delivery: "delivered",
    SpamComplaint: "complained",
    Bounce: classify(BOUNCE_TYPES, type),
    Open: "opened",
    Click: "clicked",
    SubscriptionChange: hasLeft ? "unsubscribed" : "other",
  };
  const messageId = textAt(event, "MessageID");
  const recipient = textAt(event, "Email") ?? textAt(event, "Recipient");
  const time = TIME_FIELDS.map((field) => textAt(event, field)).find(Boolean);
  const id = valueAt(event, "ID");
  return {
    // Only bounces have an ID, and it has more digits than a JavaScript number keeps.
    identity: [
      record,
      type,
      typeof id === "number" ? id : null,
      messageId,
      recipient,
      time,
      textAt(event, "OriginalLink"),
    ],
    eventClass: classify(classes, record),
    messageId,
    recipient,
    time,
    reason: textAt(event, "Details") ?? textAt(event, "Description"),
    tags: valueAt(event, "Metadata"),
    raw: event,
  };
}

export function postmarkWebhook(options: PostmarkWebhookOptions, settings: OptionReader): ReadEvents {
  const verify = requireLogin(settings, options);
  return (request) => {
    verify(request);
    return [readEvent(readJson(request.body))];
  };
}
