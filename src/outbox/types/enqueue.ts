import type { EmailController, EmailRef, PayloadOf } from "../../app/controller.js";
import type { AttachmentInput, EnvelopeInput } from "../../core/message.js";

/** An open transaction of the caller's on the outbox's PostgreSQL database. */
export type CallerTransaction =
  /** A `pg` client. */
  | { query(text: string, values: unknown[]): Promise<{ rows: unknown[] }> }
  /** A Kysely transaction. */
  | { executeQuery(query: never): Promise<{ rows: unknown[] }> }
  /** What pg-boss's `fromDrizzle`, `fromKnex` and `fromPrisma` give. */
  | { executeSql(text: string, values?: unknown[]): Promise<{ rows: unknown[] }> };

/** The options of `enqueue`. */
export interface EnqueueOptions {
  /** The tenant that the message is sent for. Only this id is stored, and keys hold within it. */
  tenant?: string | undefined;
  /** Names the message while it waits. Another under the same key cancels it and takes its place. */
  key?: string | undefined;
  /** A message that has not been sent by then is cancelled, with the error code `expired`, even if it was not yet due. */
  expiresAt?: Date | undefined;
  /** The reader's locale, such as `de-AT`. */
  locale?: string | undefined;
  /** The reader's time zone, such as `Europe/Berlin`. */
  timeZone?: string | undefined;
  /** Files to attach after the controller's own. */
  attachments?: readonly AttachmentInput[] | undefined;
  /** A whole number; higher goes first. Default: 0. */
  priority?: number | undefined;
  /** The same as the envelope's `sendAt`. */
  sendAt?: Date | undefined;
  /** The same as the envelope's `idempotencyKey`. */
  idempotencyKey?: string | undefined;
  /** Stores the message in this transaction, so that it is sent only if the transaction commits. */
  transaction?: CallerTransaction | undefined;
}

/** One of many messages that each name their email. */
export interface EnqueueItem<Email extends EmailController = EmailController> extends Omit<
  EnqueueOptions,
  "transaction"
> {
  email: EmailRef<Email>;
  payload?: PayloadOf<Email>;
  envelope: EnvelopeInput;
}

/** One of many messages of the same email. */
export type EnqueueEntry<Email extends EmailController = EmailController> = Omit<EnqueueItem<Email>, "email">;

/** Holds for each message that does not say otherwise. */
export type EnqueueManyOptions = Omit<EnqueueOptions, "idempotencyKey" | "key">;

/** A message that is stored. */
export interface Enqueued {
  id: string;
}

/** One of the `items` in a digest's payload. */
export type DigestItem<Email> =
  PayloadOf<Email> extends { items?: readonly (infer Item)[] | undefined } ? Item : unknown;

/** A digest's payload without its `items`. */
export type DigestPayload<Email> = object &
  (unknown extends PayloadOf<Email> ? unknown : Omit<PayloadOf<Email>, "items">);

/** The options of `collect`. Only `key`, `tenant`, `maxItems`, `idempotencyKey` and `transaction` matter to a digest that is open. */
export interface CollectOptions<Payload = object> extends Omit<
  EnqueueOptions,
  "key" | "sendAt" | "idempotencyKey"
> {
  /** Names the digest, such as `digest-${userId}`. */
  key: string;
  /** How long a new digest stays open. */
  windowMs: number;
  /** A digest with this many items is due at once, and the next item opens another. Default: 1,000. */
  maxItems?: number | undefined;
  /** The rest of the payload, beside `items`. */
  payload?: Payload | undefined;
  /** Names this item. The same call again adds nothing, and gives the digest that has the item. */
  idempotencyKey?: string | undefined;
}
