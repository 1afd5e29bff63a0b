// The delivery guarantee, as pure functions of a message's state. Each may run twice, because a write
// whose connection broke may or may not have been committed, so each changes nothing if it finds its own change there.

import type { DeliveryOutcome } from "../../core/errors.js";
import type { Receipt } from "../../core/message.js";
import { backOff, DAY_MS } from "../../core/timers.js";
import { maySendAgain } from "../../delivery/index.js";
import type { Account } from "../account.js";
import type { JobFetch } from "../database/job-queue.js";
import {
  type Change,
  hasExpired,
  type MessageState,
  queueAt,
  REPLACED,
  settleAs,
  type StoredAttempt,
  type Transition,
} from "../message-state.js";
import { APP_ACCOUNT } from "../tenant.js";
import type { AttemptError } from "../types.js";
import type { WorkSettings } from "./settings.js";

export interface Policy extends Pick<
  WorkSettings,
  "maxAttempts" | "retryDelayMs" | "maxRetryDelayMs" | "resendUnknown"
> {
  /** Missing until a tenant is loaded. A resend is then planned in hope, and `beginSend` decides. */
  account: Account | undefined;
}

export interface FailedAttempt {
  outcome: DeliveryOutcome;
  error: AttemptError;
  retryAfterMs?: number;
  accountFault?: boolean;
}

export type SendOutcome = (FailedAttempt | { outcome: "sent"; receipt: Receipt }) &
  Pick<Change, "sentEnvelope">;

const JITTER = 0.25;
const LONGEST_RETRY_AFTER_MS = 31 * DAY_MS;

// A message is blamed for crashes only after two, as one may be a coincidence, such as a deploy.
const MOST_OPEN_RENDERS = 2;
const MOST_LOST_SENDS = 2;

const WORKER_LOST: AttemptError = {
  code: "delivery_failed",
  message: "The worker went silent in mid-send, so the message may or may not have been sent.",
};

const EXPIRED: AttemptError = { code: "expired", message: "The message expired before it could be sent." };

const KILLS_WORKERS: FailedAttempt = {
  outcome: "rejected",
  error: {
    code: "render_failed",
    message:
      `The worker's process ended each of the ${MOST_OPEN_RENDERS} times that it rendered this message alone. ` +
      "Look in its controller and view for what exits, or runs out of memory, with this payload.",
  },
};

function attemptIndex(state: MessageState, job: JobFetch): number {
  return state.attempts.findLastIndex(
    ({ jobId, jobRetryCount }) => jobId === job.id && jobRetryCount === job.retryCount,
  );
}

export function hasAttempt(state: MessageState, job: JobFetch): boolean {
  return attemptIndex(state, job) >= 0;
}

function isWaitingFor(state: MessageState, job: JobFetch): boolean {
  return state.status === "queued" && state.jobId === job.id;
}

/** Whether the holder of `job`, and so nobody else, may call the provider now. */
export function maySend(state: MessageState, job: JobFetch): boolean {
  return state.status === "sending" && attemptIndex(state, job) === state.attempts.length - 1;
}

/** The attempts that may have delivered the message. A later refusal does not prove that they did not. */
export function attemptsInDoubt(state: MessageState): StoredAttempt[] {
  return state.attempts.slice(state.forgiven).filter(({ outcome }) => outcome === "unknown");
}

function giveUp(state: MessageState, status: "failed" | "cancelled" | "suppressed"): Change {
  return settleAs(attemptsInDoubt(state).length > 0 ? "unknown" : status);
}

function isSafeToSend(state: MessageState, { account, resendUnknown }: Policy, time: number): boolean {
  const inDoubt = attemptsInDoubt(state);
  if (inDoubt.length === 0 || resendUnknown) return true;
  if (!inDoubt.every(({ deduplicated }) => deduplicated)) return false;
  if (!account) return true;
  const { name, id, provider } = account;
  const keyFirstUsed = state.attempts.find((attempt) => attempt.provider !== undefined)!.startedAt.getTime();
  return (
    inDoubt.every(
      ({ account: used = APP_ACCOUNT, accountId = id, ...attempt }) =>
        attempt.provider === provider.name && used === name && accountId === id,
    ) && maySendAgain(provider, "unknown", time - keyFirstUsed)
  );
}

/** What becomes of a message whose latest attempt, already in `state`, has failed. */
function afterFailure(state: MessageState, failure: FailedAttempt, policy: Policy): Change {
  const tries = state.attempts.length - state.forgiven;
  if (failure.error.code === "cancelled") return giveUp(state, "cancelled");
  const ownTries = state.attempts.slice(state.forgiven).filter(({ accountFault }) => !accountFault).length;
  if (failure.outcome === "rejected" || (ownTries >= policy.maxAttempts && !failure.accountFault))
    return giveUp(state, "failed");
  if (state.isReplaced) return { ...giveUp(state, "cancelled"), stoppedBy: REPLACED };
  if (hasExpired(state)) return { ...giveUp(state, "cancelled"), stoppedBy: EXPIRED };
  if (state.purged) return giveUp(state, "cancelled");

  const backoff = backOff(tries, policy.retryDelayMs, policy.maxRetryDelayMs) * (1 + JITTER * Math.random());
  const due =
    Date.now() + Math.ceil(Math.max(backoff, Math.min(failure.retryAfterMs || 0, LONGEST_RETRY_AFTER_MS)));
  if (!isSafeToSend(state, policy, due)) return settleAs("unknown");
  return queueAt(new Date(Math.min(due, state.expiresAt?.getTime() ?? due)));
}

function newAttempt(state: MessageState, job: JobFetch, startedAt: Date): StoredAttempt {
  return { number: state.attempts.length + 1, startedAt, jobId: job.id, jobRetryCount: job.retryCount };
}

/** For a job that came back while its message was `sending`: the worker before us went silent. */
export function recoverSend(job: JobFetch, policy: Policy): Transition {
  return (state) => {
    const last = state.attempts.at(-1)!;
    if (state.status !== "sending" || state.jobId !== job.id || last.jobRetryCount >= job.retryCount)
      return undefined;
    const failure: FailedAttempt = { outcome: "unknown", error: WORKER_LOST };
    const attempts = state.attempts.with(-1, { ...last, ...failure });
    return { attempts, ...afterFailure({ ...state, attempts }, failure, policy) };
  };
}

/** Stops a message that has waited past its time. The empty change of a sensitive one makes the store drop its content. */
export const expire: Transition = (state) => {
  if (!hasExpired(state) || state.status === "sending") return undefined;
  if (state.status === "queued") return { ...giveUp(state, "cancelled"), stoppedBy: EXPIRED };
  return state.sensitive && !state.purged ? {} : undefined;
};

/** Must be stored before a digest's items are read. An item that comes later opens the next digest. */
export function closeDigest(job: JobFetch): Transition {
  return (state) => (isWaitingFor(state, job) && state.isOpen ? { isOpen: false } : undefined);
}

export function suppress(job: JobFetch, suppressedRecipients: string[]): Transition {
  return (state) =>
    isWaitingFor(state, job) ? { ...giveUp(state, "suppressed"), suppressedRecipients } : undefined;
}

export function failBeforeSend(
  job: JobFetch,
  policy: Policy,
  startedAt: Date,
  failure: FailedAttempt,
): Transition {
  return (state) => {
    if (!isWaitingFor(state, job)) return undefined;
    const { outcome, error } = failure;
    const attempts = [
      ...state.attempts,
      { ...newAttempt(state, job, startedAt), finishedAt: new Date(), outcome, error },
    ];
    return { attempts, ...afterFailure({ ...state, attempts }, failure, policy) };
  };
}

/** Whether the message's sends keep ending with their worker, so that no other should be in flight beside it. */
export function keepsLosingWorkers({ attempts, forgiven }: MessageState): boolean {
  const latest = attempts.slice(forgiven).slice(-MOST_LOST_SENDS);
  return latest.length === MOST_LOST_SENDS && latest.every(({ finishedAt }) => !finishedAt);
}

/**
 * Must be stored before a message is rendered alone. If the process dies, the mark that it leaves proves which
 * message was at work, and enough such marks fail the message.
 */
export function beginLoneRender(job: JobFetch, policy: Policy): Transition {
  return (state) => {
    const { openRenders = [] } = state;
    if (!isWaitingFor(state, job) || openRenders.includes(job.retryCount)) return undefined;
    if (openRenders.length < MOST_OPEN_RENDERS) return { openRenders: [...openRenders, job.retryCount] };
    return failBeforeSend(job, policy, new Date(), KILLS_WORKERS)(state);
  };
}

/** The process has survived. `rendered` is missing when the worker was stopped first. */
export function endLoneRender(job: JobFetch, rendered: Change["rendered"]): Transition {
  return (state) => {
    if (!isWaitingFor(state, job) || !state.openRenders?.includes(job.retryCount)) return undefined;
    return {
      rendered,
      needsSchema2: true,
      openRenders: state.openRenders.filter((count) => count !== job.retryCount),
    };
  };
}

/** Must be stored before the provider is called. It competes with `cancel`, and with any other worker, for one version. */
export function beginSend(
  job: JobFetch,
  policy: Policy & { account: Account },
  sent: Pick<Change, "rendered" | "suppressedRecipients" | "defaults">,
): Transition {
  return (state) => {
    if (!isWaitingFor(state, job)) return undefined;
    if (hasExpired(state)) return expire(state);
    if (!isSafeToSend(state, policy, Date.now())) return settleAs("unknown");
    const { name, id, provider } = policy.account;
    const attempt = {
      ...newAttempt(state, job, new Date()),
      provider: provider.name,
      account: name,
      ...(id && { accountId: id }),
      deduplicated: provider.features.has("idempotency"),
    };
    // A worker of schema 1 would not repeat this request exactly, so the retries are kept from it.
    const attempts = [...state.attempts, attempt];
    return { status: "sending", dueAt: null, attempts, sentEnvelope: undefined, needsSchema2: true, ...sent };
  };
}

/** Records what came of a send, however late: only the worker that made it knows, so this replaces a presumed `unknown`. */
export function finishSend(job: JobFetch, policy: Policy, result: SendOutcome): Transition {
  const finishedAt = new Date();
  return (state) => {
    const index = attemptIndex(state, job);
    if (index < 0 || state.attempts[index]!.finishedAt) return undefined;
    const { error: _guess, ...begun } = state.attempts[index]!;
    const attempt = { ...begun, finishedAt, outcome: result.outcome };
    if (result.outcome === "sent") {
      return {
        attempts: state.attempts.with(index, attempt),
        receipt: state.receipt ?? result.receipt,
        sentEnvelope: result.sentEnvelope,
        stoppedBy: undefined,
        ...settleAs("sent"),
      };
    }

    const attempts = state.attempts.with(index, {
      ...attempt,
      error: result.error,
      ...(result.accountFault && { accountFault: true }),
    });
    const isUndecided =
      index === attempts.length - 1 && (state.status === "sending" || state.status === "unknown");
    if (!isUndecided) return { attempts };
    return {
      attempts,
      sentEnvelope: result.sentEnvelope,
      ...afterFailure({ ...state, attempts }, result, policy),
    };
  };
}
