import { constants } from "node:os";
import { join } from "node:path";
import { type EmailChoice, isChosenView } from "../../app/loose-emails.js";
import { EmailError, messageOf } from "../../core/errors.js";
import { didYouMean } from "../../core/nearest.js";
import { displayPath, isFolder } from "../../loader/paths.js";
import { StoppedClock } from "../export/clock.js";
import { readExport } from "../export/export-folder.js";
import { PageImages } from "../export/images.js";
import { type Files, OwnedFolder } from "../export/owned-folder.js";
import { writePage } from "../export/page.js";
import { reportGaps } from "../export/snapshot.js";
import type { Capture } from "../export/types.js";
import { sendConsoleToStderr } from "../output.js";
import type { TargetFlags } from "../targets.js";
import { launchBrowser } from "./browser.js";
import { compare, pairUp } from "./compare.js";
import { formatMarkdown, formatText } from "./format-report.js";
import { GitBase, repositoryOf } from "./git-base.js";
import { findCommit } from "./git-tree.js";
import { openScreenshotter } from "./screenshots.js";
import { type SideSnapshot, type SideTargets, snapshotSide } from "./side.js";
import type { NamedChange, Report, ReportData, Sides } from "./types.js";
import { STATUS_LABELS } from "./wording.js";

export interface DiffFlags extends TargetFlags {
  base: string;
  out?: string;
  format: "text" | "markdown" | "json";
  exitCode?: boolean;
  prepare?: string;
  screenshots: boolean;
  browser?: string;
  now?: number;
}

interface Snapshots {
  before: SideSnapshot;
  after: SideSnapshot;
  commit?: string;
}

interface Compared {
  change: NamedChange;
  sides: Sides;
}

/** An export has every email, and the targets may ask for a few. */
function narrow(
  captures: Capture[],
  targets: string[],
  after: SideSnapshot,
): Pick<SideSnapshot, "captures" | "found"> {
  const { ids = [], paths = [] }: EmailChoice = after.choice ?? {};
  const standsForAll = after.found.length === targets.length && ids.length + paths.length === 0;
  if (standsForAll) return { captures, found: [] };
  const wanted = new Set([...targets, ...after.captures.map(({ id }) => id)]);
  const chosen = captures.filter(({ id, view }) => wanted.has(id) || isChosenView(view, paths));
  return { captures: chosen, found: chosen.map(({ id }) => id) };
}

async function againstExport(side: SideTargets, flags: DiffFlags): Promise<Snapshots | undefined> {
  const exported = readExport(new OwnedFolder(flags.base, "export"));
  if (!exported) return undefined;
  const { pretty, validate, skipped } = exported;
  const after = await snapshotSide(
    side,
    { pretty, validate },
    new StoppedClock(flags.now ?? exported.now).now,
  );
  return { before: { ...narrow(exported.captures, side.targets, after), skipped }, after };
}

async function againstCommit(side: SideTargets, flags: DiffFlags): Promise<Snapshots> {
  const repository = await repositoryOf(side);
  const commit = repository && (await findCommit(repository, flags.base));
  if (!repository || !commit) {
    const asFolder = isFolder(flags.base) ? "is a folder that export did not write" : "is not a folder";
    const asRef = repository
      ? `git has no commit of that name. In a shallow clone, fetch it first`
      : "this is not a git repository";
    throw new EmailError("invalid_config", `The base "${flags.base}" ${asFolder}, and ${asRef}.`);
  }
  const base = new GitBase(repository, commit, side, flags.prepare);
  // The base's files are removed on exit, which a signal would otherwise skip.
  for (const signal of ["SIGINT", "SIGTERM"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  try {
    const mode = { pretty: false, validate: true };
    const { now } = new StoppedClock(flags.now);
    const [before, after] = await Promise.allSettled([
      base.call("snapshot", mode, now),
      snapshotSide(side, mode, now),
    ]);
    // A fault that both sides have is the working tree's to tell, as that is where it can be mended.
    if (after.status === "rejected") throw after.reason;
    if (before.status === "rejected") throw before.reason;
    return {
      before: { ...before.value, found: before.value.found.map(base.asGiven) },
      after: after.value,
      commit,
    };
  } finally {
    base.close();
  }
}

function requireEmails(targets: string[], { before, after }: Snapshots): void {
  const unknown = targets.find((target) => !after.found.includes(target) && !before.found.includes(target));
  const ids = [...after.captures, ...before.captures].map(({ id }) => id);
  if (unknown !== undefined) {
    const message = `No email, view file or folder is named "${unknown}", here or in the base.${didYouMean(unknown, ids)}`;
    throw new EmailError("unknown_email", message);
  }
  if (ids.length + after.skipped.length > 0) return;
  throw new EmailError(
    "invalid_config",
    "There are no emails to compare, here or in the base. Name their folder, or give --config.",
  );
}

/** Gives the reason, if the screenshots could not be taken. */
async function addScreenshots(
  compared: Compared[],
  files: Files,
  flags: DiffFlags,
): Promise<string | undefined> {
  const visible = compared.filter(({ change }) => change.status !== "markup" && change.status !== "failed");
  if (!flags.screenshots || visible.length === 0) return undefined;
  try {
    const browser = await launchBrowser(flags.browser);
    try {
      const shoot = await openScreenshotter(browser, files);
      for (const { change, sides } of visible) change.screenshots = await shoot(change, sides);
    } finally {
      await browser.close();
    }
    return undefined;
  } catch (error) {
    return `${files.size === 0 ? "There are no screenshots" : "Some screenshots are missing"}: ${messageOf(error).split("\n")[0]}`;
  }
}

function reportPage(report: Report, compared: Compared[]): string {
  const images = new PageImages();
  const changes = compared.map(({ change, sides }) => ({ ...change, ...images.showSides(sides) }));
  return writePage({
    title: "Email changes",
    data: { page: "report", ...report, changes, images: images.all } satisfies ReportData,
    outline: changes.map(({ id, name, status, screenshots }) => ({
      text: `${id}/${name}: ${STATUS_LABELS[status]}`,
      path: screenshots?.[0]?.overlay,
    })),
  });
}

export async function runDiff(targets: string[], flags: DiffFlags): Promise<void> {
  sendConsoleToStderr();
  const folder = flags.out === undefined ? undefined : new OwnedFolder(flags.out, "diff");
  folder?.check();
  const side: SideTargets = { targets, config: flags.config, baseUrl: flags.baseUrl };
  const snapshots = (await againstExport(side, flags)) ?? (await againstCommit(side, flags));
  requireEmails(targets, snapshots);

  const counts: Report["counts"] = { failed: 0, changed: 0, added: 0, removed: 0, markup: 0, unchanged: 0 };
  const all = pairUp(snapshots.before.captures, snapshots.after.captures).map(({ name, sides }) => ({
    change: { ...name, ...compare(sides) },
    sides,
  }));
  for (const { change } of all) counts[change.status]++;
  const compared = Object.keys(counts)
    .filter((status) => status !== "unchanged")
    .flatMap((status) => all.filter(({ change }) => change.status === status));
  const report: Report = {
    base: flags.base,
    commit: snapshots.commit,
    counts,
    changes: compared.map(({ change }) => change),
  };

  reportGaps(snapshots.after);
  if (folder) {
    const files: Files = new Map();
    report.notice = await addScreenshots(compared, files, flags);
    files.set("index.html", reportPage(report, compared)).set("comment.md", formatMarkdown(report));
    folder.replace(files, report);
    if (report.notice) console.error(report.notice);
    console.error(`The report is ${displayPath(join(folder.path, "index.html"))}`);
  }
  const formats = {
    text: formatText,
    markdown: formatMarkdown,
    json: () => `${JSON.stringify(report, null, 2)}\n`,
  };
  process.stdout.write(formats[flags.format](report));
  if (flags.exitCode && compared.length > 0) process.exitCode = 1;
}
