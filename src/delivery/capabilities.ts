import { isAscii } from "./message/address.js";
import { quote, refuser } from "./errors.js";
import { encodedBytes, prepareMessage, type PreparedMessage } from "./message/prepare.js";
import type { EmailProvider, Feature, LoginCheck, OutgoingMessage } from "./types.js";

type Declaration = Pick<EmailProvider, "name" | "features" | "limits">;
/** What these checks read of a message. One that is being queued has no subject, body or headers yet. */
type Needs = Omit<PreparedMessage, "subject" | "html" | "text" | "headers"> & Partial<PreparedMessage>;

/** A feature, a test of whether a message needs it from the named provider, and the remedy when it is lacking. */
type Need<Message> = [Feature, (message: Message, provider: string) => boolean, string];

// An idempotency key or a Message-ID needs no feature: a provider that cannot use one ignores it.
const NEEDS: readonly Need<Needs>[] = [
  ["attachments", ({ attachments }) => attachments.some(({ cid }) => !cid), "Link to the file"],
  ["inlineImages", ({ attachments }) => attachments.some(({ cid }) => cid), "Load the image from a URL"],
  ["tags", ({ tags }) => Object.keys(tags).length > 0, `Leave out "tags"`],
  ["scheduling", ({ sendAt }) => sendAt !== undefined, `Give "sendAt" to the outbox, which waits itself`],
];

type Requests = Pick<Needs, "icalEvent" | "tracking" | "returnPath" | "providerOptions" | "emailId">;

const asksTracking = (isOn: boolean) => (message: Requests) =>
  message.tracking?.opens === isOn || message.tracking?.clicks === isOn;

/**
 * These features are checked even for a provider with its own `check`, which may have been written before they existed.
 */
const ALWAYS_CHECKED: readonly Need<Requests>[] = [
  ["icalEvent", ({ icalEvent }) => icalEvent != null, "Attach the calendar as an .ics file"],
  ["trackingOn", asksTracking(true), `Leave out "tracking" and turn it on in the account's settings`],
  ["trackingOff", asksTracking(false), `Leave out "tracking" and turn it off in the account's settings`],
  ["returnPath", ({ returnPath }) => returnPath != null, `Leave out "returnPath"`],
  [
    "providerOptions",
    ({ providerOptions }, name) => Object.keys(providerOptions?.[name] ?? {}).length > 0,
    `Leave its entry out of "providerOptions"`,
  ],
];

function checkNeeds<Message extends Requests>(
  needs: readonly Need<Message>[],
  { name, features }: Declaration,
  message: Message,
): void {
  for (const [feature, isNeeded, remedy] of needs) {
    if (features.has(feature) || !isNeeded(message, name)) continue;
    const refuse = refuser("unsupported_feature", message.emailId);
    refuse(`it needs the feature "${feature}", which ${name} lacks. ${remedy}, or use another provider.`);
  }
}

function checkFeatures(provider: Declaration, message: Needs): void {
  checkNeeds(NEEDS, provider, message);
  checkNeeds(ALWAYS_CHECKED, provider, message);

  const { name, limits } = provider;
  const refuse = refuser("unsupported_feature", message.emailId);
  if (message.replyTo.length > (limits?.replyTo ?? Infinity))
    refuse(
      `${name} takes at most ${limits!.replyTo} address in "replyTo". Give fewer, or use another provider.`,
    );
  const allowed = limits?.unicodeLocalParts ?? "all";
  if (allowed === "all") return;
  const senders = [message.from, ...message.replyTo].map(({ email }) => email);
  const address = [...senders, ...(allowed === "none" ? message.recipients : [])].find(
    (one) => !isAscii(one),
  );
  if (address) refuse(`${name} takes only ASCII before the @ of ${quote(address)}. Use another provider.`);
}

function checkLimits({ name, limits }: Declaration, message: Needs): void {
  if (!limits) return;
  const refuse = refuser("limit_exceeded", message.emailId);
  const check = (amount: number, limit: number | undefined, measure: string, remedy: string): void => {
    if (limit === undefined || amount <= limit) return;
    refuse(`it has ${amount} ${measure}, and ${name} takes at most ${limit}. ${remedy}.`);
  };
  const split = "Send several messages";
  check(message.recipients.length, limits.recipients, "recipients", split);
  check(message.to.length, limits.toRecipients, `addresses in "to"`, split);
  check(encodedBytes(message), limits.messageBytes, "bytes once encoded", "Link to large files");
  for (const body of [message.html ?? "", message.text ?? ""]) {
    check(Buffer.byteLength(body), limits.bodyBytes, "bytes in one body", "Shorten it");
  }
  const tags = Object.entries(message.tags);
  check(tags.length, limits.tags, "tags", "Leave some out");
  for (const [tag, value] of tags) {
    check(tag.length, limits.tagNameLength, `characters in the name of the tag ${quote(tag)}`, "Shorten it");
    check(value.length, limits.tagValueLength, `characters in the tag ${quote(tag)}`, "Shorten it");
  }
  if (message.sendAt && message.sendAt.getTime() - Date.now() > (limits.scheduleAheadMs ?? Infinity)) {
    refuse(
      `${name} schedules at most ${limits.scheduleAheadMs! / 3_600_000} hours ahead. ` +
        `Give "sendAt" to the outbox, which waits itself.`,
    );
  }
}

/** Throws `unsupported_feature` or `limit_exceeded` for a message that needs more than is declared. */
export function checkDeclared(provider: Declaration, message: Needs): void {
  checkFeatures(provider, message);
  checkLimits(provider, message);
}

/** Throws what the provider would throw before making a request. */
export function checkSendable(provider: EmailProvider, message: OutgoingMessage): void {
  if (!provider.check) return checkDeclared(provider, prepareMessage(message));
  provider.check(withoutUnusedFields(provider, message));
  const { email, envelope, emailId } = message;
  const { tracking, returnPath, providerOptions } = envelope;
  const requests = { icalEvent: email.icalEvent, tracking, returnPath, providerOptions, emailId };
  checkNeeds(ALWAYS_CHECKED, provider, requests);
}

/**
 * Removes other providers' `providerOptions`, and an empty `tracking`, as a user's provider may not expect those
 * fields.
 */
export function withoutUnusedFields(provider: Declaration, message: OutgoingMessage): OutgoingMessage {
  const { providerOptions, tracking } = message.envelope;
  const dropsOptions = providerOptions !== undefined && !provider.features.has("providerOptions");
  const dropsTracking = tracking != null && (tracking.opens ?? tracking.clicks) == null;
  if (!dropsOptions && !dropsTracking) return message;
  const envelope = { ...message.envelope };
  if (dropsOptions || !providerOptions) delete envelope.providerOptions;
  if (dropsTracking || !tracking) delete envelope.tracking;
  return { ...message, envelope };
}

export function isBatchable(provider: EmailProvider, message: OutgoingMessage): boolean {
  return (
    provider.sendBatch !== undefined && (provider.canBatch?.(withoutUnusedFields(provider, message)) ?? true)
  );
}

export async function checkLogins(provider: EmailProvider): Promise<LoginCheck[]> {
  const detail = "It has no login that can be tried without sending.";
  return provider.checkLogin?.() ?? [{ provider: provider.name, status: "skipped", detail }];
}
