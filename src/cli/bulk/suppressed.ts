import type { EmailApp } from "../../app/email-app.js";
import { EmailError, messageOf } from "../../core/errors.js";
import { folderWithoutOutbox, openProjectOutbox, projectDatabase } from "../service/environment.js";
import type { BulkFlags } from "./flags.js";

export type IsSuppressed = (address: string, tenant: string | undefined) => boolean;

/** Who has bounced, complained or unsubscribed, where the project has an outbox that knows. */
export async function loadSuppressed(
  app: EmailApp,
  category: string | undefined,
  flags: BulkFlags,
): Promise<IsSuppressed> {
  if (flags.ignoreSuppressions || folderWithoutOutbox(projectDatabase(flags.config))) return () => false;
  try {
    const outbox = await openProjectOutbox(app, app.logger, { config: flags.config });
    const stops = await outbox.suppressions.snapshot().finally(() => outbox.close());
    return (address, tenant) => stops({ address, category, tenant });
  } catch (cause) {
    throw new EmailError(
      "storage_failed",
      `Nothing was sent, as the suppression list could not be read. ${messageOf(cause)} To send without it, add --ignore-suppressions.`,
      { cause },
    );
  }
}
