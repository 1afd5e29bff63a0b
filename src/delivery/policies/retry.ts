import { DeliveryError, EmailError, abortedError } from "../../core/errors.js";
import { collect, mapInOrder } from "../../core/map-in-order.js";
import { backOff, pause } from "../../core/timers.js";
import { assertProvider, trySend, trySendBatch, unwrap, type ReceiptOrError } from "../call-provider.js";
import { hasOutcome } from "../errors.js";
import { withIdempotencyKey } from "../message/hand-over.js";
import { OptionReader } from "../option-reader.js";
import { maySendAgain } from "../send-again.js";
import type { EmailProvider, OutgoingMessage } from "../types.js";
import { keepUnknown, notify, wrapProvider } from "./wrap.js";

/** The options of `withRetry()`. */
export interface RetryOptions {
  /** The first one included. 3 by default. */
  maxAttempts?: number | undefined;
  /** @deprecated Use `maxAttempts`. */
  attempts?: number | undefined;
  /** The wait before the second attempt is from half of this to all of it, and doubles each time. 500 by default. */
  baseDelayMs?: number | undefined;
  /** Where the doubling stops. 30,000 by default. */
  maxDelayMs?: number | undefined;
  /** A provider that asks for a longer wait, as at the end of a quota, gets no retry. 60,000 by default. */
  maxRetryAfterMs?: number | undefined;
  /** Repeats a send that may have gone out, even where the provider cannot deduplicate it. */
  resendUnknown?: boolean | undefined;
  /** @deprecated Use `resendUnknown`. */
  retryUnknown?: boolean | undefined;
  /** Called before each wait. What it throws becomes a process warning. */
  onRetry?: ((retry: { error: DeliveryError; attempt: number; delayMs: number }) => void) | undefined;
}

const RETRIES_AT_ONCE = 10;

/** Gives every attempt the same idempotency key, and where the message may go twice, the same Message-ID. */
function withKeys(given: OutgoingMessage, mayRepeat: boolean | undefined): OutgoingMessage {
  const key = crypto.randomUUID();
  let { envelope } = given;
  if (envelope?.idempotencyKey == null) envelope = withIdempotencyKey(envelope, key);
  // With one Message-ID, a mailbox that gets the message twice has a chance to show it once.
  if (mayRepeat && !Object.keys(given.email.headers).some((name) => /^message-id$/i.test(name)))
    envelope = { ...envelope, messageId: envelope.messageId ?? key };
  return { ...given, envelope };
}

/**
 * Tries again after a `retryable` failure, and after an `unknown` one where the provider deduplicates. The outbox
 * has retries of its own, and does not need this.
 *
 * @example
 * ```ts
 * const provider = withRetry(postmark({ serverToken: process.env.POSTMARK_SERVER_TOKEN }), { maxAttempts: 5 });
 * ```
 */
export function withRetry(provider: EmailProvider, options: RetryOptions = {}): EmailProvider {
  assertProvider(provider, "The first argument of withRetry()");
  const settings = new OptionReader("withRetry()");
  const attemptsName = options.maxAttempts === undefined ? "attempts" : "maxAttempts";
  const maxAttempts = settings.count(attemptsName, options[attemptsName] ?? 3);
  const baseDelayMs = settings.milliseconds("baseDelayMs", options.baseDelayMs ?? 500);
  const maxDelayMs = settings.milliseconds("maxDelayMs", options.maxDelayMs ?? 30_000);
  const maxRetryAfterMs = settings.milliseconds("maxRetryAfterMs", options.maxRetryAfterMs ?? 60_000);
  const { resendUnknown = options.retryUnknown, onRetry } = options;

  /** How long to wait after `attempt` failed, or nothing when there is to be no other. */
  function delayAfter(
    error: DeliveryError,
    attempt: number,
    elapsedMs: number,
    isInDoubt: boolean,
  ): number | undefined {
    const { outcome, retryAfterMs = 0 } = error;
    const isFinal = outcome === "rejected" || error.code === "aborted";
    if (isFinal || attempt >= maxAttempts || retryAfterMs > maxRetryAfterMs) return undefined;
    const halfMs = backOff(attempt, baseDelayMs, maxDelayMs) / 2;
    const delayMs = Math.ceil(Math.max(retryAfterMs, halfMs) + Math.random() * halfMs);
    const isSafe = maySendAgain(provider, isInDoubt ? "unknown" : outcome, elapsedMs + delayMs);
    return isSafe || resendUnknown ? delayMs : undefined;
  }

  async function repeat<Value>(
    request: () => Promise<Value | EmailError>,
    signal: AbortSignal | undefined,
    firstResult?: EmailError,
  ): Promise<Value | EmailError> {
    const started = Date.now();
    let doubt: EmailError | undefined;
    let result = firstResult ?? (await request());
    for (let attempt = 1; result instanceof DeliveryError; attempt++) {
      const error = result;
      const delayMs = delayAfter(error, attempt, Date.now() - started, doubt !== undefined);
      if (delayMs === undefined) break;
      if (error.outcome === "unknown") doubt = error;
      notify("onRetry", () => onRetry?.({ error, attempt, delayMs }));
      await pause(delayMs, signal);
      result = signal?.aborted ? abortedError(signal, error.emailId) : await request();
    }
    return result instanceof EmailError ? keepUnknown(doubt, result) : result;
  }

  function send(
    given: OutgoingMessage,
    signal?: AbortSignal,
    firstResult?: EmailError,
  ): Promise<ReceiptOrError> {
    const message = withKeys(given, resendUnknown);
    return repeat(() => trySend(provider, message, signal), signal, firstResult);
  }

  return wrapProvider(provider, {
    send: async (email, envelope, { signal, emailId } = {}) =>
      unwrap(await send({ email, envelope, emailId }, signal)),
    async sendBatch(messages, { signal, idempotencyKey = crypto.randomUUID() } = {}) {
      let doubt: EmailError | undefined;
      const request = async () => {
        const answer = await trySendBatch(provider, messages, { signal, idempotencyKey });
        if (hasOutcome(answer, "unknown")) doubt = answer;
        return answer;
      };
      const results = unwrap(await repeat(request, signal));
      // The batch's key does not cover a message that is sent by itself, so only what is surely unsent goes again.
      const retried = mapInOrder(results, RETRIES_AT_ONCE, async (answer, index) => {
        const result = answer instanceof EmailError ? keepUnknown(doubt, answer) : answer;
        return hasOutcome(result, "retryable") ? send(messages[index]!, signal, result) : result;
      });
      return collect(retried);
    },
  });
}
