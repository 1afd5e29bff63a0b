import type { EmailApp } from "../../app/email-app.js";
import { internalsOf } from "../../app/internals.js";
import type { MountedEmail } from "../../app/mounted-email.js";
import type { SendItem } from "../../app/options.js";
import { formatPath } from "../../app/payload/schema.js";
import type { LoadedTenant } from "../../app/tenants/loaded-tenant.js";
import { EmailError, type PayloadIssue } from "../../core/errors.js";
import { valueOrThrow } from "../../delivery/message/parsed.js";
import { timeZoneFor } from "../read-payload.js";
import type { BulkFlags } from "./flags.js";
import type { Row, RowProblem, RowSource } from "../../spreadsheet/row.js";

export interface Job {
  app: EmailApp;
  email: MountedEmail;
  source: RowSource;
  flags: BulkFlags;
}

export const tenantOfRow = ({ flags }: Job, row: Row): string | undefined => row.tenant ?? flags.tenant;

/** What `render` or `send` takes for a row. */
export async function messageOfRow(job: Job, row: Row): Promise<SendItem<unknown>> {
  const { app, email, flags } = job;
  const tenant = tenantOfRow(job, row);
  // A tenant that does not load fails the row later, where that can be reported.
  const timeZone = await timeZoneFor(app, { timeZone: flags.timeZone, tenant }).catch(() => undefined);
  return {
    payload: email.fromJson(row.json, { timeZone }),
    envelope: { to: row.to, from: flags.from, replyTo: flags.replyTo },
    locale: row.locale ?? flags.locale,
    tenant,
  };
}

function describeIssue({ source }: Job, { path, message }: PayloadIssue): RowProblem {
  const column = source.columnFor(path);
  const reason = message.endsWith("received undefined")
    ? "It is empty, and the email needs a value."
    : message;
  return column === undefined
    ? { message: `${formatPath(path) || "payload"}: ${reason}` }
    : { column, message: reason };
}

export async function problemsOf(job: Job, row: Row): Promise<RowProblem[]> {
  const { app, email, source } = job;
  const problems = [...row.problems];
  if (problems.some(({ column }) => column === undefined)) return problems;
  const report = (error: unknown, column?: string): void => {
    if (!(error instanceof EmailError)) throw error;
    const found = error.issues?.map((issue) => describeIssue(job, issue)) ?? [
      { column, message: error.message },
    ];
    // A cell that could not be read is missing from the payload too.
    problems.push(
      ...found.filter((problem) => !row.problems.some((known) => known.column === problem.column)),
    );
  };
  const { router, tenants } = internalsOf(app);
  const id = tenantOfRow(job, row);
  let tenant: LoadedTenant | undefined;
  try {
    if (id !== undefined) tenant = await tenants.get(id);
    if (!job.flags.dryRun) router.requireProvider(email.id, tenant);
  } catch (error) {
    report(error, "tenant");
  }
  try {
    const { payload, envelope, locale } = await messageOfRow(job, row);
    await email.validate(payload, { locale }).catch(report);
    if (row.to === "") problems.push({ column: source.recipientColumn, message: "It has no recipient." });
    else valueOrThrow(router.readDraft(envelope, email.id, tenant), email.id);
  } catch (error) {
    report(error, source.recipientColumn);
  }
  return problems;
}

export function describeProblem(row: Row, { column, message }: RowProblem): string {
  return `Row ${row.number}${column === undefined ? "" : `, column "${column}"`}: ${message}`;
}
