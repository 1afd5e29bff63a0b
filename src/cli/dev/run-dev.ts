import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { EmailApp } from "../../app/email-app.js";
import { listEmails } from "../../app/loose-emails.js";
import { EmailError } from "../../core/errors.js";
import { defaultLogger } from "../../core/logger.js";
import { DEFAULT_MAILBOX, file } from "../../delivery/providers/file/index.js";
import { displayPath, isFolder } from "../../loader/paths.js";
import { Changes, mailboxOf, type PanelHost } from "../../server/admin/host.js";
import { lastCommitComparer } from "../diff/last-commit.js";
import { findConfig } from "../find-config.js";
import { printError } from "../output.js";
import { openProjectOutbox, projectDatabase } from "../service/environment.js";
import { watchApp } from "../watch-app.js";
import { BorrowedOutbox } from "./borrowed-outbox.js";
import { createDevServer, listenOnLoopback } from "./dev-server.js";

export interface DevFlags {
  port: number;
  dir?: string;
  mailbox?: string;
  config?: string;
}

/** No edit will mend a mistyped flag, so it is refused before the server starts. */
function checkFlags({ config, dir }: DevFlags): void {
  if (config !== undefined) findConfig(config);
  if (dir === undefined || isFolder(dir)) return;
  throw new EmailError("invalid_config", `There is no folder ${resolve(dir)}. Correct the path after --dir.`);
}

function describeSending(app: EmailApp): string {
  const mailbox = mailboxOf(app);
  if (mailbox !== undefined) return `Mail is captured in ${displayPath(mailbox)}, and not sent.`;
  return `Test sends go through ${app.provider?.name}.`;
}

export async function runDev(targets: string[], flags: DevFlags): Promise<void> {
  checkFlags(flags);
  const { config, dir } = flags;
  const changes = new Changes();
  const watched = watchApp({ config, dir, targets, onChange: () => changes.announce() });
  const capture = file({ directory: flags.mailbox ?? DEFAULT_MAILBOX });

  async function app(): Promise<EmailApp> {
    const current = await watched.app();
    current.provider ??= capture;
    return current;
  }
  // The database may be a deployed one, which a look from a newer checkout must not migrate.
  const outbox = new BorrowedOutbox(async () =>
    openProjectOutbox(await app(), defaultLogger, { config, migrate: false }),
  );
  const hasOutbox = process.env.EMAIL_DATABASE_URL?.trim() || existsSync(projectDatabase(config));
  const host: PanelHost = {
    app,
    changes,
    choice: watched.choice,
    withOutbox: hasOutbox ? outbox.use : undefined,
    async mailbox() {
      const configured =
        flags.mailbox === undefined ? await app().then(mailboxOf, () => undefined) : undefined;
      return configured ?? capture.directory;
    },
  };
  host.compareWithLastCommit = await lastCommitComparer(host, { targets, config, dir, lastResort: "." });

  const server = await createDevServer(host);
  const address = await listenOnLoopback(server, flags.port);
  // Half-written code is the normal state here, and a stray rejection in it must not end the session.
  process.on("uncaughtException", printError);
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.once(signal, () => {
      void Promise.allSettled([server.close(), watched.close(), outbox.close()]).then(() => process.exit());
    });
  }

  console.log(`The panel is at ${address}`);
  try {
    const loaded = await app();
    // A mistyped id is told here too, and not only in the browser.
    if (targets.length > 0) listEmails(loaded, await watched.choice());
    console.log(describeSending(loaded));
  } catch (error) {
    printError(error);
  }
}
