import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { EmailApp } from "../../app/email-app.js";
import { defaultLogger, type Logger } from "../../core/logger.js";
import { loadWithPeers, OUTBOX_PEERS } from "../../core/optional-peers.js";
import { folderOf } from "../../outbox/database/place.js";
import type { Storage } from "../../outbox/database/storage.js";
import { openOutbox, type Outbox } from "../../outbox/index.js";
import { findConfig, projectOf } from "../find-config.js";
import { isBuiltConfig } from "../load-app.js";

/** `EMAIL_DATABASE_URL`, or else `.email/outbox` in the config's package, wherever the command was run from. */
export function projectDatabase(config: string | undefined): string {
  const given = process.env.EMAIL_DATABASE_URL?.trim();
  if (given) return given;
  const file = findConfig(config) ?? join(process.cwd(), "email.config.ts");
  // A build has a package.json of its own, and the next build replaces its whole folder.
  return join(projectOf(isBuiltConfig(file) ? dirname(file) : file), ".email", "outbox");
}

export const holdsOutbox = (folder: string): boolean => existsSync(join(folder, "pglite"));

/** The folder that `database` names, if no outbox has been made there yet. */
export function folderWithoutOutbox(database: string): string | undefined {
  const folder = folderOf(database);
  // Anything that looks like a URL may hold a password, and is left for the outbox to judge.
  return /[^:]{2}:\/|^host=/i.test(folder) || holdsOutbox(folder) ? undefined : folder;
}

/** Opens an outbox's tables with no app. `work` may import modules that need the outbox's optional peers. */
export function withStorage(database: string, work: (storage: Storage) => Promise<void>): Promise<void> {
  return loadWithPeers("The outbox", OUTBOX_PEERS, async () => {
    const { openStorage } = await import("../../outbox/database/storage.js");
    const storage = await openStorage({ database }, defaultLogger);
    await work(storage).finally(() => storage.close());
  });
}

export function openProjectOutbox(
  app: EmailApp,
  logger: Logger,
  flags: { config?: string; migrate?: boolean } = {},
): Promise<Outbox> {
  return openOutbox(app, { database: projectDatabase(flags.config), migrate: flags.migrate, logger });
}
