import { EmailError } from "../../core/errors.js";
import { storing } from "../../outbox/database/session.js";
import { plural } from "../output.js";
import { folderWithoutOutbox, projectDatabase, withStorage } from "./environment.js";

/** As `migrate`, it does not load the config. It prints no address, as its output may go to a log. */
export function runErase(address: string, flags: { tenant?: string; config?: string }): Promise<void> {
  const database = projectDatabase(flags.config);
  const folder = folderWithoutOutbox(database);
  // Erasing from a new, empty outbox would report success for the wrong database.
  if (folder !== undefined)
    throw new EmailError(
      "invalid_config",
      `There is no outbox in ${folder}. Set EMAIL_DATABASE_URL to yours.`,
    );
  return withStorage(database, async (storage) => {
    const { erase } = await import("../../outbox/erase.js");
    const { count } = await storing("erase an address", () =>
      erase(storage, { address, tenant: flags.tenant }),
    );
    const scope = flags.tenant === undefined ? "" : ` for tenant ${JSON.stringify(flags.tenant)} alone`;
    console.log(`The address is erased${scope}, with the content of ${plural(count, "message")} to it.`);
  });
}
