// Turns a row into a `MessageState`, and a `Change` into an update of the row and a job in the queue.
import type { Expression, SqlBool } from "kysely";
import { recipientsOf } from "./addresses.js";
import type { JobQueue, NewJob } from "./database/job-queue.js";
import { run, type Session } from "./database/session.js";
import { indexable, storableJson } from "./database/storable.js";
import { builder, type MessageRow, SCHEMA } from "./database/tables.js";
import {
  type Change,
  hasExpired,
  type History,
  type MessageState,
  type Transition,
} from "./message-state.js";
import { withoutErased, withoutSecrets } from "./redact.js";
import { decode, encode } from "./stored-value.js";

export interface Write extends Pick<Change, "rendered" | "input"> {
  before: MessageState;
  after: MessageState;
}

export const STATE_COLUMNS = [
  "id",
  "version",
  "status",
  "job_id",
  "priority",
  "due_at",
  "purged_at",
  "history",
  "tenant",
  "needs_schema",
  "expires_at",
  "sensitive",
] as const;

const HIGHEST_PRIORITY = 2 ** 31 - 1;

const unlessPurged = (column: keyof MessageRow): string =>
  `${column} = case when given.purged_at is null then coalesce(given.${column}, message.${column}) end`;

// Each send runs this twice, so it is written once and not built for each call.
const UPDATE = `
  update "${SCHEMA}".messages as message set
    version = given.version, status = given.status, job_id = given.job_id, due_at = given.due_at,
    history = given.history, provider_message_id = given.provider_message_id, needs_schema = given.needs_schema,
    account = given.account, sent_to = given.sent_to,
    ${unlessPurged("input")}, ${unlessPurged("rendered")}, ${unlessPurged("subject")}, ${unlessPurged("fingerprint")},
    purged_at = coalesce(message.purged_at, given.purged_at), updated_at = $3
  from json_populate_recordset(null::${SCHEMA}.messages, $1::text::json) as given
  where message.id = given.id and message.version = given.version - 1 and message.id = any(array(
    select id from ${SCHEMA}.messages where id = any($2::uuid[]) for no key update skip locked))
  returning message.id, message.status <> 'sending' and exists (
    select from ${SCHEMA}.events as event
    where event.message_id = message.id or event.provider_message_id = message.provider_message_id) as has_events`;

export function toState(row: Pick<MessageRow, (typeof STATE_COLUMNS)[number]>): MessageState {
  return {
    id: row.id,
    version: row.version,
    priority: row.priority,
    purged: row.purged_at !== null,
    status: row.status,
    jobId: row.job_id,
    dueAt: row.due_at && new Date(row.due_at),
    tenant: row.tenant ?? undefined,
    needsSchema2: row.needs_schema !== null,
    expiresAt: row.expires_at ? new Date(row.expires_at) : undefined,
    sensitive: row.sensitive === true,
    // V8 is several times slower to add fields after a spread than before it.
    ...(decode(row.history) as History),
  };
}

const OPTIONAL_HISTORY = [
  "receipt",
  "defaults",
  "sentEnvelope",
  "stoppedBy",
  "isOpen",
  "isReplaced",
  "erasure",
] as const;

export function encodeHistory(history: History): string {
  const { attempts, forgiven, suppressedRecipients, openRenders } = history;
  const stored: Record<string, unknown> = { attempts, forgiven, suppressedRecipients };
  for (const field of OPTIONAL_HISTORY) if (history[field] !== undefined) stored[field] = history[field];
  if (openRenders?.length) stored.openRenders = openRenders;
  return encode(stored);
}

/** Whether a sensitive message has no more use for its content. One in doubt keeps it for a retry only if it will expire. */
function isSpent(state: MessageState): boolean {
  const { status, jobId, expiresAt } = state;
  if (status === "sent" || status === "cancelled") return true;
  return jobId === null && (hasExpired(state) || (status === "unknown" && !expiresAt));
}

export function toWrite(before: MessageState, { rendered, input, ...fields }: Change): Write {
  let after: MessageState = { ...before, ...fields, version: before.version + 1 };
  if (after.sensitive && isSpent(after)) after = { ...after, ...withoutSecrets(after), purged: true };
  // A send that was under way during an erasure ends with a receipt that names the address.
  if (after.erasure) after = { ...after, ...withoutErased(after), purged: true };
  return { before, after, rendered, input };
}

function toRow({ before, after, rendered, input }: Write): Partial<MessageRow> {
  return {
    id: after.id,
    version: after.version,
    status: after.status,
    job_id: after.jobId,
    due_at: after.dueAt,
    history: encodeHistory(after),
    provider_message_id: after.receipt?.messageId ? indexable(after.receipt.messageId) : null,
    subject: after.sensitive ? null : rendered?.subject,
    rendered: rendered?.encoded,
    input,
    purged_at: after.purged && !before.purged ? new Date() : null,
    needs_schema: after.needsSchema2 ? 2 : null,
    account: after.attempts.findLast(({ provider }) => provider)?.account,
    sent_to: after.sentEnvelope && recipientsOf(after.sentEnvelope),
  };
}

export function newJobOf({ before, after }: Write): NewJob[] {
  if (after.jobId === null || after.jobId === before.jobId) return [];
  const startAfter = Math.max(0, after.dueAt!.getTime() - Date.now()) / 1000;
  // A message in doubt goes ahead of its campaign, as the provider drops a repeat only for a limited time.
  const isInDoubt = after.attempts.slice(after.forgiven).some(({ outcome }) => outcome === "unknown");
  const priority = Math.min(after.priority + Number(isInDoubt), HIGHEST_PRIORITY);
  const { jobId: id, id: messageId, tenant, needsSchema2 = false } = after;
  return [{ id, messageId, tenant, needsSchema2, priority, startAfter }];
}

/**
 * The compare-and-set. For each message that was written, it gives whether a provider has reported on it already.
 * A row that another transaction has locked counts as lost: a caller's open transaction must not hold up a whole batch.
 */
export async function updateMessages(
  session: Session,
  writes: readonly Write[],
): Promise<Map<string, boolean>> {
  const ids = writes.map(({ after }) => after.id);
  const { rows } = await session.executeSql(UPDATE, [storableJson(writes.map(toRow)), ids, new Date()]);
  return new Map(
    (rows as { id: string; has_events: boolean }[]).map(({ id, has_events }) => [id, has_events]),
  );
}

/** Reads the messages that meet `condition`, in the order of their ids, and locks them until the transaction ends. */
export async function lockMessages(
  session: Session,
  condition: Expression<SqlBool>,
  { limit, skipLocked }: { limit?: number; skipLocked?: boolean } = {},
): Promise<MessageState[]> {
  let query = builder
    .selectFrom("messages")
    .select(STATE_COLUMNS)
    .where(condition)
    .orderBy("id")
    .forNoKeyUpdate();
  if (limit) query = query.limit(limit);
  return (await run(session, skipLocked ? query.skipLocked() : query)).map(toState);
}

/** Applies `transition` to messages that the session has locked, and gives the new state of those that it changed. */
export async function changeLocked(
  jobs: JobQueue,
  session: Session,
  states: readonly MessageState[],
  transition: Transition,
): Promise<MessageState[]> {
  const writes = states.flatMap((state) => {
    const change = transition(state);
    return change ? [toWrite(state, change)] : [];
  });
  if (writes.length === 0) return [];
  await updateMessages(session, writes);
  await jobs.add(session, writes.flatMap(newJobOf));
  return writes.map(({ after }) => after);
}
