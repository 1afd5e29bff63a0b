import {
  type AliasedRawBuilder,
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type RawBuilder,
  sql,
  type SqlBool,
} from "kysely";
import { storable, storableJson } from "./storable.js";
import type { DeliveryState, MessageStatus, Pause, SuppressionReason } from "../types.js";

export const SCHEMA = "mountaineer_email";
export const JOB_SCHEMA = `${SCHEMA}_jobs`;

export interface MessageRow {
  /** Sorts by time of creation. */
  id: string;
  /** Goes up with every change, and a change is written only over the version that it was made from. */
  version: number;
  status: MessageStatus;
  /** The one job that may act on the message. Set exactly while it is `queued` or `sending`. */
  job_id: string | null;
  email_id: string;
  category: string | null;
  locale: string | null;
  priority: number;
  /** A hash of the tenant and the idempotency key, which may itself be too long for an index. */
  key_hash: string | null;
  /** A hash of the content, which tells a repeat from a conflict even after the purge. */
  fingerprint: string | null;
  recipients: string[];
  subject: string | null;
  provider_message_id: string | null;
  // These four hold what `encode` gives. They are text because jsonb refuses NUL.
  envelope: string;
  input: string | null;
  rendered: string | null;
  history: string;
  created_at: Date;
  updated_at: Date;
  due_at: Date | null;
  purged_at: Date | null;
  // The code of schema 1 leaves the rest null.
  /** 2 for a message that a worker of schema 1 would send wrongly. Its jobs go in a queue that such a worker never reads. */
  needs_schema: 2 | null;
  tenant: string | null;
  /** False when the envelope's `from` is only a default, which a worker looks up again. Null counts as true. */
  from_given: boolean | null;
  /** The recipients that the provider was given, where a hook changed them. */
  sent_to: string[] | null;
  /** The account of the latest attempt. Null counts as the app's. */
  account: string | null;
  /** A hash of the tenant and the `key`. */
  message_key: string | null;
  expires_at: Date | null;
  sensitive: boolean | null;
  delivery: DeliveryState | null;
  delivery_reason: string | null;
  /** Links the worker's spans to the request that queued the message. */
  trace_context: string | null;
}

/** Says which message a key names. Whoever changes what waits under a key locks its row first. */
export interface KeyRow {
  /** A `message_key`, or a hash of the idempotency key of a digest's item. */
  hash: string;
  message_id: string | null;
  /** A hash of a digest's item, which tells a repeat from a conflict. */
  fingerprint: string | null;
}

export interface EventRow {
  provider: string;
  /** With the tenant folded in, as one account's event is no repeat of another's. */
  id: string;
  provider_message_id: string | null;
  /** The event without `raw`, encoded. Null in a row that only remembers an id, and belongs to no message. */
  event: string | null;
  raw: string | null;
  occurred_at: Date;
  received_at: Date;
  /** The tenant on whose own webhook it came. */
  tenant: string | null;
  /** The message that the provider's metadata names. */
  message_id: string | null;
  /** Null until the event has had its effect on its message, which may get its receipt only later. */
  is_applied: boolean | null;
}

export interface SuppressionRow {
  id: string;
  /** A salted hash once the address is erased. */
  address: string;
  /** Empty for all mail. The tenant is folded in, as the address and this are unique together. */
  category: string;
  reason: SuppressionReason;
  detail: string | null;
  created_at: Date;
  tenant: string | null;
}

/** One worker's pause of one account. */
export interface PauseRow extends Pick<Pause, "account" | "provider" | "cause" | "reason" | "since"> {
  worker: string;
  tenant: string | null;
  next_probe_at: Date;
  /** A worker keeps writing its rows, so an old one is a dead worker's. */
  seen_at: Date;
}

export interface Tables {
  messages: MessageRow;
  events: EventRow;
  suppressions: SuppressionRow;
  keys: KeyRow;
  pauses: PauseRow;
  /** When a tenant's next send may start, on any worker. */
  tenant_rates: { tenant: string; next_send_at: Date };
  /** The signed links that work once and have been used. A row can go when its link has expired. */
  used_links: { hash: string; used_at: Date; expires_at: Date | null };
  settings: { name: "erasure_salt"; value: string };
  migrations: { version: number; applied_at: Date };
}

/** Builds queries and runs none: `run` gives them to a pool, to PGlite or to the caller's transaction. */
export const builder = new Kysely<Tables>({
  dialect: {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (database) => new PostgresIntrospector(database),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  },
}).withSchema(SCHEMA);

/** Many rows as one parameter, which costs far less than a parameter for each value. It goes by the name `given`. */
export function givenRows<Table extends keyof Tables>(
  table: Table,
  rows: readonly Partial<Tables[Table]>[],
): AliasedRawBuilder<Tables[Table], "given"> {
  const json = storableJson(rows);
  return sql<Tables[Table]>`json_populate_recordset(null::${sql.id(SCHEMA, table)}, ${json}::text::json)`.as(
    "given",
  );
}

/** `in`, with the list as one parameter. */
export function isAnyOf(
  column: string,
  type: "uuid" | "text",
  values: readonly string[],
): RawBuilder<SqlBool> {
  return sql`${sql.ref(column)} = any(${values.map(storable)}::${sql.raw(type)}[])`;
}

/** A `like` pattern for any text that holds `part`. */
export function containing(part: string): string {
  return `%${storable(part).replace(/[\\%_]/g, "\\$&")}%`;
}
