import type { EmailApp } from "../../app/email-app.js";
import { EmailError } from "../../core/errors.js";
import type { BulkFlags } from "../bulk/flags.js";
import { loadApp } from "../load-app.js";
import { sendConsoleToStderr } from "../output.js";
import { readPayload, timeZoneFor, type PayloadFlags } from "../read-payload.js";

export interface SendFlags extends PayloadFlags, BulkFlags {
  file?: string;
  to?: string[];
  cc?: string[];
  bcc?: string[];
}

async function sendOne(app: EmailApp, id: string, flags: SendFlags): Promise<void> {
  const email = app.email(id);
  const { to, cc, bcc, from, replyTo, locale, timeZone, tenant } = flags;
  if (!to) {
    throw new EmailError(
      "invalid_message",
      "Name a recipient with --to ADDRESS, or many with --file FILE.csv.",
    );
  }
  const payload = await readPayload(email, { ...flags, timeZone: await timeZoneFor(app, flags) });
  const envelope = { to, cc, bcc, from, replyTo };
  const options = { locale, timeZone, tenant };
  if (flags.dryRun) {
    const { subject } = await email.render(payload, { ...options, envelope });
    process.stdout.write(`${to.join(", ")}\t${subject}\n`);
    return;
  }
  const { accepted, rejected, provider, messageId } = await email.send(payload, envelope, options);
  process.stdout.write(
    `Sent "${id}" to ${accepted.join(", ")} through ${provider}. Message id: ${messageId}\n`,
  );
  for (const { address, reason } of rejected)
    process.stderr.write(`error: ${address} was refused: ${reason}\n`);
  if (rejected.length > 0) process.exitCode = 1;
}

export async function runSend(id: string, flags: SendFlags): Promise<void> {
  sendConsoleToStderr();
  const app = await loadApp(flags);
  try {
    if (flags.file === undefined) return await sendOne(app, id, flags);
    const { sendFile } = await import("../bulk/send-file.js");
    await sendFile(app, app.email(id), flags.file, flags);
  } finally {
    await app.close();
  }
}
