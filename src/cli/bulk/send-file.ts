import { setMaxListeners } from "node:events";
import { format, parse, resolve } from "node:path";
import type { EmailApp } from "../../app/email-app.js";
import { internalsOf } from "../../app/internals.js";
import { defaultLocale } from "../../app/locale.js";
import type { MountedEmail } from "../../app/mounted-email.js";
import { EmailError, messageOf } from "../../core/errors.js";
import { mapInOrder } from "../../core/map-in-order.js";
import { parseAddresses } from "../../delivery/index.js";
import { timeZoneFor } from "../read-payload.js";
import { stopSignal } from "../service/signals.js";
import { fingerprintOf, Fingerprints } from "./fingerprints.js";
import type { BulkFlags } from "./flags.js";
import { Ledger, placeOf, readHistory, type History } from "./ledger.js";
import { printable, Progress } from "./progress.js";
import type { Attempt, RowResult } from "./results-file.js";
import type { Row } from "../../spreadsheet/row.js";
import { openRows } from "../../spreadsheet/rows.js";
import { sendRows, type DueRow } from "./send-rows.js";
import { loadSuppressed, type IsSuppressed } from "./suppressed.js";
import { Tally } from "./tally.js";
import { badFile } from "../../spreadsheet/text-file.js";
import { describeProblem, messageOfRow, problemsOf, tenantOfRow, type Job } from "./validate.js";

const MOST_PROBLEMS_SHOWN = 100;
const MOST_FAILURES_IN_A_ROW = 25;
const DRY_RUN_CONCURRENCY = 4;

interface Run extends Job {
  /** The fingerprints of all the file's rows. */
  inFile: Fingerprints;
  history: History;
  isSuppressed: IsSuppressed;
  progress: Progress;
  tally: Tally;
  /** The tenants whose provider keeps failing. Their rows are left for the next run, and the others go on. */
  failingTenants: Set<string | undefined>;
}

/** Gives the number of rows, or throws after it has listed the bad ones. */
async function validateAll(job: Job, path: string, inFile: Fingerprints): Promise<number> {
  const progress = new Progress("Checking");
  let [rows, badRows] = [0, 0];
  for await (const row of job.source.rows((note) => progress.report(`note: ${note}`))) {
    rows++;
    progress.advance();
    const problems = await problemsOf(job, row);
    if (problems.length === 0) inFile.add(fingerprintOf(job.email.id, row, tenantOfRow(job, row)));
    if (problems.length === 0 || ++badRows > MOST_PROBLEMS_SHOWN) continue;
    for (const problem of problems) progress.report(describeProblem(row, problem));
  }
  progress.clear();
  if (rows === 0) throw badFile(path, "has headers and no rows.");
  if (badRows === 0) return rows;
  const shown = badRows > MOST_PROBLEMS_SHOWN ? `, of which the first ${MOST_PROBLEMS_SHOWN} are above` : "";
  throw badFile(
    path,
    `has faults in ${badRows} of its ${rows} rows${shown}. Nothing was sent. Correct them, and run this again.`,
  );
}

/**
 * What an earlier run did with this row before it was given a tenant. That result does not count if the file also has
 * the same row with no tenant, as it then belongs to that row.
 */
function resultWithoutTenant(
  { email, history, inFile, flags }: Run,
  row: Row,
): "sentBefore" | "unknown" | undefined {
  const fingerprint = fingerprintOf(email.id, row);
  const { taken, left } = inFile.count(fingerprint);
  if (taken + left > 0) return undefined;
  if (history.sent.take(fingerprint)) return "sentBefore";
  return history.unknown.take(fingerprint) && !flags.resendUnknown ? "unknown" : undefined;
}

/** The rows that are left to send. */
async function* dueRows(run: Run, onSuppressed: (attempt: Attempt) => void): AsyncGenerator<DueRow> {
  const { source, email, history, inFile, flags, tally, progress } = run;
  for await (const row of source.rows()) {
    if (tally.stoppedBecause) return;
    const tenant = tenantOfRow(run, row);
    const fingerprint = fingerprintOf(email.id, row, tenant);
    const occurrence = inFile.take(fingerprint);
    // Identical rows have different idempotency keys. So the one that is sent again must be the one that did not
    // finish.
    const isUnfinishedTwin =
      history.unfinished.has(placeOf({ row: row.number, fingerprint })) &&
      inFile.count(fingerprint).left >= history.sent.count(fingerprint).left;
    const isSent = !isUnfinishedTwin && history.sent.take(fingerprint);
    const isInDoubt = !isSent && history.unknown.take(fingerprint) && !flags.resendUnknown;
    const earlier = isSent ? "sentBefore" : isInDoubt ? "unknown" : tenant && resultWithoutTenant(run, row);
    if (earlier) {
      tally.add(earlier);
      progress.advance();
      continue;
    }
    if (run.failingTenants.has(tenant)) continue;
    const addresses = parseAddresses(row.to).map((mailbox) => mailbox.email);
    const attempt = { row: row.number, to: addresses.join(", "), fingerprint, tenant };
    if (addresses.some((address) => run.isSuppressed(address, tenant))) onSuppressed(attempt);
    else yield { row, attempt, occurrence };
  }
}

async function printDryRun(run: Run): Promise<void> {
  const { email, tally, progress, flags } = run;
  const lines = mapInOrder(
    dueRows(run, () => tally.add("suppressed")),
    DRY_RUN_CONCURRENCY,
    async ({ row, attempt }) => {
      const { payload, ...options } = await messageOfRow(run, row);
      try {
        const { subject } = await email.render(payload, { ...options, timeZone: flags.timeZone });
        tally.add("toSend");
        return `${attempt.to}\t${printable(subject)}\n`;
      } catch (error) {
        tally.add("failed");
        progress.report(describeProblem(row, { message: messageOf(error) }));
        return "";
      }
    },
  );
  for await (const line of lines) {
    // Waiting for each write keeps a slow pipe from filling the memory.
    await new Promise((written) => process.stdout.write(line, written));
  }
  process.stderr.write(`Dry run, nothing was sent. ${tally.describe()}\n`);
  const failed = tally.count("failed");
  if (failed === 0) return;
  const message = `${failed} of the rows could not be rendered. Correct what is named above before you send.`;
  throw new EmailError("render_failed", message, { emailId: email.id });
}

async function sendAll(run: Run, resultsPath: string): Promise<void> {
  const { tally, progress } = run;
  const ledger = new Ledger(resultsPath, run.history);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  function stop(reason: string): void {
    tally.stoppedBecause ??= reason;
    stopping.abort();
  }
  const failuresInARow = new Map<string | undefined, number>();
  let reported = 0;
  function onEnd(attempt: Attempt, result: RowResult): void {
    ledger.ended(attempt, result);
    tally.add(result.status);
    progress.advance();
    if (result.error && result.status !== "cancelled" && ++reported <= MOST_PROBLEMS_SHOWN) {
      progress.report(`Row ${attempt.row}: ${result.error}`);
    }
    const { tenant } = attempt;
    const failures = result.isProviderFault ? (failuresInARow.get(tenant) ?? 0) + 1 : 0;
    failuresInARow.set(tenant, failures);
    if (failures < MOST_FAILURES_IN_A_ROW) return;
    if (internalsOf(run.app).tenants.enabled) run.failingTenants.add(tenant);
    else stop(`${MOST_FAILURES_IN_A_ROW} sends in a row failed`);
  }
  const report = (_fields: object, message: string): void => progress.report(message);
  void stopSignal({ info: report, warn: report, error: report }).then(() => stop("it was interrupted"));
  process.on("SIGHUP", () => {
    stop("its terminal was closed");
    progress.report("Stopping. What is under way is finished first.");
  });
  const rows = dueRows(run, (attempt) => onEnd(attempt, { status: "suppressed" }));
  await sendRows(run, rows, { ledger, onEnd, signal: stopping.signal });
  ledger.close();
  const failing = [...run.failingTenants].map((id) =>
    id === undefined ? "the app itself" : `tenant "${id}"`,
  );
  if (failing.length > 0)
    tally.stoppedBecause ??= `${MOST_FAILURES_IN_A_ROW} sends in a row failed for ${failing.join(", ")}`;
  progress.clear();
  process.stdout.write(`${tally.describe()}\nResults: ${resultsPath}\n`);
}

export async function sendFile(
  app: EmailApp,
  email: MountedEmail,
  path: string,
  flags: BulkFlags,
): Promise<void> {
  // A fault in a flag is reported once, and not for every row.
  const { router, tenants } = internalsOf(app);
  if (!flags.dryRun && !tenants.enabled) router.requireProvider(email.id);
  if (flags.tenant !== undefined) await tenants.get(flags.tenant);
  const { issues } = router.readDraft({ from: flags.from, replyTo: flags.replyTo }, email.id);
  const fault = issues?.find(({ path: [field] }) => field !== "to");
  if (fault) throw new EmailError("invalid_message", fault.message, { emailId: email.id });
  const { timeZone } = defaultLocale({
    locale: flags.locale,
    timeZone: (await timeZoneFor(app, flags)) ?? app.options.timeZone,
  });
  const resultsPath = flags.results ?? format({ ...parse(path), base: undefined, ext: ".results.csv" });
  if (resolve(resultsPath) === resolve(path))
    throw new EmailError("invalid_config", "--results must name another file than --file.");

  // A tenant that does not load is reported with its row.
  const timeZoneOf = (tenant: string) => timeZoneFor(app, { ...flags, tenant }).catch(() => undefined);
  const source = await openRows(path, email, { ...flags, timeZone, ...(tenants.enabled && { timeZoneOf }) });
  const job = { app, email, flags, source };
  const inFile = new Fingerprints();
  const total = await validateAll(job, path, inFile);
  const run = {
    ...job,
    inFile,
    isSuppressed: await loadSuppressed(app, email.category, flags),
    history: await readHistory(resultsPath),
    progress: new Progress("Sending", total),
    tally: new Tally(total),
    failingTenants: new Set<string | undefined>(),
  };
  await (flags.dryRun ? printDryRun(run) : sendAll(run, resultsPath));
  const unfinished = run.tally.unfinished();
  if (unfinished) throw new EmailError("delivery_failed", unfinished, { emailId: email.id });
}
