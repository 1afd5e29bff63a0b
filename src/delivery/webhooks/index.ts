// Webhooks are listed apart from the providers, so that a server that only receives events loads no sender.
import { isRecord } from "../../core/objects.js";
import { OptionReader } from "../option-reader.js";
import { brevoWebhook, type BrevoWebhookOptions } from "../providers/brevo/webhook.js";
import { mailgunWebhook, type MailgunWebhookOptions } from "../providers/mailgun/webhook.js";
import { mailjetWebhook, type MailjetWebhookOptions } from "../providers/mailjet/webhook.js";
import { postmarkWebhook, type PostmarkWebhookOptions } from "../providers/postmark/webhook.js";
import { resendWebhook, warnOfResendSecret, type ResendWebhookOptions } from "../providers/resend/webhook.js";
import { sendgridWebhook, type SendgridWebhookOptions } from "../providers/sendgrid/webhook.js";
import { sesWebhook, type SesWebhookOptions } from "../providers/ses/webhook.js";
import { receiver, type ReadEvents } from "./receiver.js";
import type { WebhookProvider, WebhookReceiver } from "./types.js";

export type * from "./types.js";

/** The secret, key or login of each provider whose webhooks are to be received, under the provider's name. */
export interface WebhookOptions {
  resend?: ResendWebhookOptions | undefined;
  postmark?: PostmarkWebhookOptions | undefined;
  sendgrid?: SendgridWebhookOptions | undefined;
  mailgun?: MailgunWebhookOptions | undefined;
  ses?: SesWebhookOptions | undefined;
  brevo?: BrevoWebhookOptions | undefined;
  mailjet?: MailjetWebhookOptions | undefined;
}

type Webhook<Options> = {
  create(options: Options, settings: OptionReader): ReadEvents;
  required: readonly string[];
  /** For options that `create` takes, and that the provider cannot have given. */
  warn?(options: Options): string | undefined;
};

const LOGIN = ["username", "password"];

/** Each provider's receiver, and the options that it cannot do without, which `serve` reads from the environment. */
export const WEBHOOKS: { [Name in WebhookProvider]: Webhook<NonNullable<WebhookOptions[Name]>> } = {
  resend: { create: resendWebhook, required: ["secret"], warn: warnOfResendSecret },
  postmark: { create: postmarkWebhook, required: LOGIN },
  sendgrid: { create: sendgridWebhook, required: ["publicKey"] },
  mailgun: { create: mailgunWebhook, required: ["signingKey"] },
  ses: { create: sesWebhook, required: ["topicArns"] },
  brevo: { create: brevoWebhook, required: LOGIN },
  mailjet: { create: mailjetWebhook, required: LOGIN },
};

export function createWebhookReceiver(provider: WebhookProvider, options: object): WebhookReceiver {
  const settings = new OptionReader("The webhook set-up");
  const webhook = settings.choice<Webhook<object>>(provider, WEBHOOKS, provider);
  if (!isRecord(options)) settings.refuse(provider, "Give an object with its secret or login");
  return receiver(provider, webhook.create(options, new OptionReader(`The ${provider} webhook`)));
}

const givenIn = (options: WebhookOptions) =>
  Object.entries(options).filter(([, own]) => own) as [WebhookProvider, never][];

/** A receiver for each provider that has options. Unusable options throw `invalid_config`. */
export function createWebhookReceivers(options: WebhookOptions): Map<WebhookProvider, WebhookReceiver> {
  return new Map(givenIn(options).map(([name, own]) => [name, createWebhookReceiver(name, own)]));
}

/** What an operator should know of options that `createWebhookReceivers` has taken. */
export function webhookWarnings(options: WebhookOptions): string[] {
  return givenIn(options).flatMap(([name, own]) => WEBHOOKS[name].warn?.(own) ?? []);
}
