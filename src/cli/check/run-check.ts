import type { EmailApp } from "../../app/email-app.js";
import { senderFor } from "../../app/eml.js";
import { resolveClients } from "../../clients/caniemail.js";
import { applyRules, validateRules } from "../../checks/findings.js";
import type { CheckOptions, Severity } from "../../checks/index.js";
import type { FilledOutEmail } from "../../core/message.js";
import { toEml } from "../../delivery/index.js";
import { sendConsoleToStderr } from "../output.js";
import { mountTargets, type OpenedTargets, openTargets, type TargetFlags } from "../targets.js";
import { causeOf, type CheckedRender, checkExamples, type EmailReport, reportOn } from "./check-examples.js";
import { checkConfigImports, checkViewImports } from "./faulty-tailwind.js";
import { formatReport, type Report, summarize } from "./format-report.js";
import { checkLinks } from "./links.js";
import { sharedFindings } from "./shared-findings.js";
import { scoreSpam, spamFindings } from "./spam.js";

export interface CheckFlags extends TargetFlags {
  format: "text" | "json";
  strict?: boolean;
  notes?: boolean;
  clients?: string;
  tenant?: string;
  spam?: boolean;
  links?: boolean;
  /** In seconds. */
  linkTimeout: number;
}

function optionsFor(app: EmailApp, flags: CheckFlags): CheckOptions {
  const { clients, rules } = app.options.checks ?? {};
  validateRules(rules);
  return { clients: resolveClients(flags.clients?.split(/[\s,]+/).filter(Boolean) ?? clients), rules };
}

type Rendered = CheckedRender & { email: FilledOutEmail };

async function addSpamScores(renders: Rendered[], app: EmailApp, { rules }: CheckOptions): Promise<void> {
  const messages: Buffer[] = [];
  for (const { email } of renders) {
    const { from = "Sender <sender@example.com>", replyTo } = await senderFor(app, email);
    messages.push(await toEml(email, { to: "reader@example.org" }, { from, replyTo }));
  }
  for (const [index, result] of (await scoreSpam(messages)).entries()) {
    renders[index]!.spamScore = result.score;
    renders[index]!.findings.push(...applyRules(spamFindings(result), rules));
  }
}

async function addBrokenLinks(
  renders: Rendered[],
  seconds: number,
  { rules }: CheckOptions,
): Promise<Report["links"]> {
  const emails = renders.map(({ email }) => email);
  const { findings, ...counts } = await checkLinks(emails, Math.ceil(Math.min(seconds, 3600) * 1000));
  for (const [index, broken] of findings.entries())
    renders[index]!.findings.push(...applyRules(broken, rules));
  return counts;
}

async function checkApp(opened: OpenedTargets, flags: CheckFlags): Promise<Report> {
  const { app, configFile } = opened;
  const options = optionsFor(app, flags);
  const chosen = await mountTargets(opened, "check");
  const checked: CheckedRender[][] = [];
  for (const email of chosen) checked.push(await checkExamples(email, options, flags.tenant));

  const rendered = checked.flat().filter((each): each is Rendered => each.email !== undefined);
  if (flags.spam) await addSpamScores(rendered, app, options);
  const links = flags.links ? await addBrokenLinks(rendered, flags.linkTimeout, options) : undefined;

  const emails: EmailReport[] = [];
  for (const [index, email] of chosen.entries())
    emails.push(reportOn(email.id, checked[index]!, await checkViewImports(app, email), options));
  const hasImportedView = configFile !== undefined && chosen.some((email) => !email.viewRequest);
  const config = applyRules(hasImportedView ? await checkConfigImports(configFile) : [], options.rules);

  const findings = [...config, ...emails.flatMap((email) => email.findings)];
  const count = (severity: Severity) =>
    new Set(findings.filter((each) => each.severity === severity).map(causeOf)).size;
  const [errors, warnings, notes] = [count("error"), count("warning"), count("note")];
  const ok = errors === 0 && !(flags.strict && warnings > 0);
  return { ok, errors, warnings, notes, config, emails, shared: sharedFindings(emails), links };
}

export async function runCheck(targets: string[], flags: CheckFlags): Promise<void> {
  sendConsoleToStderr();
  const opened = await openTargets(targets, flags);
  const { app, choice } = opened;
  // A draft among a config's views fails no build until it has a controller, or is named. A config with no
  // controllers, as on the way from React Email, only holds the settings of its views, and they are no drafts.
  if (targets.length === 0 && app.emails().length > 0) choice.controllersOnly = true;
  try {
    const report = await checkApp(opened, flags);
    const text =
      flags.format === "json" ? `${JSON.stringify(report, null, 2)}\n` : formatReport(report, !!flags.notes);
    process.stdout.write(text);
    if (report.ok) return;
    process.stderr.write(`The check failed. ${summarize(report)}\n`);
    process.exitCode = 1;
  } finally {
    await app.close();
  }
}
