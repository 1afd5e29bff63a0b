import type { OutboxPolicy } from "../app/controller.js";
import type { EmailApp } from "../app/email-app.js";
import { internalsOf } from "../app/internals.js";
import type { MountedEmail } from "../app/mounted-email.js";
import { invalidPayload } from "../app/payload/schema.js";
import type { LoadedTenant } from "../app/tenants/loaded-tenant.js";
import { EmailError, nameEmail } from "../core/errors.js";
import { enforceLimit } from "../core/limits.js";
import { type AnyIterable, mapInOrder } from "../core/map-in-order.js";
import type { Envelope, EnvelopeInput } from "../core/message.js";
import { NO_SENDER_YET, parseEnvelope } from "../delivery/index.js";
import { valueOrThrow } from "../delivery/message/parsed.js";
import { attachmentIssues } from "../delivery/message/prepare.js";
import { attachmentBytes, checkAttachments, toAttachment } from "../render/attachments.js";
import { checkNumber, keysOf, noSuchKey, unknownKeys } from "../core/options.js";
import { hashOf } from "./database/storable.js";
import type { MessageRow } from "./database/tables.js";
import type { StoredInput } from "./message-state.js";
import { encodeHistory } from "./message-writes.js";
import { orderedId } from "./ordered-id.js";
import type { SenderCheck } from "./sender-check.js";
import { encodeEnvelope } from "./stored-envelope.js";
import { decode, encode, encodeCanonical, UnstorableValue } from "./stored-value.js";
import { checkTenant, hashIdempotencyKey, hashKey } from "./tenant.js";
import type { EnqueueItem, EnqueueOptions } from "./types.js";

export type NewMessage = Omit<
  MessageRow,
  | "subject"
  | "provider_message_id"
  | "rendered"
  | "purged_at"
  | "sent_to"
  | "account"
  | "delivery"
  | "delivery_reason"
>;

const PRIORITIES = { min: -(2 ** 31), max: 2 ** 31 - 1, whole: true };
const VALIDATIONS_AT_ONCE = 8;
const LAST_YEAR = 9999;
const LONGEST_TENANT_WAIT_MS = 1000;
const FIELDS_OF_SCHEMA_1 = [
  "from",
  "to",
  "cc",
  "bcc",
  "replyTo",
  "tags",
  "idempotencyKey",
  "messageId",
  "sendAt",
];
const POLICY_FIELDS = keysOf<OutboxPolicy>({ expiresInMs: 0, sensitive: 0 });
const ARGUMENTS = ["email", "payload", "envelope"];
const OPTIONS = keysOf<EnqueueOptions>({
  idempotencyKey: 0,
  key: 0,
  tenant: 0,
  sendAt: 0,
  expiresAt: 0,
  priority: 0,
  locale: 0,
  timeZone: 0,
  attachments: 0,
  transaction: 0,
});
const NO_HISTORY = encodeHistory({ attempts: [], forgiven: 0, suppressedRecipients: [] });

/** Validates the payload as the worker will see it: after the round trip through storage. */
async function encodeInput(
  email: MountedEmail,
  input: StoredInput,
  locale: string | undefined,
): Promise<string> {
  const validate = ({ payload, timeZone }: StoredInput): Promise<void> =>
    email.validate(payload, { locale, timeZone });
  try {
    const encoded = encode(input);
    await validate(decode(encoded) as StoredInput);
    return encoded;
  } catch (error) {
    await validate(input);
    const paths =
      error instanceof UnstorableValue
        ? [error.path.slice(1)]
        : (error as EmailError).issues?.map(({ path }) => path);
    if (!paths) throw error;
    const what = error instanceof UnstorableValue ? error.what : "An instance of a class";
    const message = `${what} cannot be queued. Give plain data: objects, arrays, text, numbers, dates and bytes.`;
    throw invalidPayload(
      email.id,
      paths.map((path) => ({ code: "custom", path, message })),
      error,
    );
  }
}

/** A misspelt `sendAt` would send at once. */
function refuseUnknownOptions(item: EnqueueItem, emailId: string): void {
  const [stray] = unknownKeys(item, [...OPTIONS, ...ARGUMENTS]);
  if (stray === undefined) return;
  const message = `${nameEmail(emailId)} cannot be queued: it has ${noSuchKey(stray, OPTIONS)}`;
  throw new EmailError("invalid_message", message, { emailId });
}

function withOptions({ envelope, sendAt, idempotencyKey }: EnqueueItem): EnvelopeInput {
  if (typeof envelope !== "object" || envelope === null || (sendAt ?? idempotencyKey) === undefined)
    return envelope;
  return {
    ...envelope,
    sendAt: envelope.sendAt ?? sendAt,
    idempotencyKey: envelope.idempotencyKey ?? idempotencyKey,
  };
}

/** A list of one address says the same as that address. */
function unlisted(envelope: EnvelopeInput): object {
  const fields = Object.entries<unknown>({ ...envelope });
  return Object.fromEntries(
    fields.map(([field, value]) => [field, Array.isArray(value) && value.length === 1 ? value[0] : value]),
  );
}

export interface EnqueueContext {
  /** The span of this call, as a `traceparent`. */
  traceContext: string | null;
  app: EmailApp;
  /** Only then is the app's provider known to be one that sends: a worker elsewhere may have another. */
  hasWorker: boolean;
  /** Missing in the caller's transaction, whose rows a controller could not see, and whose locks it might wait for. */
  senderCheck: SenderCheck | undefined;
  /** Gives nothing for a tenant that only a worker will be able to load. */
  peekAtTenant(id: string): Promise<LoadedTenant | undefined>;
}

/**
 * For one call. A tenant is loaded only to refuse a mistake early, so a `load` that fails or is slow loses no mail.
 * Neither does one that finds nobody while the caller is in a transaction, which may be the one that makes the tenant.
 */
export function enqueueContext(
  call: Omit<EnqueueContext, "peekAtTenant">,
  inTransaction: boolean,
): EnqueueContext {
  const loads = new Map<string, Promise<LoadedTenant | undefined>>();
  const load = (id: string): Promise<LoadedTenant | undefined> => {
    const { tenants } = internalsOf(call.app);
    return tenants
      .get(id, { signal: AbortSignal.timeout(LONGEST_TENANT_WAIT_MS) })
      .catch((error: unknown) => {
        const isUnknown = error instanceof EmailError && error.code === "unknown_tenant";
        if (isUnknown && !(inTransaction && tenants.enabled)) throw error;
        return undefined;
      });
  };
  return { ...call, peekAtTenant: (id) => loads.get(id) ?? loads.set(id, load(id)).get(id)! };
}

function checkTime(name: string, time: unknown, emailId: string): void {
  if (
    time === undefined ||
    (time instanceof Date && time.getUTCFullYear() > 0 && time.getUTCFullYear() <= LAST_YEAR)
  )
    return;
  const message = `${nameEmail(emailId)} cannot be queued: "${name}" is not a valid Date, or is after the year ${LAST_YEAR}. Give an earlier time.`;
  throw new EmailError("invalid_message", message, { emailId });
}

/** A misspelt `sensitive` would keep a secret for a month. */
function policyOf({ id, controller: { outboxPolicy = {} } }: MountedEmail): OutboxPolicy {
  const [stray] = unknownKeys(outboxPolicy, POLICY_FIELDS);
  if (stray === undefined) return outboxPolicy;
  const message = `${nameEmail(id)} cannot be queued: its outboxPolicy has ${noSuchKey(stray, POLICY_FIELDS)}`;
  throw new EmailError("invalid_config", message, { emailId: id });
}

/** The earlier of the caller's time and the controller's. */
async function expiryOf(
  { id, controller }: MountedEmail,
  { payload, expiresAt }: EnqueueItem,
  dueAt: Date,
): Promise<Date | null> {
  checkTime("expiresAt", expiresAt, id);
  const policy = controller.outboxPolicy?.expiresInMs;
  if (policy === undefined) return expiresAt ?? null;
  const lifeMs =
    typeof policy === "function" ? policy((await controller.payload?.parseAsync(payload)) as never) : policy;
  checkNumber(`${nameEmail(id)} cannot be queued: outboxPolicy.expiresInMs`, lifeMs, { above: 0 });
  return new Date(Math.min(dueAt.getTime() + lifeMs, expiresAt?.getTime() ?? Date.UTC(LAST_YEAR, 11, 31)));
}

/** Throws what the send would, such as for a line break in a file's name, or tags for a provider that has none. */
async function checkAhead(
  { app, hasWorker }: EnqueueContext,
  { attachments, tenant: tenantId }: EnqueueItem,
  draft: { emailId: string; envelope: Envelope; tenant: LoadedTenant | undefined },
): Promise<void> {
  const { emailId, envelope, tenant } = draft;
  if (attachments) {
    checkAttachments(attachments, emailId);
    enforceLimit(app.limits, "attachmentBytes", attachmentBytes(attachments), emailId);
  }
  const files = await Promise.all(attachments?.map(toAttachment) ?? []);
  const [issue] = attachmentIssues(files, emailId);
  if (issue) throw new EmailError("invalid_message", issue.message, { emailId });
  if (!hasWorker || (tenantId !== undefined && !tenant)) return;
  const email = { subject: "", html: "", text: "-", headers: {}, attachments: files, warnings: [] };
  internalsOf(app).dispatcher.checkAhead(
    { email, envelope: { ...envelope, sendAt: undefined }, emailId },
    tenant,
  );
}

/** Checks all that can be checked before a worker has the message, and gives the row to store. `delayMs` is a digest's window. */
export async function newMessage(
  context: EnqueueContext,
  item: EnqueueItem,
  delayMs = 0,
): Promise<NewMessage> {
  const id = orderedId();
  const email = context.app.email(item.email);
  const { payload, locale, timeZone, key, priority = 0 } = item;
  refuseUnknownOptions(item, email.id);
  checkNumber(`${nameEmail(email.id)} cannot be queued: priority`, priority, PRIORITIES, "invalid_message");
  const loadedTenant = item.tenant == null ? undefined : await context.peekAtTenant(item.tenant);
  const tenant = checkTenant(item.tenant ?? undefined);

  const given = withOptions(item);
  const draft = valueOrThrow(
    internalsOf(context.app).router.readDraft(given, email.id, loadedTenant),
    email.id,
  );
  const { recipients, idempotencyKey, sendAt } = parseEnvelope(draft, email.id);
  checkTime("sendAt", sendAt, email.id);
  await checkAhead(
    context,
    { ...item, tenant },
    { emailId: email.id, envelope: draft, tenant: loadedTenant },
  );
  // The default sender is kept, to show until the message is sent. A worker looks a tenant's up again.
  const envelope: EnvelopeInput = { ...draft };
  if (given.replyTo == null) delete envelope.replyTo;
  if (given.from == null && (draft.from === NO_SENDER_YET || (tenant && !loadedTenant))) delete envelope.from;

  const attachments = item.attachments?.length === 0 ? undefined : item.attachments;
  const input: StoredInput = { payload, ...(timeZone && { timeZone }), ...(attachments && { attachments }) };
  const stored = {
    envelope: encodeEnvelope(envelope, tenant),
    input: await encodeInput(email, input, locale),
  };
  if (draft.from === NO_SENDER_YET && (tenant === undefined || loadedTenant))
    await context.senderCheck?.require(email.id, item, { envelope: given, loadedTenant });
  // The default sender is left out: a deploy that changes it must not turn a repeat into a conflict.
  const content = [email.id, input, locale, unlisted({ ...envelope, from: given.from })];
  const now = new Date();
  const dueAt = sendAt ?? new Date(now.getTime() + delayMs);
  const ofSchema2 = {
    tenant: tenant ?? null,
    message_key: key === undefined ? null : hashKey("message", key, tenant),
    expires_at: await expiryOf(email, item, dueAt),
    sensitive: policyOf(email).sensitive ? true : null,
  };
  const needsSchema2 =
    Object.values(ofSchema2).some((value) => value !== null) ||
    Object.keys(envelope).some((field) => !FIELDS_OF_SCHEMA_1.includes(field)) ||
    envelope.from === undefined ||
    email.controller.view === null ||
    attachments?.some(({ encoding }) => encoding);
  return {
    id,
    version: 0,
    status: "queued",
    job_id: id,
    needs_schema: needsSchema2 ? 2 : null,
    from_given: given.from != null,
    email_id: email.id,
    category: email.category ?? null,
    locale: locale ?? null,
    priority,
    key_hash: idempotencyKey ? hashIdempotencyKey(idempotencyKey, tenant) : null,
    fingerprint: idempotencyKey ? hashOf(encodeCanonical(content)) : null,
    recipients: recipients.map((address) => address.toLowerCase()),
    history: NO_HISTORY,
    trace_context: context.traceContext,
    created_at: now,
    updated_at: now,
    due_at: dueAt,
    ...stored,
    ...ofSchema2,
  };
}

export function isIterable(value: unknown): value is AnyIterable<EnqueueItem> {
  return (
    typeof value === "object" && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value)
  );
}

/** Says which of many messages an error is about. */
function atIndex(error: unknown, index: number): unknown {
  if (!(error instanceof EmailError)) return error;
  const { code, message, emailId, issues } = error;
  return new EmailError(code, `Nothing was queued, because of the message at index ${index}. ${message}`, {
    cause: error,
    emailId,
    issues,
  });
}

/** `shared` holds for each item that does not say otherwise. */
export async function newMessages(
  context: EnqueueContext,
  items: unknown,
  shared: Partial<EnqueueItem>,
): Promise<NewMessage[]> {
  if (!isIterable(items)) {
    throw new EmailError(
      "invalid_message",
      "enqueueMany takes an email and a list of { payload, envelope }, or a list of { email, payload, envelope }.",
    );
  }
  const prepare = async (item: EnqueueItem, index: number): Promise<NewMessage> => {
    const own = Object.entries(item ?? {}).filter(
      ([name, value]) => value !== undefined && (name !== "tenant" || value !== null),
    );
    try {
      if (shared.tenant != null && (item?.tenant ?? shared.tenant) !== shared.tenant)
        throw new EmailError("invalid_message", "Its tenant is not the call's. Give only one.");
      return await newMessage(context, { ...shared, ...Object.fromEntries(own) } as EnqueueItem);
    } catch (error) {
      throw atIndex(error, index);
    }
  };
  const messages: NewMessage[] = [];
  for await (const message of mapInOrder(items, VALIDATIONS_AT_ONCE, prepare)) messages.push(message);
  return messages;
}
