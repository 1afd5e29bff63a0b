import { resolve } from "node:path";
import { EmailError, messageOf } from "../../core/errors.js";
import type { Logger } from "../../core/logger.js";
import { LONGEST_TIMER_MS } from "../../core/timers.js";
import { checkNumber } from "../../core/options.js";
import type { OutboxOptions } from "../types.js";
import { JobQueue } from "./job-queue.js";
import { applyMigrations, hasSchema, MIGRATE_REMEDY, readVersion, SCHEMA_VERSION } from "./migrations.js";
import { folderOf, isPostgresUrl } from "./place.js";
import { type Database, run, storing } from "./session.js";
import { builder, JOB_SCHEMA, SCHEMA } from "./tables.js";

const INSUFFICIENT_PRIVILEGE = "42501";

export interface Storage {
  database: Database;
  jobs: JobQueue;
  /** The schema version before any migration. */
  foundVersion: number;
  /** Erased addresses stay on the suppression list as hashes under this salt. */
  erasureSalt: string;
  close(): Promise<void>;
}

export async function connect(options: OutboxOptions, logger: Logger): Promise<Database> {
  const { database, poolSize = 10, queryTimeoutMs = 30_000 } = options;
  const place = database instanceof URL || typeof database === "string" ? String(database).trim() : "";
  if (isPostgresUrl(place)) {
    checkNumber("poolSize", poolSize, { min: 1, whole: true });
    checkNumber("queryTimeoutMs", queryTimeoutMs, { min: 1, max: LONGEST_TIMER_MS });
    return (await import("./postgres.js")).openPostgres(place, { poolSize, queryTimeoutMs }, logger);
  }
  // A mistyped URL must not become a folder, nor be printed: it may hold a password.
  if (place === "" || /^(?!file:)["']?[a-z][\w+.:-]+:\/|^host=/i.test(place)) {
    throw new EmailError(
      "invalid_config",
      "The outbox's `database` must be a postgres:// URL or the path of a folder.",
    );
  }
  const folder = resolve(folderOf(place));
  return (await import("./embedded.js")).openEmbedded(folder, logger);
}

/** Connects, and brings both our tables and pg-boss's up to date. */
export function openStorage(options: OutboxOptions, logger: Logger): Promise<Storage> {
  return storing("open", async () => {
    const { migrate = true, leaseSeconds = 20 } = options;
    checkNumber("leaseSeconds", leaseSeconds, { min: 1, max: 3600, whole: true });
    const database = await connect(options, logger);
    let jobs: JobQueue | undefined;
    const close = async (): Promise<void> => {
      try {
        await jobs?.stop();
      } finally {
        await database.close();
      }
    };
    try {
      const foundVersion = await readVersion(database);
      if (foundVersion < SCHEMA_VERSION) {
        if (!migrate) {
          throw new EmailError(
            "invalid_config",
            `The outbox's database has schema version ${foundVersion}, and needs ${SCHEMA_VERSION}. ${MIGRATE_REMEDY}`,
          );
        }
        await applyMigrations(database);
      }
      const createSchema = !(await hasSchema(database, JOB_SCHEMA));
      jobs = new JobQueue(database, { migrate, createSchema, leaseSeconds, logger });
      await jobs.start();
      // We hold the folder's lock, so whoever held these jobs is dead.
      if (database.embedded) await jobs.reclaimAll();
      const [salt] = await run(
        database,
        builder.selectFrom("settings").select("value").where("name", "=", "erasure_salt"),
      );
      return { database, jobs, foundVersion, erasureSalt: salt!.value, close };
    } catch (error) {
      await close();
      if ((error as { code?: unknown }).code !== INSUFFICIENT_PRIVILEGE) throw error;
      throw new EmailError(
        "storage_failed",
        `The outbox could not open: ${messageOf(error)}. Give its role CREATE on the database, ` +
          `or create the schemas ${SCHEMA} and ${JOB_SCHEMA} with that role as their owner.`,
        { cause: error },
      );
    }
  });
}
