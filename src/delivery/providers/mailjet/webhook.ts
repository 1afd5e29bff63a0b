import { parseJson, textAt, valueAt } from "../../json.js";
import type { OptionReader } from "../../option-reader.js";
import { requireLogin, type WebhookLogin } from "../../webhooks/login.js";
import { classify, readJson } from "../../webhooks/receiver.js";
import type { EventClass, ProviderEvent, ReadEvents } from "../../webhooks/receiver.js";
import { quoteIds } from "./ids.js";

/** Mailjet signs nothing: these are the HTTP Basic credentials in the webhook's URL. */
export type MailjetWebhookOptions = WebhookLogin;

const CLASSES: Record<string, EventClass> = {
  // Mailjet says "sent" once the recipient's server has taken the message.
  sent: "delivered",
  spam: "complained",
  open: "opened",
  click: "clicked",
  blocked: "dropped",
  unsub: "unsubscribed",
};

function classifyBounce(event: unknown): EventClass {
  const error = textAt(event, "error");
  if (valueAt(event, "hard_bounce") !== true) return error === "greylisted" ? "deferred" : "softBounce";
  // "Hard" means only that the error was permanent, which a full mailbox or a filter against the sender can be too.
  const isAddressAtFault = /^(?:recipient|domain)$/.test(textAt(event, "error_related_to") ?? "recipient");
  return isAddressAtFault && error !== "quota exceeded" ? "hardBounce" : "softBounce";
}

function readEvent(event: unknown): ProviderEvent {
  const name = textAt(event, "event");
  const messageId = textAt(event, "MessageID");
  const recipient = textAt(event, "email");
  const time = valueAt(event, "time");
  return {
    identity: [name, messageId, recipient, time, textAt(event, "url")],
    eventClass: classify({ ...CLASSES, bounce: classifyBounce(event) }, name),
    messageId,
    recipient,
    time,
    reason: textAt(event, "comment") ?? textAt(event, "error") ?? textAt(event, "smtp_reply"),
    tags: parseJson(textAt(event, "Payload") ?? ""),
    raw: event,
  };
}

export function mailjetWebhook(options: MailjetWebhookOptions, settings: OptionReader): ReadEvents {
  const verify = requireLogin(settings, options);
  return (request) => {
    verify(request);
    // A webhook that is set to group its events posts a list.
    return [readJson(quoteIds(request.body.toString()))].flat().map(readEvent);
  };
}
