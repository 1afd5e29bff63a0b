// Where an outbox is. This stands apart from storage.ts, so that a command can ask without loading the optional peers.
import { fileURLToPath } from "node:url";

export const isPostgresUrl = (database: string): boolean => /^postgres(?:ql)?:\/\//i.test(database);

/** The path in `file:///path`, `file:path` or a plain path. */
export const folderOf = (database: string): string =>
  database.startsWith("file://") ? fileURLToPath(database) : database.replace(/^file:/, "");
