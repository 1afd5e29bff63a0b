import type { Finding } from "../../checks/index.js";
import type { Render } from "../../app/renders.js";
import { paint, plural } from "../output.js";
import { causeOf, type EmailReport, type ReportedFinding } from "./check-examples.js";
import type { SharedFinding } from "./shared-findings.js";

export interface Report {
  /** Whether the command succeeds. */
  ok: boolean;
  errors: number;
  warnings: number;
  notes: number;
  /** What concerns the config and the views that it imports, and no one email. */
  config: Finding[];
  emails: EmailReport[];
  /** The findings that several emails have. Each is counted once, and is also listed under each of its emails. */
  shared: SharedFinding[];
  /** With `--links`, how many addresses were asked for, and how many were not. */
  links?: { asked: number; skipped: number } | undefined;
}

const COLOURS = { error: "red", warning: "yellow", note: "dim" } as const;

export function summarize({ emails, errors, warnings }: Report): string {
  return `${plural(emails.length, "email")} checked: ${plural(errors, "error")}, ${plural(warnings, "warning")}.`;
}

function nameRenders({ renders }: Partial<ReportedFinding>, all: readonly Render[]): string | undefined {
  if (!renders || renders.length === all.length) return undefined;
  const hasLocales = all.some(({ locale }) => locale !== all[0]!.locale);
  const hasTenants = all.some(({ tenant }) => tenant !== undefined);
  const places = [...new Set(renders.map(({ tenant }) => tenant))].map((tenant) => {
    const own = renders.filter((render) => render.tenant === tenant);
    const names = own.map(({ example, locale }) => [example, hasLocales && locale].filter(Boolean).join("/"));
    const isEveryRender = own.length === all.filter((render) => render.tenant === tenant).length;
    const owner = tenant === undefined ? "with no tenant" : `for tenant ${tenant}`;
    return [!isEveryRender && `in ${names.join(", ")}`, hasTenants && owner].filter(Boolean).join(" ");
  });
  return places.join("; ");
}

function findingLines(finding: Finding & Partial<ReportedFinding>, where: string | undefined): string[] {
  const { severity, message, rule, feature, element, count = 1, location, remedy } = finding;
  const details = [
    element && `at ${element}${count > 1 ? ` (and ${count - 1} more)` : ""}`,
    where,
    location?.frame,
    `fix: ${remedy}`,
  ];
  const [first, ...rest] = message.split("\n");
  return [
    `  ${paint(COLOURS[severity], severity.padEnd(7))}  ${first} ${paint("dim", `[${feature ?? rule}]`)}`,
    ...[...rest, ...details.flatMap((detail) => detail?.split("\n") ?? [])].map(
      (line) => `           ${line}`,
    ),
  ];
}

const isShown = ({ severity }: Finding) => severity !== "note";

/** A title, marked by the gravest of `findings`. */
function titleLine(title: string, findings: readonly Finding[]): string {
  const gravest = findings.find(isShown)?.severity;
  return `${gravest ? paint(COLOURS[gravest], gravest === "error" ? "✗" : "!") : paint("green", "✓")} ${title}`;
}

function nameEmails(ids: readonly string[], total: number): string {
  return ids.length > 1 && ids.length === total ? "in every email" : `in ${ids.join(", ")}`;
}

function emailLines(
  { id, renders, findings, spamScore }: EmailReport,
  sharedCauses: ReadonlySet<string>,
): string[] {
  const shown = findings.filter(isShown);
  const own = shown.filter((finding) => !sharedCauses.has(causeOf(finding)));
  const details = [
    plural(renders.length, "render"),
    spamScore !== undefined && `spam score ${spamScore.toFixed(1)}`,
    own.length < shown.length && `${plural(shown.length - own.length, "shared finding")} below`,
  ];
  return [
    titleLine(`${paint("bold", id)} (${details.filter(Boolean).join(", ")})`, shown),
    ...own.flatMap((finding) => findingLines(finding, nameRenders(finding, renders))),
  ];
}

function sectionLines<Each extends Finding>(
  title: string,
  findings: readonly Each[],
  where: (finding: Each) => string | undefined,
): string[] {
  const shown = findings.filter(isShown);
  if (shown.length === 0) return [];
  return [titleLine(title, shown), ...shown.flatMap((finding) => findingLines(finding, where(finding)))];
}

/** Emails that share a layout share its notes, so each is told once, with the emails that have it. */
function explainNotes({ config, emails }: Report): string[][] {
  const notes = new Map<string, { first: Finding; ids: Set<string> }>();
  for (const { id, findings } of [{ id: "the config", findings: config }, ...emails]) {
    for (const finding of findings.filter(({ severity }) => severity === "note")) {
      const key = finding.feature ? `${finding.feature} ${finding.remedy}` : finding.message;
      if (!notes.has(key)) notes.set(key, { first: finding, ids: new Set() });
      notes.get(key)!.ids.add(id);
    }
  }
  return [...notes.values()].map(({ first, ids }) =>
    findingLines(first, nameEmails([...ids], emails.length)),
  );
}

export function formatReport(report: Report, listsNotes: boolean): string {
  const { config, emails, shared, links } = report;
  const notes = explainNotes(report);
  const hint = ` --notes lists ${plural(notes.length, "minor note")}.`;
  const sharedCauses = new Set(shared.map(causeOf));
  const lines = [
    ...sectionLines("The config", config, () => undefined),
    ...emails.flatMap((email) => emailLines(email, sharedCauses)),
    ...sectionLines("Shared by several emails", shared, (finding) =>
      nameEmails(finding.emails, emails.length),
    ),
    ...(listsNotes && notes.length > 0 ? ["", ...notes.flat()] : []),
    "",
    summarize(report) + (!listsNotes && notes.length > 0 ? paint("dim", hint) : ""),
    ...(links
      ? [
          `${plural(links.asked, "URL")} asked for, and ${links.skipped} left alone as signed, a merge tag or an example.`,
        ]
      : []),
    paint("dim", "Client support is from caniemail.com."),
  ];
  return `${lines.join("\n")}\n`;
}
