import { createHmac } from "node:crypto";
import { sql } from "kysely";
import { EmailError } from "../core/errors.js";
import { addressKey, looseAddressKey } from "./addresses.js";
import { run, type Session } from "./database/session.js";
import { storable } from "./database/storable.js";
import type { Storage } from "./database/storage.js";
import { builder, containing, givenRows, isAnyOf, SCHEMA, type SuppressionRow } from "./database/tables.js";
import { orderedId } from "./ordered-id.js";
import { readPage } from "./paging.js";
import { checkTenant } from "./tenant.js";
import type {
  Page,
  Suppression,
  SuppressionInput,
  SuppressionList,
  SuppressionQuery,
  SuppressionReason,
} from "./types.js";

const ALL_MAIL = "";
const REASONS: readonly SuppressionReason[] = ["bounced", "complained", "unsubscribed", "manual"];
const LONGEST_CATEGORY = 200;
const LONGEST_DETAIL = 2000;
/** The unit separator, which no tenant's id holds and no category starts with. */
const SEPARATOR = "\x1F";

export interface Addressed {
  recipients: readonly string[];
  category: string | undefined;
  tenant: string | undefined;
}

/** A worker of schema 1 takes a tenant's entry for one of a category that it has no mail in, and so ignores it. */
function storedCategory(category: string | null | undefined, tenant: string | null | undefined): string {
  return (tenant == null ? "" : SEPARATOR + tenant + SEPARATOR) + storable(category ?? ALL_MAIL);
}

export const ERASED_PREFIX = "erased:";

/** What stands for an address after `erase`. */
function pseudonymOf({ erasureSalt }: Storage, address: string): string {
  return ERASED_PREFIX + createHmac("sha256", erasureSalt).update(address).digest("hex");
}

export function asErased(storage: Storage, row: SuppressionRow): SuppressionRow {
  return { ...row, address: pseudonymOf(storage, row.address), detail: null };
}

function storedForms(storage: Storage, address: string): string[] {
  return [address, pseudonymOf(storage, address)];
}

function toSuppression({ address, tenant, reason, detail, created_at, ...row }: SuppressionRow): Suppression {
  const category = row.category.slice(storedCategory(ALL_MAIL, tenant).length);
  return {
    address,
    ...(tenant && { tenant }),
    ...(category && { category }),
    reason,
    ...(detail && { detail }),
    createdAt: new Date(created_at),
  };
}

function checkCategory(category: unknown): string | undefined {
  if (category == null) return undefined;
  if (typeof category === "string" && category.length <= LONGEST_CATEGORY && !category.startsWith(SEPARATOR))
    return category;
  throw new EmailError(
    "invalid_payload",
    `A category must be text of at most ${LONGEST_CATEGORY} characters.`,
  );
}

export function newSuppression({
  address,
  category,
  tenant,
  reason = "manual",
  detail,
}: SuppressionInput): SuppressionRow {
  if (!REASONS.includes(reason)) {
    throw new EmailError("invalid_payload", `A suppression's reason must be one of: ${REASONS.join(", ")}.`);
  }
  return {
    id: orderedId(),
    category: storedCategory(checkCategory(category), checkTenant(tenant)),
    address: addressKey(address),
    tenant: tenant ?? null,
    reason,
    detail: detail?.slice(0, LONGEST_DETAIL) ?? null,
    created_at: new Date(),
  };
}

function insertion(rows: readonly SuppressionRow[]) {
  return builder
    .insertInto("suppressions")
    .expression(builder.selectFrom(givenRows("suppressions", rows)).selectAll().orderBy("address"));
}

export async function insertSuppressions(session: Session, rows: readonly SuppressionRow[]): Promise<void> {
  if (rows.length > 0)
    await run(
      session,
      insertion(rows).onConflict((clash) => clash.doNothing()),
    );
}

export async function addSuppression({ database }: Storage, entry: SuppressionInput): Promise<Suppression> {
  // An update that changes nothing, so that the statement returns the entry that was there.
  const query = insertion([newSuppression(entry)])
    .onConflict((clash) =>
      clash.columns(["address", "category"]).doUpdateSet((row) => ({ address: row.ref("excluded.address") })),
    )
    .returningAll();
  return toSuppression((await run(database, query))[0]!);
}

export async function removeSuppression(
  storage: Storage,
  { address, category, tenant, onlyIf }: Parameters<SuppressionList["remove"]>[0],
): Promise<boolean> {
  const query = builder
    .deleteFrom("suppressions")
    .where(isAnyOf("address", "text", storedForms(storage, looseAddressKey(address))))
    .where("category", "=", storedCategory(category, checkTenant(tenant)))
    .where("tenant", "is not distinct from", tenant ?? null)
    .$if(onlyIf !== undefined, (entries) => entries.where("reason", "=", onlyIf!))
    .returning("id");
  return (await run(storage.database, query)).length > 0;
}

export function listSuppressions(
  storage: Storage,
  { address, category, search, tenant, ...page }: SuppressionQuery,
): Promise<Page<Suppression>> {
  let query = builder.selectFrom("suppressions").selectAll();
  const known = address ? looseAddressKey(address) : undefined;
  if (known) query = query.where(isAnyOf("address", "text", storedForms(storage, known)));
  if (checkTenant(tenant)) query = query.where("tenant", "=", tenant!);
  if (category) {
    const prefix = sql`coalesce(${SEPARATOR}::text || tenant || ${SEPARATOR}::text, '')`;
    query = query.where("category", "=", sql<string>`${prefix} || ${storable(category)}::text`);
  }
  if (search) {
    const whole = looseAddressKey(search.trim());
    query = query.where((row) =>
      row.or([
        row("address", "like", containing(whole.toLowerCase())),
        row("address", "=", pseudonymOf(storage, whole)),
      ]),
    );
  }
  return readPage(storage.database, query, page, (row) =>
    toSuppression({ ...row, address: known ?? row.address }),
  );
}

// A worker asks before each batch of sends, so this is not built for each call.
const ENTRIES = `select address, category from ${SCHEMA}.suppressions`;

/** Reads the entries for `addresses`, or all entries, and gives a test of whether one of them stops a message. */
async function readEntries(storage: Storage, addresses?: readonly string[]) {
  const forms = addresses?.flatMap((one) => storedForms(storage, one).map(storable));
  const { rows } = await storage.database.executeSql(
    ENTRIES + (forms ? " where address = any($1::text[])" : ""),
    forms && [forms],
  );
  const entries = new Set(
    (rows as SuppressionRow[]).map(({ address, category }) => `${address}\n${category}`),
  );
  return (address: string, { category, tenant }: Partial<Addressed>): boolean => {
    if (entries.size === 0) return false;
    const scopes = [undefined, tenant].flatMap((owner) => [
      storedCategory(ALL_MAIL, owner),
      storedCategory(category, owner),
    ]);
    return storedForms(storage, address).some((form) =>
      scopes.some((scope) => entries.has(`${form}\n${scope}`)),
    );
  };
}

export async function snapshotSuppressions(storage: Storage): ReturnType<SuppressionList["snapshot"]> {
  const stops = await readEntries(storage);
  return ({ address, ...mail }) => stops(looseAddressKey(address), mail);
}

/** For each message, those of its recipients who must not get it. */
export async function findSuppressed(storage: Storage, messages: readonly Addressed[]): Promise<string[][]> {
  const stops = await readEntries(
    storage,
    messages.flatMap(({ recipients }) => recipients),
  );
  return messages.map((message) => message.recipients.filter((address) => stops(address, message)));
}
