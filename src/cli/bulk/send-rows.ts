import { createHash } from "node:crypto";
import { internalsOf } from "../../app/internals.js";
import type { SendItem } from "../../app/options.js";
import { DeliveryError, EmailError } from "../../core/errors.js";
import type { Receipt } from "../../core/message.js";
import { hasOutcome } from "../../delivery/errors.js";
import { withRateLimit, withRetry, type EmailProvider } from "../../delivery/index.js";
import { keyOfTenant } from "../../delivery/message/hand-over.js";
import { wrapProvider } from "../../delivery/policies/wrap.js";
import type { Ledger } from "./ledger.js";
import type { Attempt, RowResult } from "./results-file.js";
import type { Row } from "../../spreadsheet/row.js";
import { messageOfRow, type Job } from "./validate.js";

export interface DueRow {
  row: Row;
  attempt: Attempt;
  /** Which of the file's identical rows this is, from 1. */
  occurrence: number;
}

interface SendRowsOptions {
  ledger: Ledger;
  /** Called once for each row that was tried. */
  onEnd: (attempt: Attempt, result: RowResult) => void;
  /** Once this is aborted, the open requests finish and no other starts. */
  signal: AbortSignal;
}

// In HTTP, and in SMTP.
const CREDENTIALS_REFUSED = new Set([401, 403, 530, 535]);

function toRowResult(outcome: Receipt | EmailError): RowResult {
  if (outcome instanceof EmailError) {
    const error = outcome.message;
    if (!(outcome instanceof DeliveryError))
      return { status: outcome.code === "cancelled" ? "cancelled" : "failed", error };
    // The provider knows the row's key, so an earlier run's request did arrive, with other content.
    if (outcome.code === "idempotency_conflict")
      return {
        status: "unknown",
        error: "The provider already took this row from an earlier run, with other content.",
      };
    const isProviderFault =
      outcome.outcome !== "rejected" || outcome.accountFault || CREDENTIALS_REFUSED.has(outcome.status ?? 0);
    return { status: outcome.outcome === "unknown" ? "unknown" : "failed", error, isProviderFault };
  }
  const error = outcome.rejected.map(({ address, reason }) => `${address} was refused: ${reason}`).join(" ");
  return { status: "sent", messageId: outcome.messageId, error };
}

/** Allows one request in each `1 / perSecond` seconds, which spreads them evenly and lets the rate be a fraction. */
function atRate(provider: EmailProvider, perSecond: number | undefined): EmailProvider {
  return perSecond ? withRateLimit(provider, { limit: 1, intervalMs: 1000 / perSecond }) : provider;
}

/** Sends the app's and every tenant's mail through `wrap`, at `--rate` for each provider and at each tenant's own rate. */
function wrapProviders({ app, flags }: Job, wrap: (provider: EmailProvider) => EmailProvider): void {
  const own = app.provider;
  const paced = new WeakMap<EmailProvider, EmailProvider>();
  function pace(provider: EmailProvider): EmailProvider {
    if (!paced.has(provider)) paced.set(provider, atRate(wrap(provider), flags.rate));
    return paced.get(provider)!;
  }
  internalsOf(app).tenants.route(({ provider = own, ratePerSecond }) =>
    provider && (provider !== own || ratePerSecond)
      ? withRetry(atRate(pace(provider), ratePerSecond))
      : undefined,
  );
  app.provider = own && withRetry(pace(own));
}

export async function sendRows(
  job: Job,
  rows: AsyncIterable<DueRow>,
  { ledger, onEnd, signal }: SendRowsOptions,
): Promise<void> {
  const { app, email, flags } = job;
  const keyPrefix = createHash("sha256").update(ledger.firstRunAt).digest("hex").slice(0, 16);
  const keysByIndex = new Map<number, string>();
  const underWay = new Map<string | undefined, Attempt>();

  function end(key: string | undefined, outcome: Receipt | EmailError): void {
    const attempt = underWay.get(key);
    underWay.delete(key);
    // A row that was stopped before its request gets no line, and counts as left.
    const wasStopped =
      outcome instanceof EmailError && outcome.code === "aborted" && !hasOutcome(outcome, "unknown");
    if (attempt && !wasStopped) onEnd(attempt, toRowResult(outcome));
  }
  function begin(key: string | undefined): void {
    const attempt = underWay.get(key);
    if (attempt) ledger.sending(attempt);
  }

  // This wraps the provider itself, inside the retries and the rate limit, so that a kill leaves in doubt only the
  // requests that were open. It keeps the signal from those requests, as they should finish.
  const recorded = (provider: EmailProvider) =>
    wrapProvider(provider, {
      async send(message, envelope, options) {
        begin(envelope.idempotencyKey);
        const receipt = await provider.send(message, envelope, { ...options, signal: undefined });
        end(envelope.idempotencyKey, receipt);
        return receipt;
      },
      async sendBatch(messages, options) {
        for (const { envelope } of messages) begin(envelope.idempotencyKey);
        const results = await provider.sendBatch!(messages, { ...options, signal: undefined });
        for (const [index, { envelope }] of messages.entries()) {
          const result = results.length === messages.length ? results[index] : undefined;
          if (result && !(result instanceof EmailError)) end(envelope.idempotencyKey, result);
        }
        return results;
      },
    });
  wrapProviders(job, recorded);

  async function* items(): AsyncGenerator<SendItem<unknown>> {
    let index = 0;
    for await (const { row, attempt, occurrence } of rows) {
      const idempotencyKey = `${keyPrefix}-${attempt.fingerprint}-${occurrence}`;
      const message = await messageOfRow(job, row);
      const keyAtProvider = keyOfTenant(message.tenant, idempotencyKey);
      keysByIndex.set(index++, keyAtProvider);
      underWay.set(keyAtProvider, attempt);
      message.envelope.idempotencyKey = idempotencyKey;
      yield message;
    }
  }
  const options = { concurrency: flags.concurrency, timeZone: flags.timeZone, signal };
  try {
    for await (const result of app.sendMany(email.id, items(), options)) {
      end(keysByIndex.get(result.index), result.ok ? result.receipt : result.error);
      keysByIndex.delete(result.index);
    }
  } catch (error) {
    if (!(signal.aborted && error instanceof EmailError && error.code === "aborted")) throw error;
  }
}
