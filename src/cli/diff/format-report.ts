import { excerpt } from "../../clients/document.js";
import { paint } from "../output.js";
import type { Change, ListChange, NamedChange, Passage, Report } from "./types.js";
import {
  describeAppearance,
  describeBase,
  describeCounts,
  describeSize,
  MARKUP_ONLY,
  STATUS_LABELS,
} from "./wording.js";

/** How one output format escapes and marks up text from the emails, which must never become markup itself. */
interface Markup {
  text(text: string): string;
  code(text: string): string;
  removed(written: string): string;
  added(written: string): string;
}

const LONGEST_TEXT = 300;
const MOST_OF_A_KIND = 10;
/** GitHub refuses a comment of more than 65,536 characters. */
const LONGEST_COMMENT = 60_000;

const oneLine = (text: string): string => excerpt(text, LONGEST_TEXT);

const TERMINAL: Markup = {
  text: oneLine,
  code: oneLine,
  removed: (written) => paint("red", `[-${written}-]`),
  added: (written) => paint("green", `{+${written}+}`),
};

const MARKDOWN: Markup = {
  // The empty comment keeps "@name" from notifying someone, and "#12" from linking an issue.
  text: (text) =>
    oneLine(text)
      .replace(/[\\`*_[\]|~$]/g, "\\$&")
      .replace(/[&<>]/g, (character) => `&${{ "&": "amp", "<": "lt", ">": "gt" }[character]};`)
      .replace(/(?<!\w)[@#](?=\w)/g, "$&<!-- -->"),
  code: (text) => `\`${oneLine(text).replaceAll("`", "'").replaceAll("|", "%7C") || " "}\``,
  removed: (written) => `<del>${written}</del>`,
  added: (written) => `<ins>${written}</ins>`,
};

function detailsOf(change: Change, markup: Markup): string[] {
  const lines: string[] = [];
  function add(label: string, items: string[] = []): void {
    lines.push(...items.slice(0, MOST_OF_A_KIND).map((item) => `${label}: ${item}`));
    if (items.length > MOST_OF_A_KIND) lines.push(`${label}: and ${items.length - MOST_OF_A_KIND} more`);
  }
  const passage = (parts: Passage): string =>
    parts
      .map(({ kind, text }) => (kind === "same" ? markup.text(text) : markup[kind](markup.text(text))))
      .join(" ");
  const line = (sides: Change["subject"]): string[] | undefined =>
    sides && [
      passage([
        { kind: "removed", text: sides.before },
        { kind: "added", text: sides.after },
      ]),
    ];
  function addList(label: string, list: ListChange | undefined): void {
    add(
      `${label} removed`,
      list?.removed.map((item) => markup.code(item)),
    );
    add(
      `${label} added`,
      list?.added.map((item) => markup.code(item)),
    );
  }
  const findings = (side: "added" | "removed"): string[] | undefined =>
    change.findings?.[side]
      .filter(({ severity }) => severity !== "note")
      .map(({ severity, rule, message }) => `${severity} ${markup.code(rule)} ${markup.text(message)}`);

  const { before, after } = change.errors ?? {};
  if (after !== undefined) add("Does not render", [markup.text(after)]);
  if (before !== undefined && before !== after) add("Did not render in the base", [markup.text(before)]);
  add("Subject", line(change.subject));
  add("Preheader", line(change.preheader));
  add("Words", change.words?.map(passage));
  add("Text part", change.text?.map(passage));
  addList("Link", change.links);
  addList("Image", change.images);
  addList("Attachment", change.attachments);
  addList("Header", change.headers);
  if (change.appearance) lines.push(describeAppearance(change));
  add("New finding", findings("added"));
  add("Finding gone", findings("removed"));
  if (change.status === "markup") lines.push(MARKUP_ONLY);
  return lines;
}

/** An edit to a layout does the same to every email, and is told once. */
function groupsOf({ changes }: Report, markup: Markup): { changes: NamedChange[]; details: string[] }[] {
  const groups = new Map<string, { changes: NamedChange[]; details: string[] }>();
  for (const change of changes) {
    const details = detailsOf(change, markup);
    const key = [change.status, ...details].join("\n");
    if (!groups.has(key)) groups.set(key, { changes: [], details });
    groups.get(key)!.changes.push(change);
  }
  return [...groups.values()];
}

const labelOf = ({ id, name }: NamedChange): string => `${id}/${name}`;

function summaryOf(report: Report, markup: Markup): string {
  const base = markup.code(describeBase(report));
  return report.changes.length === 0
    ? `No email differs from ${base}.`
    : `Against ${base}: ${describeCounts(report)}.`;
}

export function formatText(report: Report): string {
  const blocks = groupsOf(report, TERMINAL).map(({ changes, details }) => {
    const names = changes.map((change) =>
      [STATUS_LABELS[change.status], oneLine(labelOf(change)), describeSize(change)].join("  ").trim(),
    );
    return [...names, ...details.map((detail) => `    ${detail}`)].join("\n");
  });
  return `${[...blocks, summaryOf(report, TERMINAL)].join("\n\n")}\n`;
}

export function formatMarkdown(report: Report): string {
  const nameOf = (change: NamedChange): string => MARKDOWN.code(labelOf(change));
  const rows = report.changes.map(
    (change) => `| ${nameOf(change)} | ${STATUS_LABELS[change.status]} | ${describeSize(change)} |`,
  );
  const sections = groupsOf(report, MARKDOWN)
    .filter(({ details }) => details.length > 0)
    .flatMap(({ changes, details }) => [
      "",
      `#### ${changes.map(nameOf).join(", ")}`,
      "",
      ...details.map((detail) => `- ${detail}`),
    ]);
  const table = rows.length === 0 ? [] : ["", "| Email | Change | Size |", "| --- | --- | --- |", ...rows];
  const whole = ["### Email changes", "", summaryOf(report, MARKDOWN), ...table, ...sections].join("\n");
  if (whole.length <= LONGEST_COMMENT) return `${whole}\n`;
  return `${whole.slice(0, whole.lastIndexOf("\n", LONGEST_COMMENT))}\n\nThe rest is too long for a comment. The HTML report has all of it.\n`;
}
