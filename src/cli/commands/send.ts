import { Option, type Command } from "commander";
import { collect, parseCount, parseRate } from "../flag-values.js";

const ONE_EMAIL = ["to", "cc", "bcc", "data", "example"];

export function addSendCommand(program: Command): void {
  program
    .command("send")
    .description("send one email, or one for each row of a file")
    .argument("<email>", "an email's id")
    .option("--from <address>", "the sender (default: the app's)")
    .option("--reply-to <address>", "where replies go")
    .option("--tenant <id>", "the tenant whose mail it is; in a file, for rows that name none")
    .option("--locale <locale>", "the locale to render in, such as de-AT")
    .option("--time-zone <zone>", "the time zone of dates, such as Europe/Berlin")
    .option("--dry-run", "print each recipient and subject, and send nothing")
    .option("--config <file>", "the config file")
    .optionsGroup("One email:")
    .option("--to <address>", "a recipient (repeatable)", collect)
    .option("--cc <address>", "a recipient of a copy (repeatable)", collect)
    .option("--bcc <address>", "a recipient of a hidden copy (repeatable)", collect)
    .option("--data <file>", "the payload as a JSON file, or - for standard input")
    .option("--example <name>", "one of the email's examples as the payload")
    .optionsGroup("Many emails:")
    .addOption(
      new Option("--file <file>", "recipients and payloads as CSV, TSV, .xlsx, JSON or JSON Lines").conflicts(
        ONE_EMAIL,
      ),
    )
    .option("--sheet <name>", "the sheet to read, where a workbook has several")
    .option("--results <file>", "where each row's result is kept (default: beside the file)")
    .option("--concurrency <count>", "sends under way at a time (default: 5)", parseCount)
    .option("--rate <count>", "the most requests to a provider in a second", parseRate)
    .option("--resend-unknown", "also send rows that an earlier run may have sent")
    .option("--ignore-suppressions", "do not consult the outbox's suppression list")
    .addOption(new Option("--date-order <order>", "how to read 03/04/2026").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "how to read 1,234 and 1.234").choices(["comma", "point"]))
    .option("--list-separator <text>", "what separates the items of a list in one cell")
    .option("--encoding <name>", "the file's encoding, such as shift_jis (default: detected)")
    .action(async (id, flags) => (await import("../send/run-send.js")).runSend(id, flags));
}
