import { EmailError } from "../core/errors.js";
import { enforceLimit, type Limits } from "../core/limits.js";
import type { Logger } from "../core/logger.js";
import { mapInOrder, type AnyIterable } from "../core/map-in-order.js";
import type { Receipt } from "../core/message.js";
import { trySend, unwrap, type ReceiptOrError } from "./call-provider.js";
import { checkDeclared, checkSendable } from "./capabilities.js";
import { traceSend } from "./diagnostics.js";
import { withDefaults } from "./message/defaults.js";
import { forProvider, messageKeyOf, withMessageId } from "./message/hand-over.js";
import { keepParsed } from "./message/parsed.js";
import { asSendError, throwIfAborted } from "./errors.js";
import { listHooks, runAfterSend, runBeforeSend } from "./hooks.js";
import { prepareContent, prepareMessage } from "./message/prepare.js";
import type { Router, SendingTenant } from "./router.js";
import { SendQueue } from "./send-queue.js";
import { OptionReader } from "./option-reader.js";
import type {
  AfterSend,
  BeforeSend,
  EmailProvider,
  HookMessage,
  OutgoingMessage,
  SendResult,
} from "./types.js";

interface DispatcherOptions {
  limits: Limits;
  logger: Logger;
  beforeSend?: BeforeSend | readonly BeforeSend[] | undefined;
  afterSend?: AfterSend | readonly AfterSend[] | undefined;
}

/** What an outbox asks of a delivery. */
export interface QueuedDelivery {
  /** @internal For mail that has no Message-ID: one is made from this key and the final sender's domain. */
  messageKey?: string | undefined;
  /** @internal Sees what really goes out, after the hooks and before the provider. What it throws stops the send. */
  onSend?: ((sending: HookMessage & { provider: EmailProvider }) => unknown) | undefined;
}

/** A rendered email with its route, as `Router` has decided it. */
export interface Delivery extends Omit<HookMessage, "tenant"> {
  provider: EmailProvider;
  tenant?: SendingTenant | undefined;
}

type DeliverOptions = QueuedDelivery & { signal?: AbortSignal | undefined };

export interface DeliverManyOptions {
  /** Requests under way at a time. */
  concurrency?: number | undefined;
  /** `false` sends each message by itself, even where the provider has a batch call. */
  batch?: boolean | undefined;
  /** Each item may then bring its own provider, and the app needs none. */
  hasTenants?: boolean | undefined;
  /** Stops taking input. The results of what was taken still come, and then `aborted` is thrown. */
  signal?: AbortSignal | undefined;
}

const DEFAULT_CONCURRENCY = 5;

async function* untilAborted<Item>(
  items: AnyIterable<Item>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item> {
  for await (const item of items) {
    yield item;
    throwIfAborted(signal);
  }
}

function toSendResult(result: ReceiptOrError, index: number): SendResult {
  return result instanceof EmailError
    ? { ok: false, index, error: result }
    : { ok: true, index, receipt: result };
}

/** Takes a `Delivery` to a receipt: it parses the content, runs the hooks, checks the result and calls the provider. */
export class Dispatcher {
  readonly #router: Router;
  readonly #options: Pick<DispatcherOptions, "limits" | "logger">;
  readonly #beforeSend: BeforeSend[];
  readonly #afterSend: AfterSend[];

  constructor(router: Router, { limits, logger, beforeSend, afterSend }: DispatcherOptions) {
    this.#router = router;
    this.#options = { limits, logger };
    this.#beforeSend = listHooks("beforeSend", beforeSend);
    this.#afterSend = listHooks("afterSend", afterSend);
  }

  /** Checks a message as it is queued. A `beforeSend` hook may yet remove what the provider lacks, so then nothing is refused. */
  checkAhead(message: OutgoingMessage, tenant?: SendingTenant): void {
    const provider = tenant?.provider ?? this.#router.provider;
    if (provider && this.#beforeSend.length === 0) checkDeclared(provider, prepareMessage(message));
  }

  /** Sends one email: `#prepare` makes the final message, `trySend` calls the provider, and the `afterSend` hooks run. */
  async deliver(delivery: Delivery, options: DeliverOptions): Promise<Receipt> {
    const { provider } = delivery;
    const { signal, onSend } = options;
    const message = await this.#prepare(delivery, options);
    if (onSend) await onSend({ ...message, provider });
    return unwrap(await this.#sendAndReport(provider, message, () => trySend(provider, message, signal)));
  }

  /**
   * Yields one result for each item, in order. An item that is an error is its own result. Nothing is sent until the
   * results are read.
   */
  async *deliverMany(
    items: AnyIterable<Delivery | EmailError>,
    { concurrency = DEFAULT_CONCURRENCY, batch = true, signal, hasTenants }: DeliverManyOptions = {},
  ): AsyncGenerator<SendResult, void, undefined> {
    new OptionReader("sendMany()").count("concurrency", concurrency);
    const expected = hasTenants ? undefined : this.#router.requireProvider();
    const queue = new SendQueue(expected, { concurrency, batch, signal });
    throwIfAborted(signal);
    const prepared = mapInOrder(untilAborted(items, signal), concurrency, async (item) => {
      if (item instanceof EmailError) return item;
      const { provider } = item;
      try {
        return { provider, message: await this.#prepare(item, { signal }) };
      } catch (error) {
        return asSendError(error, provider.name, item);
      }
    });
    const results = mapInOrder(queue.pace(prepared), queue.window, async (item, index) => {
      if (item instanceof EmailError) return toSendResult(item, index);
      const { provider, message } = item;
      return toSendResult(
        await this.#sendAndReport(provider, message, () => queue.send(provider, message)),
        index,
      );
    });
    try {
      // `yield*` would not do: when the caller stops reading, the queue must stop before the open sends are awaited.
      for (let next = await results.next(); !next.done; next = await results.next()) yield next.value;
    } finally {
      queue.stop();
      await results.return();
    }
  }

  /** Runs all that can refuse a message before a request is made: validation, the hooks and the provider's checks. */
  async #prepare(delivery: Delivery, { signal, messageKey }: DeliverOptions): Promise<HookMessage> {
    const { provider, tenant, ...given } = delivery;
    throwIfAborted(signal, given.emailId);
    let message = this.#validate({ ...given, ...(tenant && { tenant: tenant.id }) });
    const key = messageKey && messageKeyOf(message, messageKey);
    if (key) message = withMessageId(message, key);
    if (this.#beforeSend.length > 0) {
      const { messageId } = message.envelope;
      const changed = await runBeforeSend(this.#beforeSend, message);
      // A hook that leaves out the sender gets the tenant's, and never the app's in its place.
      const envelope = withDefaults(changed.envelope, { from: tenant?.from });
      message = this.#validate({
        ...changed,
        envelope: this.#router.resolveEnvelope(envelope, given.emailId),
      });
      if (key && message.envelope.messageId === messageId) message = withMessageId(message, key);
    }
    message = forProvider(message);
    checkSendable(provider, message);
    return message;
  }

  /** Parses the email, or takes the earlier result if it is unchanged, and applies the app's limits. */
  #validate(message: HookMessage): HookMessage {
    const { limits } = this.#options;
    const { emailId } = message;
    const content = prepareContent(message.email, emailId);
    const attachmentBytes = content.attachments.reduce((sum, file) => sum + file.content.length, 0);
    enforceLimit(limits, "htmlBytes", Buffer.byteLength(content.html), emailId);
    enforceLimit(limits, "attachmentBytes", attachmentBytes, emailId);
    // The controller's defaults are already merged into the envelope, where a hook is free to remove them.
    const { envelopeDefaults: _applied, ...email } = message.email;
    // Hooks and providers see the headers as they were written, not as they are encoded.
    const copy = { ...email, ...content, headers: { ...email.headers } };
    return { ...message, email: keepParsed(copy, content) };
  }

  /** Runs one send under the tracing channel, and then the `afterSend` hooks. */
  async #sendAndReport(
    provider: EmailProvider,
    message: HookMessage,
    send: () => Promise<ReceiptOrError>,
  ): Promise<ReceiptOrError> {
    const result = await traceSend({ emailId: message.emailId, provider: provider.name }, send);
    if (!(result instanceof EmailError))
      await runAfterSend(this.#afterSend, message, result, this.#options.logger);
    return result;
  }
}
