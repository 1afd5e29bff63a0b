import { EmailError } from "../../core/errors.js";
import { isPostgresUrl } from "../../outbox/database/place.js";
import { storing } from "../../outbox/database/session.js";
import type { Storage } from "../../outbox/database/storage.js";
import { holdsOutbox, projectDatabase, withStorage } from "./environment.js";

export interface MigrateFlags {
  config?: string;
  from?: string;
}

function checkCopy(folder: string, database: string): void {
  if (!isPostgresUrl(database)) {
    const remedy = "Set EMAIL_DATABASE_URL to its postgres:// URL.";
    throw new EmailError("invalid_config", `--from copies a folder into PostgreSQL. ${remedy}`);
  }
  if (holdsOutbox(folder)) return;
  // A URL is not printed, as it may hold a password.
  const problem = folder.includes("://") ? "A URL was given" : `There is no outbox in ${folder}`;
  throw new EmailError(
    "invalid_config",
    `${problem}. --from takes an outbox's folder, such as .email/outbox.`,
  );
}

async function copyFolder(folder: string, from: Storage, to: Storage): Promise<void> {
  const { copyOutbox } = await import("../../outbox/copy-outbox.js");
  const { markAsMoved } = await import("../../outbox/database/moved-folder.js");
  const { repeats, ...counts } = await storing("be copied", () =>
    copyOutbox(from, to, () => markAsMoved(folder)),
  );
  const added = Object.entries(counts).map(
    ([table, count]) => `${count} ${count === 1 ? table.slice(0, -1) : table}`,
  );
  console.log(
    `Copied from ${folder}: ${added.join(", ")}. All the rest was there already. The folder sends no more mail.`,
  );
  for (const id of repeats)
    console.log(`Message ${id} was left out: another in PostgreSQL has its idempotency key.`);
}

/** It does not load the config, so a release step needs no provider's key. */
export function runMigrate({ config, from }: MigrateFlags): Promise<void> {
  const database = projectDatabase(config);
  if (from !== undefined) checkCopy(from, database);
  return withStorage(database, async (storage) => {
    const { SCHEMA_VERSION } = await import("../../outbox/database/migrations.js");
    const outbox = `The outbox in ${storage.database.embedded ? database : "PostgreSQL"}`;
    const verb = storage.foundVersion === SCHEMA_VERSION ? "is already at" : "was migrated to";
    console.log(`${outbox} ${verb} schema version ${SCHEMA_VERSION}.`);
    if (from !== undefined) await withStorage(from, (source) => copyFolder(from, source, storage));
  });
}
