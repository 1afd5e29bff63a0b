import type { Envelope, EnvelopeInput, Tracking } from "../../core/message.js";
import { isRecord } from "../../core/objects.js";
import { keysOf, noSuchKey, unknownKeys } from "../../core/options.js";
import type { ProviderOptions } from "../../core/provider-options.js";
import { CONTROL_CHARACTER, DOT_ATOM, domainOf, parseField, type Mailbox } from "./address.js";
import { quote, refuser, type Refuse } from "../errors.js";
import { Issues, keptParsed, valueOrThrow, type Parsed } from "./parsed.js";

/** An envelope that is valid, with each recipient once. */
export interface ParsedEnvelope {
  from: Mailbox;
  to: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo: Mailbox[];
  /** The addresses of `to`, `cc` and `bcc`. */
  recipients: string[];
  tags: Record<string, string>;
  idempotencyKey: string | undefined;
  /** With its angle brackets. */
  messageId: string | undefined;
  /** A provider is given only a time that is still ahead. */
  sendAt: Date | undefined;
  /** Holds only what was asked for, and is missing when that is nothing. */
  tracking?: Tracking | undefined;
  /** The bare address. */
  returnPath?: string | undefined;
  /** Every provider's entry. A provider reads, and checks, the one under its own name. */
  providerOptions?: ProviderOptions | undefined;
}

export const ENVELOPE_FIELDS = keysOf<Envelope>({
  from: 0,
  to: 0,
  cc: 0,
  bcc: 0,
  replyTo: 0,
  tags: 0,
  idempotencyKey: 0,
  messageId: 0,
  sendAt: 0,
  tracking: 0,
  returnPath: 0,
  providerOptions: 0,
});
const TRACKED = keysOf<Tracking>({ opens: 0, clicks: 0 });
const LONGEST_KEY = 1024;
const LONGEST_ID = 980;
const NOT_IN_ID = /[()[\],:;\\"]|^\.|\.(?=\.|$)/g;

/**
 * Gives a whole Message-ID. `from` is missing only when the sender is not valid either, which is reported separately.
 */
export function parseMessageId(id: unknown, from: Mailbox | undefined, refuse: Refuse): string {
  const bare = typeof id === "string" ? id.trim().replace(/^<(.*)>$/, "$1") : "";
  if (!/^[!-;=?-~]{1,700}$/.test(bare)) {
    refuse(`${quote(id)} is not a Message-ID. Write it as <unique@example.com>, in ASCII with no spaces.`);
  }
  // A value without an @ is the user's own key, such as "order:17". It is escaped and given the sender's domain.
  const escape = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const whole = bare.includes("@")
    ? bare
    : `${bare.replace(NOT_IN_ID, escape)}@${from ? domainOf(from) : "localhost"}`;
  const [, left = "", right = ""] = /^([^@]+)@([^@]+)$/.exec(whole) ?? [];
  const isValid = DOT_ATOM.test(left) && (DOT_ATOM.test(right) || /^\[[^[\]\\]*\]$/.test(right));
  if (!isValid || whole.length > LONGEST_ID) {
    refuse(
      `${quote(id)} is not a Message-ID. Give a short one with one @, and none of ( ) [ ] , : ; \\ or ".`,
    );
  }
  return `<${whole}>`;
}

function parseTags(tags: unknown, refuse: Refuse): Record<string, string> {
  if (tags == null) return {};
  if (!isRecord(tags)) refuse(`"tags" is not an object. Write it as { name: "value" }.`);
  for (const [name, value] of Object.entries(tags)) {
    if (name === "" || typeof value !== "string" || CONTROL_CHARACTER.test(name + value)) {
      refuse(`the tag ${quote(name)} holds ${quote(value)}. Give each tag a name and a string on one line.`);
    }
  }
  return tags as Record<string, string>;
}

function parseKey(key: unknown, refuse: Refuse): string | undefined {
  if (key == null) return undefined;
  if (typeof key !== "string" || key === "" || key.length > LONGEST_KEY || CONTROL_CHARACTER.test(key)) {
    refuse(`"idempotencyKey" holds ${quote(key)}. Give 1 to ${LONGEST_KEY} characters on one line.`);
  }
  return key;
}

function parseSendAt(sendAt: unknown, refuse: Refuse): Date | undefined {
  if (sendAt == null) return undefined;
  if (!(sendAt instanceof Date) || Number.isNaN(sendAt.getTime())) {
    refuse(`"sendAt" is not a valid Date. Give a Date, such as new Date("2030-01-31T09:00:00Z").`);
  }
  return sendAt;
}

function parseTracking(tracking: unknown, refuse: Refuse): Tracking | undefined {
  if (tracking == null) return undefined;
  if (!isRecord(tracking))
    refuse(`"tracking" is not an object. Write it as { opens: false, clicks: false }.`);
  const [stray] = unknownKeys(tracking, TRACKED);
  if (stray !== undefined) refuse(`"tracking" has ${noSuchKey(stray, TRACKED, "field")}`);
  const asked = Object.entries(tracking).filter(([, value]) => value != null);
  for (const [name, value] of asked)
    if (typeof value !== "boolean") refuse(`"tracking.${name}" holds ${quote(value)}. Give true or false.`);
  return asked.length > 0 ? Object.fromEntries(asked) : undefined;
}

function parseReturnPath(given: unknown, refuse: Refuse): string | undefined {
  const [mailbox, ...others] = parseField(given, "returnPath", refuse);
  if (others.length > 0 || (!mailbox && given != null))
    refuse(`"returnPath" must hold one address, such as "bounces@example.com".`);
  return mailbox?.email;
}

function parseProviderOptions(given: unknown, refuse: Refuse): ProviderOptions | undefined {
  if (given == null) return undefined;
  if (!isRecord(given) || !Object.values(given).every((own) => own === undefined || isRecord(own))) {
    refuse(
      `"providerOptions" takes an object under each provider's name, as in { postmark: { MessageStream: "news" } }.`,
    );
  }
  return given as ProviderOptions;
}

/** Refuses an envelope's field among a call's options. If it were ignored, a `sendAt` would send at once. */
export function refuseEnvelopeFields(options: object, emailId: string | undefined): void {
  const field = ENVELOPE_FIELDS.find((name) => (options as Record<string, unknown>)[name] !== undefined);
  if (field)
    refuser("invalid_message", emailId)(`"${field}" is among its options. Move it into the envelope.`);
}

function parseSender(given: unknown, refuse: Refuse): Mailbox {
  const [from, ...others] = parseField(given, "from", refuse);
  if (!from) refuse(`it has no sender. Set "from" on the EmailApp or in the envelope.`);
  if (others.length > 0) refuse(`"from" holds several addresses. Give one.`);
  return from;
}

/** Parses an envelope into a value, or into an issue for each bad field. */
export function readEnvelope(envelope: Partial<EnvelopeInput>, emailId?: string): Parsed<ParsedEnvelope> {
  const issues = new Issues(emailId);
  if (!isRecord(envelope)) {
    issues.at([], (refuse) => refuse(`it has no envelope. Give one such as { to: "ada@example.com" }.`));
    return { issues: issues.list };
  }
  const [stray] = unknownKeys(envelope, ENVELOPE_FIELDS);
  if (stray !== undefined)
    issues.at([stray], (refuse) => refuse(`an envelope has ${noSuchKey(stray, ENVELOPE_FIELDS, "field")}`));

  const field = <Value>(name: keyof Envelope, parse: (given: unknown, refuse: Refuse) => Value) =>
    issues.at([name], (refuse) => parse(envelope[name], refuse));
  // SendGrid refuses an address that stands twice, and others would deliver twice.
  const recipients = new Map<string, string>();
  const newRecipients = (name: "to" | "cc" | "bcc") =>
    field(name, (given, refuse) => {
      const mailboxes = parseField(given, name, refuse);
      if (name === "to" && mailboxes.length === 0)
        refuse(`it has no recipient. Give at least one address in "to".`);
      return mailboxes.filter(
        ({ email }) => !recipients.has(email.toLowerCase()) && recipients.set(email.toLowerCase(), email),
      );
    });
  const from = field("from", parseSender);
  return issues.result<ParsedEnvelope>({
    from,
    to: newRecipients("to"),
    cc: newRecipients("cc"),
    bcc: newRecipients("bcc"),
    recipients: [...recipients.values()],
    replyTo: field("replyTo", (given, refuse) => parseField(given, "replyTo", refuse)),
    tags: field("tags", parseTags),
    idempotencyKey: field("idempotencyKey", parseKey),
    messageId: field("messageId", (id, refuse) =>
      id == null ? undefined : parseMessageId(id, from, refuse),
    ),
    sendAt: field("sendAt", parseSendAt),
    tracking: field("tracking", parseTracking),
    returnPath: field("returnPath", parseReturnPath),
    providerOptions: field("providerOptions", parseProviderOptions),
  });
}

/** As `readEnvelope`, but it throws `invalid_message`, and does not parse again what the router has parsed. */
export function parseEnvelope(envelope: Envelope, emailId?: string): ParsedEnvelope {
  const parsed =
    keptParsed<ParsedEnvelope>(envelope) ?? valueOrThrow(readEnvelope(envelope, emailId), emailId);
  // The time may have passed while the message waited for its turn.
  return parsed.sendAt && parsed.sendAt.getTime() <= Date.now() ? { ...parsed, sendAt: undefined } : parsed;
}
