import { MAKE_A_KEY } from "../../app/actions/signer.js";
import type { EmailApp } from "../../app/email-app.js";
import { messageOf } from "../../core/errors.js";
import { createWebhookReceivers, webhookWarnings } from "../../delivery/webhooks/index.js";
import { openOutbox } from "../../outbox/index.js";
import { misspeltWebhookVariables, webhooksFromEnvironment } from "../serve/webhook-environment.js";
import { folderWithoutOutbox, projectDatabase } from "../service/environment.js";
import { failed, ok, skipped, warning, type Verdict } from "./verdict.js";

const ON_THIS_MACHINE = /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?:[:/]|$)/;
const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

export function checkEmails(app: EmailApp): Verdict {
  const { length } = app.emails();
  if (length > 0) return ok(`It loads, with ${length} ${length === 1 ? "email" : "emails"}.`);
  return warning("It loads, and has no email.", "Register one, or run: mountaineer-email init");
}

/** It opens the outbox without migrating, so that it creates and upgrades nothing. */
export async function checkDatabase(app: EmailApp, config: string | undefined): Promise<Verdict> {
  const database = projectDatabase(config);
  const folder = folderWithoutOutbox(database);
  if (folder !== undefined)
    return skipped(`There is no outbox in ${folder}. It is made when it is first opened.`);
  try {
    const outbox = await openOutbox(app, { database, migrate: false, logger: SILENT });
    await outbox.ping().finally(() => outbox.close());
    return ok(
      `${outbox.embedded ? "The embedded outbox" : "PostgreSQL"} answers, and its schema is up to date.`,
    );
  } catch (error) {
    const detail = messageOf(error);
    if (detail.includes("is already open")) return skipped("Another process has the embedded outbox open.");
    // These errors end in a command that mends them.
    const [, problem, command] = /^(.*) (Run: .*)$/s.exec(detail) ?? [];
    return failed(
      problem ?? detail,
      command ?? "Check EMAIL_DATABASE_URL, and that the database is running.",
    );
  }
}

export function checkSigning(app: EmailApp): Verdict {
  const { enabled, url } = app.actions;
  const setUrl = `Set "actionsUrl" or EMAIL_ACTIONS_URL to the public https address of the links' route.`;
  if (enabled) {
    if (!url) return failed("There is a key, and signed links have no address.", setUrl);
    if (url.startsWith("https:") && !ON_THIS_MACHINE.test(url))
      return ok(`Links are signed, and lead to ${url}.`);
    return warning(`Links lead to ${url}, which is no public https address.`, setUrl);
  }
  const setKey = `Set EMAIL_SIGNING_KEYS to the output of: ${MAKE_A_KEY}`;
  const withActions = app.emails().find(({ controller }) => Object.keys(controller.actions ?? {}).length > 0);
  if (withActions) return failed(`There is no key, and "${withActions.id}" has action links.`, setKey);
  const withCategory = app.emails().find(({ category }) => category !== undefined);
  if (withCategory)
    return warning(`There is no key, so "${withCategory.id}" can have no unsubscribe link.`, setKey);
  return skipped("There is no key, and no email has actions or a category.");
}

export function checkWebhooks(): Verdict {
  const correctIt = "Correct its EMAIL_WEBHOOK_ variable.";
  try {
    const webhooks = webhooksFromEnvironment(process.env);
    const names = [...createWebhookReceivers(webhooks).keys()];
    const [doubt] = webhookWarnings(webhooks);
    if (doubt) return warning(doubt, correctIt);
    const [misspelt] = misspeltWebhookVariables(process.env);
    if (misspelt) return warning(misspelt, "Rename the variable, or its provider's bounces go unheard.");
    return names.length > 0
      ? ok(`The settings for ${names.join(", ")} are usable.`)
      : skipped("No variable sets one up.");
  } catch (error) {
    return failed(messageOf(error), correctIt);
  }
}
