import { EmailError, nameEmail } from "../core/errors.js";
import { enforceLimit, type Limits } from "../core/limits.js";
import type { Address, AddressList, Envelope, EnvelopeInput, FilledOutEmail } from "../core/message.js";
import { isRecord } from "../core/objects.js";
import { refuseConfig } from "../core/options.js";
import { assertProvider } from "./call-provider.js";
import { quote } from "./errors.js";
import { parseField } from "./message/address.js";
import { withDefaults, withEmailDefaults } from "./message/defaults.js";
import { readEnvelope, type ParsedEnvelope } from "./message/envelope.js";
import { keepParsed, keptParsed, valueOrThrow, type Parsed } from "./message/parsed.js";
import type { EmailProvider } from "./types.js";

/** What a tenant brings to a delivery. Where it has no provider or sender, the app's is used. */
export interface SendingTenant {
  readonly id: string;
  readonly provider: EmailProvider | undefined;
  readonly from: Address | undefined;
  readonly replyTo: AddressList | undefined;
}

/**
 * The placeholder for a missing sender while an envelope is checked before the render, as the controller may name one.
 */
export const NO_SENDER_YET = "sender@unknown.invalid";

/** Copies lists and plain objects. Three levels are enough to reach a field such as `providerOptions.resend.topic_id`. */
function copyValue(value: unknown, levels = 3): unknown {
  if (levels === 0) return value;
  if (Array.isArray(value)) return value.map((item) => copyValue(item, levels - 1));
  if (!isRecord(value) || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyValue(inner, levels - 1)]));
}

/** Copies the envelope, so that a hook which changes it in place leaves the caller's alone. Symbol keys are kept. */
function copyEnvelope(input: Partial<EnvelopeInput>, from: Address | undefined): Partial<EnvelopeInput> {
  // In V8 an object that begins as a spread is several times as slow to add to, and to read.
  const copy: Record<string, unknown> = { from, ...input };
  copy.from ??= from;
  for (const [name, value] of Object.entries(copy)) {
    if (value == null) delete copy[name];
    else copy[name] = copyValue(value);
  }
  return copy;
}

/** Decides which provider carries a message, from whom and to whom. It needs no rendered email to refuse a bad envelope. */
export class Router {
  readonly #from: Address | undefined;
  readonly #limits: Limits;
  #provider: EmailProvider | undefined;

  constructor({ provider, from }: { provider?: EmailProvider; from?: Address }, limits: Limits) {
    parseField(from, "from", (problem) => refuseConfig(`The app's sender is not usable: ${problem}`));
    this.#from = from;
    this.#limits = limits;
    this.provider = provider;
  }

  get provider(): EmailProvider | undefined {
    return this.#provider;
  }

  set provider(provider: EmailProvider | undefined) {
    if (provider !== undefined) assertProvider(provider, `The "provider" option`);
    this.#provider = provider;
  }

  /** The tenant's provider or the app's, or an `invalid_config` error that says how to set one. */
  requireProvider(emailId?: string, tenant?: SendingTenant): EmailProvider {
    const provider = tenant?.provider ?? this.#provider;
    if (provider) return provider;
    throw new EmailError(
      "invalid_config",
      `${nameEmail(emailId)} cannot be sent: no provider is set. Give the EmailApp ${tenant ? `or the tenant ${quote(tenant.id)} ` : ""}one, such as ` +
        `provider: smtp({ host }) from "mountaineer-email/providers/smtp", or file() to write .eml files. ` +
        "For the command line, you can set EMAIL_PROVIDER_URL=smtp://host:587.",
      { emailId },
    );
  }

  /**
   * Checks an envelope before the render, and throws `invalid_message`. The controller sees `draft`, and `complete`
   * gives the provider and the envelope to deliver with, once the controller has named its own defaults.
   */
  address(given: EnvelopeInput, emailId: string, tenant: SendingTenant | undefined) {
    const draft = valueOrThrow(this.readDraft(given, emailId, tenant), emailId);
    const { from, replyTo } = given;
    const complete = (email: FilledOutEmail): { provider: EmailProvider; envelope: Envelope } => {
      // The draft is our own copy, and is parsed. But where a default may still change its sender or reply address,
      // the caller's own values go back in, so that the defaults apply in their order.
      const isFinal = !email.envelopeDefaults && !tenant?.replyTo && draft.from !== NO_SENDER_YET;
      const envelope =
        isFinal && keptParsed(draft)
          ? draft
          : this.completeEnvelope(isFinal ? draft : { ...draft, from, replyTo }, email, emailId, tenant);
      return { provider: this.requireProvider(emailId, tenant), envelope };
    };
    return { draft, complete };
  }

  /** A copy of the envelope as it was written, with `from` filled in, or an issue for each bad field. */
  readEnvelope(input: Partial<EnvelopeInput>, emailId?: string, from = this.#from): Parsed<Envelope> {
    const limits = this.#limits;
    const envelope = isRecord(input) ? copyEnvelope(input, from) : input;
    // Counted before parsing too, so that a huge list is refused quickly.
    const lists = [envelope?.to, envelope?.cc, envelope?.bcc].filter(Array.isArray);
    enforceLimit(limits, "recipients", Math.max(0, ...lists.map(({ length }) => length)), emailId);
    const kept = keptParsed<ParsedEnvelope>(input);
    const { value, issues } = kept ? { value: kept } : readEnvelope(envelope, emailId);
    if (issues) return { issues };
    enforceLimit(limits, "recipients", value.recipients.length, emailId);
    return { value: keepParsed(envelope as Envelope, value) };
  }

  /** As `readEnvelope`, but it throws `invalid_message`. */
  resolveEnvelope(input: EnvelopeInput, emailId?: string): Envelope {
    return valueOrThrow(this.readEnvelope(input, emailId), emailId);
  }

  /** The sender and reply address for an envelope that names none: the tenant's, or else the app's. */
  senderOf(tenant: SendingTenant | undefined): Pick<EnvelopeInput, "from" | "replyTo"> {
    return { from: tenant?.from ?? this.#from, replyTo: tenant?.replyTo };
  }

  /**
   * As `readEnvelope`, for an email that is not rendered yet. The result has the tenant's and the app's defaults, or
   * else `NO_SENDER_YET`. Do not deliver it as it is, or those defaults would beat the controller's.
   */
  readDraft(input: Partial<EnvelopeInput>, emailId?: string, tenant?: SendingTenant): Parsed<Envelope> {
    const { from = NO_SENDER_YET, replyTo } = this.senderOf(tenant);
    return this.readEnvelope(withDefaults(input, { replyTo }), emailId, from);
  }

  /** The envelope as the hooks will get it: the caller's fields, then the controller's, the tenant's and the app's. */
  completeEnvelope(
    envelope: EnvelopeInput,
    email: FilledOutEmail,
    emailId?: string,
    tenant?: SendingTenant,
  ): Envelope {
    return this.resolveEnvelope(withEmailDefaults(envelope, email, tenant && this.senderOf(tenant)), emailId);
  }
}
