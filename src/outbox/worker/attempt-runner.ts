import { internalsOf } from "../../app/internals.js";
import type { LoadedTenant } from "../../app/tenants/loaded-tenant.js";
import type { HeldTenant } from "../../app/tenants/tenants.js";
import { nameEmail } from "../../core/errors.js";
import type { FilledOutEmail } from "../../core/message.js";
import { withoutRecipients } from "../addresses.js";
import { Batcher } from "../batcher.js";
import type { JobFetch } from "../database/job-queue.js";
import {
  type Change,
  hasExpired,
  type MessageState,
  type StoredInput,
  type Transition,
} from "../message-state.js";
import type { LoadedMessage } from "../message-store.js";
import { decode, encode } from "../stored-value.js";
import { type Addressed, findSuppressed } from "../suppressions.js";
import { APP_ACCOUNT } from "../tenant.js";
import type { AccountPauses } from "./account-pauses.js";
import { ByteBudget, type ByteShare } from "./byte-budget.js";
import { failure, unsentFailure } from "./failures.js";
import type { DatabaseRetry } from "./database-retry.js";
import type { StopSignals, WorkerParts } from "./parts.js";
import { callProvider } from "./provider-call.js";
import { type Route, routeOf } from "./route.js";
import type { Pace } from "./scheduler.js";
import type { Task } from "./tasks.js";
import {
  beginLoneRender,
  beginSend,
  closeDigest,
  endLoneRender,
  expire,
  failBeforeSend,
  finishSend,
  hasAttempt,
  maySend,
  type Policy,
  recoverSend,
  type SendOutcome,
  suppress,
} from "./transitions.js";

interface Rendered {
  email: FilledOutEmail;
  /** Missing when an earlier attempt has stored it. */
  toStore?: Change["rendered"];
  route: Route;
}

/** Gets `undefined` if the worker was stopped before the render ended. */
type UseRender = (rendered: Rendered | undefined) => Promise<MessageState | undefined>;

/** About the size that an email is stored in. Its files take a third more, as base64. */
function storedBytes({ html, text, attachments }: FilledOutEmail): number {
  return attachments.reduce((sum, { content }) => sum + (content.length * 4) / 3, html.length + text.length);
}

/** Takes one message through one attempt. */
export class AttemptRunner {
  readonly #parts: WorkerParts;
  readonly #signals: StopSignals;
  readonly #retry: DatabaseRetry;
  readonly #suppressed: Batcher<Addressed, string[]>;
  readonly #pauses: AccountPauses;
  readonly #budget = new ByteBudget();

  constructor(parts: WorkerParts, signals: StopSignals, retry: DatabaseRetry, pauses: AccountPauses) {
    this.#pauses = pauses;
    this.#parts = parts;
    this.#signals = signals;
    this.#retry = retry;
    this.#suppressed = new Batcher((messages) => findSuppressed(parts.storage, messages));
  }

  /** Gives the message's new state. */
  run(task: Task, pace: Pace): Promise<MessageState | undefined> {
    const { job, message, suppressed } = task;
    const { state } = message;
    if (state.status === "sending") return this.recover(state, job);
    if (hasExpired(state)) return this.#change(state, expire);
    if (!withoutRecipients(message.envelope, suppressed))
      return this.#change(state, suppress(job, suppressed));

    return this.#withRender(task, state, pace, async (rendered) => {
      if (!rendered) return state;
      await pace.turn();
      return this.#signals.stopping.aborted ? state : this.#send(task, rendered, pace);
    });
  }

  /** For a message that was `sending` when its worker went silent. */
  recover(state: MessageState, job: JobFetch): Promise<MessageState | undefined> {
    return this.#change(state, recoverSend(job, this.#policy(state)));
  }

  /** Renders a message that may kill the process, and stores the render for `run`. Run nothing else meanwhile. */
  async renderAlone(task: Task, pace: Pace): Promise<MessageState | undefined> {
    const { job, message } = task;
    const marked = await this.#change(message.state, beginLoneRender(job, this.#policy(message.state)));
    if (marked?.jobId !== job.id) return marked;
    return this.#withRender(task, marked, pace, (rendered) =>
      this.#change(marked, endLoneRender(job, rendered?.toStore)),
    );
  }

  /** Holds the message's tenant while it is rendered and used. Nothing else is held until the tenant has loaded. */
  async #withRender(
    task: Task,
    state: MessageState,
    pace: Pace,
    use: UseRender,
  ): Promise<MessageState | undefined> {
    const { tenant, emailId } = task.message;
    const { aborting } = this.#signals;
    const startedAt = new Date();
    let held: HeldTenant | undefined;
    try {
      if (tenant !== undefined)
        held = await internalsOf(this.#parts.app).tenants.hold(tenant, { signal: aborting, emailId });
    } catch (error) {
      if (aborting.aborted) return use(undefined);
      const failed = unsentFailure(error);
      if (failed.outcome === "retryable") pace.loadFailed();
      return this.#change(state, failBeforeSend(task.job, this.#policy(state), startedAt, failed));
    }
    try {
      return pace.enter(held?.tenant) ? await this.#renderAndUse(task, state, held?.tenant, use) : state;
    } finally {
      held?.release();
    }
  }

  /** Records a render that fails, and gives any other to `use`. */
  async #renderAndUse(
    { job, message }: Task,
    state: MessageState,
    tenant: LoadedTenant | undefined,
    use: UseRender,
  ): Promise<MessageState | undefined> {
    if (state.isOpen) {
      const closed = await this.#change(state, closeDigest(job));
      if (closed?.jobId !== job.id) return closed;
    }
    const { stopping, aborting } = this.#signals;
    const share = this.#budget.share();
    try {
      await share.growTo(message.bytes);
      const startedAt = new Date();
      let rendered: Rendered | undefined;
      try {
        const content = stopping.aborted ? undefined : await this.#render(message, share, tenant);
        rendered = content && { ...content, route: routeOf(this.#parts.app, message, content.email, tenant) };
      } catch (error) {
        if (!aborting.aborted)
          return await this.#change(
            state,
            failBeforeSend(job, this.#policy(state), startedAt, unsentFailure(error)),
          );
      }
      return await use(rendered);
    } finally {
      share.release();
    }
  }

  async #render(
    message: LoadedMessage,
    share: ByteShare,
    tenant: LoadedTenant | undefined,
  ): Promise<Omit<Rendered, "route">> {
    const { app, store, traces } = this.#parts;
    const content = message.content ?? (await this.#retrying(() => store.loadContent(message.state.id)))!;
    if (content.rendered !== null) return { email: decode(content.rendered) as FilledOutEmail };
    const { payload, ...options } = decode(content.input!) as StoredInput;
    const email = await traces.render(message, () =>
      app.render(message.emailId, payload, {
        ...options,
        locale: message.locale,
        envelope: message.envelope,
        loadedTenant: tenant,
        signal: this.#signals.aborting,
      }),
    );
    // A small payload can make a large email, as when the controller attaches a file.
    await share.growTo(storedBytes(email));
    return { email, toStore: { subject: email.subject, encoded: encode(email) } };
  }

  async #send(task: Task, rendered: Rendered, pace: Pace): Promise<MessageState | undefined> {
    const { job, message } = task;
    const { account } = rendered.route;
    const permit = this.#pauses.admit({
      account: account.name,
      provider: account.provider.name,
      messageId: message.state.id,
    });
    if (!permit) return message.state;

    let begun: MessageState | undefined;
    let result: SendOutcome | undefined;
    try {
      begun = await this.#begin(task, rendered);
      if (!begun || !hasAttempt(begun, job)) return begun;
      if (maySend(begun, job) && !this.#signals.aborting.aborted) {
        const sending = { ...message, state: begun };
        result = await this.#parts.traces.attempt(sending, account.provider.name, () =>
          callProvider(this.#parts, {
            ...rendered,
            message: sending,
            aborting: this.#signals.aborting,
            onRateLimit: pace.holdBack,
          }),
        );
      }
    } finally {
      this.#pauses.record(permit, result);
    }
    const heldUp = `${nameEmail(message.emailId)} was not sent: its worker was held up or stopped first.`;
    result ??= failure("retryable", "aborted", heldUp);
    return this.#finish(begun, finishSend(job, { ...this.#parts.settings, account }, result), result);
  }

  #begin({ job, message }: Task, { toStore, route }: Rendered): Promise<MessageState | undefined> {
    const { account, defaults } = route;
    return this.#retrying(async () => {
      // Asked again, because a render, the rate limit or an outage may have taken long.
      const suppressedRecipients = await this.#suppressed.add(message);
      const transition = withoutRecipients(message.envelope, suppressedRecipients)
        ? beginSend(
            job,
            { ...this.#parts.settings, account },
            { rendered: toStore, suppressedRecipients, defaults },
          )
        : suppress(job, suppressedRecipients);
      return this.#parts.store.change(message.state, transition);
    });
  }

  /** Holds on to the outcome for as long as the database is away: nobody else knows it. */
  async #finish(
    state: MessageState,
    transition: Transition,
    { sentEnvelope: _addresses, ...result }: SendOutcome,
  ): Promise<MessageState | undefined> {
    const unstored = (): void =>
      this.#parts.logger.error(
        { id: state.id, ...result },
        `The outcome of message ${state.id} was "${result.outcome}", and the worker stopped before it could store that.`,
      );
    this.#signals.leaving.addEventListener("abort", unstored);
    try {
      return await this.#change(state, transition);
    } finally {
      this.#signals.leaving.removeEventListener("abort", unstored);
    }
  }

  /** For a change that is made without loading the message's tenant. */
  #policy({ tenant }: MessageState): Policy {
    const { provider } = this.#parts.app;
    const account =
      provider && tenant === undefined ? { name: APP_ACCOUNT, id: provider.accountId, provider } : undefined;
    return { ...this.#parts.settings, account };
  }

  #change(state: MessageState, transition: Transition): Promise<MessageState | undefined> {
    return this.#retrying(() => this.#parts.store.change(state, transition));
  }

  #retrying<Result>(query: () => Promise<Result>): Promise<Result> {
    return this.#retry.untilDone(query, this.#signals.leaving);
  }
}
