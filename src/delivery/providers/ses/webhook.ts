import { listAt, parseJson, textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import { classify, readJson } from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";
import { SnsClient, TOPIC_ARN } from "./sns.js";
import type { ToleranceOptions } from "../../webhooks/types.js";

export interface SesWebhookOptions extends ToleranceOptions {
  /** The SNS topics to listen to. Any AWS customer can have a message signed, so this is required. */
  topicArns: readonly string[];
  /** Fetches signing certificates and confirms subscriptions. */
  fetch?: typeof fetch | undefined;
}

/** SNS keeps a message's first timestamp through its retries, which last up to an hour. */
const TOLERANCE_MS = 65 * 60 * 1000;

/** Where each kind of event keeps its details, and its recipients within them. */
const DETAILS = new Map([
  ["Delivery", ["delivery", "recipients"]],
  ["DeliveryDelay", ["deliveryDelay", "delayedRecipients"]],
  ["Bounce", ["bounce", "bouncedRecipients"]],
  ["Complaint", ["complaint", "complainedRecipients"]],
]);

/** SES gives each value as a list, and adds tags of its own. */
function readTags(event: unknown): object {
  const tags = Object.entries(Object(valueAt(event, "mail", "tags")) as object);
  return Object.fromEntries(
    tags.filter(([name]) => !name.startsWith("ses:")).map(([name, values]) => [name, listAt(values)[0]]),
  );
}

function readEvent(notification: object): ProviderEvent[] {
  const event = parseJson(textAt(notification, "Message") ?? "");
  const name = textAt(event, "eventType") ?? textAt(event, "notificationType");
  const messageId = textAt(event, "mail", "messageId");
  // SES tests a topic with a line of plain text.
  if (!name || !messageId) return [];

  const [field = "mail", list = "destination"] = DETAILS.get(name) ?? [];
  const details = valueAt(event, field);
  const classes: Record<string, EventClass> = {
    Delivery: "delivered",
    DeliveryDelay: "deferred",
    Bounce: textAt(details, "bounceType") === "Permanent" ? "hardBounce" : "softBounce",
    // A report of failed authentication is a server's, and says nothing of what the reader wants.
    Complaint: /^(?:not-spam|auth-failure)$/.test(textAt(details, "complaintFeedbackType") ?? "")
      ? "other"
      : "complained",
    Open: "opened",
    Click: "clicked",
    Reject: "dropped",
    "Rendering Failure": "dropped",
    Subscription: valueAt(event, "subscription", "newTopicPreferences", "unsubscribeAll")
      ? "unsubscribed"
      : "other",
  };
  const entries = listAt(details, list);
  // Most mailbox providers hide who complained, and SES then lists every recipient at that provider.
  const isUnclear = name === "Complaint" && entries.length > 1;
  return (entries.length === 0 || isUnclear ? [undefined] : entries).map((entry) => {
    const recipient = textAt(entry) ?? textAt(entry, "emailAddress");
    return {
      identity: [textAt(notification, "MessageId"), recipient],
      eventClass: classify(classes, name),
      messageId,
      recipient,
      time: (DETAILS.has(name) && textAt(details, "timestamp")) || textAt(notification, "Timestamp"),
      reason:
        textAt(entry, "diagnosticCode") ??
        textAt(details, "smtpResponse") ??
        textAt(event, "reject", "reason"),
      tags: readTags(event),
      raw: event,
    };
  });
}

export function sesWebhook(options: SesWebhookOptions, settings: OptionReader): ReadEvents {
  const topicArns = [options.topicArns].flat();
  if (topicArns.length === 0 || !topicArns.every((arn) => TOPIC_ARN.test(arn))) {
    settings.refuse("topicArns", 'Give a list such as ["arn:aws:sns:eu-west-1:123456789012:mail-events"]');
  }
  const toleranceMs = settings.milliseconds("toleranceMs", options.toleranceMs ?? TOLERANCE_MS);
  const sns = new SnsClient(topicArns, toleranceMs, options.fetch);

  return async ({ body }) => {
    const message = readJson(body);
    await sns.verify(message);
    const type = textAt(message, "Type");
    if (type === "SubscriptionConfirmation") await sns.confirmSubscription(message);
    return type === "Notification" ? readEvent(message) : [];
  };
}
