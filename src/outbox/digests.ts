// A digest is an ordinary queued message whose `items` grow. Adding an item and a worker's closing of the digest both
// change the row's version, so an item is either in what the worker reads or finds the digest closed.
import { EmailError, nameEmail } from "../core/errors.js";
import { isRecord } from "../core/objects.js";
import { checkNumber } from "../core/options.js";
import { DAY_MS } from "../core/timers.js";
import type { EnvelopeInput } from "../core/message.js";
import type { EmailController, EmailRef } from "../app/controller.js";
import { inTransaction } from "./database/caller-transaction.js";
import { requireRoom, run, type Session } from "./database/session.js";
import { hashOf } from "./database/storable.js";
import type { Storage } from "./database/storage.js";
import { builder, isAnyOf } from "./database/tables.js";
import { storeAll } from "./intake.js";
import { assignKeys, lockKeys } from "./keys.js";
import { type Change, hasExpired, type MessageState, queueAt, type StoredInput } from "./message-state.js";
import { changeLocked, encodeHistory, lockMessages } from "./message-writes.js";
import { type EnqueueContext, newMessage, type NewMessage } from "./new-message.js";
import { decode, encode, encodeCanonical } from "./stored-value.js";
import { hashKey } from "./tenant.js";
import type { CollectOptions } from "./types.js";

export interface Collected {
  email: EmailRef;
  item: unknown;
  envelope: EnvelopeInput;
  options: CollectOptions;
}

/** What one call of `collect` has checked, and has yet to store. */
interface Addition {
  /** A digest of this item alone, for when none is open. */
  opening: NewMessage;
  item: unknown;
  maxItems: number;
  fits(input: StoredInput): Promise<boolean>;
}

const MOST_ITEMS = 1000;

const closeNow = (): Change => ({ ...queueAt(new Date()), isOpen: false });

/** Adds the item if it belongs with the digest's others. If not, the digest goes at once, so that none of them is lost. */
async function addToOpen(
  { jobs }: Storage,
  session: Session,
  digest: MessageState,
  addition: Addition,
): Promise<boolean> {
  const { opening, item, maxItems } = addition;
  const [row] = await run(
    session,
    builder.selectFrom("messages").select(["email_id", "recipients", "input"]).where("id", "=", digest.id),
  );
  const stored = decode(row!.input!) as StoredInput & { payload: { items: unknown[] } };
  const items = [...stored.payload.items, item];
  const input = { ...stored, payload: { ...stored.payload, items } };
  const belongs =
    row!.email_id === opening.email_id &&
    row!.recipients.toSorted().join() === opening.recipients.toSorted().join() &&
    items.length <= maxItems &&
    (await addition.fits(input));
  const change = {
    ...(belongs && { input: encode(input) }),
    ...((!belongs || items.length === maxItems) && closeNow()),
  };
  await changeLocked(jobs, session, [digest], () => change);
  return belongs;
}

/** Gives the id of the digest that has the item. The session has locked the key, which `holderId` has now. */
async function add(
  storage: Storage,
  session: Session,
  holderId: string | null,
  addition: Addition,
): Promise<string> {
  const { opening } = addition;
  const [holder] = holderId ? await lockMessages(session, isAnyOf("id", "uuid", [holderId])) : [];
  const isOpen = holder?.isOpen && holder.status === "queued" && !hasExpired(holder);
  if (isOpen && (await addToOpen(storage, session, holder, addition))) return holder.id;
  // An earlier digest keeps its items and its retries. Any other message under the key is replaced, as by `enqueue`.
  if (holder?.isOpen !== undefined) await assignKeys(session, [{ hash: opening.message_key! }]);
  await storeAll(storage, session, [opening]);
  return opening.id;
}

/** Unless it is loose, an object's schema strips a field that it does not name. With no schema there is no payload. */
async function dropsItems({ payload: schema }: EmailController, payload: object): Promise<boolean> {
  if (!schema) return true;
  if (!("shape" in schema) || !isRecord(schema.shape) || "items" in schema.shape) return false;
  const { data } = await schema.safeParseAsync(payload);
  return isRecord(data) && !("items" in data);
}

async function prepare(context: EnqueueContext, { email, item, envelope, options }: Collected) {
  const mounted = context.app.email(email);
  const refusal = `${nameEmail(mounted.id)} cannot be collected:`;
  if (!isRecord(options) || options.key === undefined)
    throw new EmailError("invalid_message", `${refusal} give the options key and windowMs.`, {
      emailId: mounted.id,
    });
  const {
    windowMs,
    maxItems = MOST_ITEMS,
    payload = {},
    idempotencyKey = envelope?.idempotencyKey,
    ...shared
  } = options;
  checkNumber(`${refusal} windowMs`, windowMs, { min: 0, max: 366 * DAY_MS }, "invalid_message");
  checkNumber(`${refusal} maxItems`, maxItems, { min: 1, whole: true }, "invalid_message");
  if (!isRecord(payload) || "items" in payload || "sendAt" in shared || envelope?.sendAt) {
    const problem = 'payload must be an object without "items", and windowMs takes the place of sendAt.';
    throw new EmailError("invalid_message", `${refusal} ${problem}`, { emailId: mounted.id });
  }

  const alone = {
    ...shared,
    email,
    payload: { ...payload, items: [item] },
    envelope: { ...envelope, idempotencyKey: undefined },
  };
  if (await dropsItems(mounted.controller, alone.payload)) {
    const problem = 'its payload has no "items", so the item would be lost. Add that array to its schema.';
    throw new EmailError("invalid_payload", `${refusal} ${problem}`, { emailId: mounted.id });
  }

  const isOpen = maxItems > 1;
  const opening = await newMessage(context, alone, isOpen ? windowMs : 0);
  opening.history = encodeHistory({ attempts: [], forgiven: 0, suppressedRecipients: [], isOpen });
  const { locale, timeZone, tenant } = options;
  const fits = (input: StoredInput) =>
    mounted.validate(input.payload, { locale, timeZone }).then(
      () => true,
      () => false,
    );
  const itemKey =
    idempotencyKey === undefined
      ? undefined
      : {
          hash: hashKey("item", idempotencyKey, tenant),
          fingerprint: opening.sensitive
            ? null
            : hashOf(encodeCanonical([mounted.id, opening.message_key, opening.recipients, item])),
        };
  return { addition: { opening, item: decode(encode(item)), maxItems, fits }, itemKey };
}

/** Checks an item, and gives a function that stores it and gives its digest's id. */
export async function prepareCollect(
  context: EnqueueContext,
  collected: Collected,
): Promise<(storage: Storage) => Promise<string>> {
  const { addition, itemKey } = await prepare(context, collected);
  const { message_key: key, email_id: emailId } = addition.opening;
  return (storage) => {
    requireRoom(storage.database);
    return inTransaction(storage.database, collected.options.transaction, async (session) => {
      const keys = await lockKeys(session, itemKey ? [key!, itemKey.hash] : [key!]);
      const earlier = itemKey && keys.get(itemKey.hash);
      if (earlier?.message_id) {
        if ((earlier.fingerprint ?? itemKey!.fingerprint) === itemKey!.fingerprint) return earlier.message_id;
        throw new EmailError(
          "idempotency_conflict",
          `${nameEmail(emailId)} was not collected: the idempotency key belongs to another item, ` +
            `in message ${earlier.message_id}. Use a new key for a new item.`,
          { emailId },
        );
      }
      const id = await add(storage, session, keys.get(key!)!.message_id, addition);
      if (itemKey) await assignKeys(session, [{ ...itemKey, message_id: id }]);
      return id;
    });
  };
}
