// Works out, for one attempt, which account sends a rendered message and with what envelope.
import type { EmailApp } from "../../app/email-app.js";
import { internalsOf } from "../../app/internals.js";
import type { LoadedTenant } from "../../app/tenants/loaded-tenant.js";
import type { Envelope, FilledOutEmail } from "../../core/message.js";
import { withOutboxId } from "../../delivery/outbox-id.js";
import { type Account, accountFor } from "../account.js";
import { withoutRecipients } from "../addresses.js";
import type { History, MessageState } from "../message-state.js";
import type { LoadedMessage } from "../message-store.js";
import { stableEnvelope } from "../stable-envelope.js";
import { encodeCanonical } from "../stored-value.js";
import { attemptsInDoubt } from "./transitions.js";

export interface Route {
  tenant: LoadedTenant | undefined;
  account: Account;
  envelope: Envelope;
  /** Those fields of `envelope` that were not queued with it. */
  defaults: History["defaults"];
}

const differ = (a: unknown, b: unknown): boolean => a !== b && encodeCanonical(a) !== encodeCanonical(b);

function wasAttemptedUnderSchema1({ attempts }: MessageState): boolean {
  return attempts.some(({ provider, account }) => provider !== undefined && account === undefined);
}

export function routeOf(
  app: EmailApp,
  message: LoadedMessage,
  email: FilledOutEmail,
  tenant: LoadedTenant | undefined,
): Route {
  const { router } = internalsOf(app);
  const { state, emailId, envelope: queued } = message;
  const account = accountFor(router.requireProvider(emailId, tenant), tenant);

  // A provider drops a repeat only if the request is the same. Other retries take up a sender that has been mended.
  const isFixed = attemptsInDoubt(state).length > 0 || wasAttemptedUnderSchema1(state);
  const yieldsSender = !message.isFromGiven && email.envelopeDefaults?.from;
  const given = isFixed
    ? { ...queued, ...state.defaults }
    : yieldsSender
      ? { ...queued, from: undefined }
      : queued;
  const isComplete = given.from !== undefined && !tenant && !email.envelopeDefaults;
  const envelope = isComplete ? (given as Envelope) : router.completeEnvelope(given, email, emailId, tenant);
  const added = Object.entries(envelope).filter(([field, value]) =>
    differ(value, Reflect.get(queued, field)),
  );
  return { tenant, account, envelope, defaults: added.length > 0 ? Object.fromEntries(added) : undefined };
}

/** The envelope for `deliver`: less the suppressed recipients, and with the same key on every attempt. */
export function toProvider(state: MessageState, route: Route, email: FilledOutEmail): Envelope {
  const addressed = withoutRecipients(route.envelope, state.suppressedRecipients)!;
  if (wasAttemptedUnderSchema1(state)) return stableEnvelope(state.id, addressed, email);
  const { sendAt: _passed, idempotencyKey = state.id, ...envelope } = addressed;
  return withOutboxId(route.account.provider, { ...envelope, idempotencyKey }, state.id);
}

/** The sender and recipients that went out, if `beforeSend` changed any of them. */
export function changedByHooks(given: Envelope, { from, to, cc, bcc }: Envelope): History["sentEnvelope"] {
  const isChanged =
    differ(from, given.from) || differ(to, given.to) || differ(cc, given.cc) || differ(bcc, given.bcc);
  if (!isChanged) return undefined;
  return { from, to, ...(cc && { cc }), ...(bcc && { bcc }) };
}
