import { Argument, type Command, InvalidArgumentError, Option } from "commander";
import { BASE_WORKER } from "../diff/worker-command.js";
import { formatOption, parseRate, parseTime, portOption } from "../flag-values.js";

const EMAILS = new Argument("[emails...]", "ids, view files or folders (default: all)");
const BASE_URL = new Option(
  "--base-url <url>",
  "what relative URLs resolve against, for views with no config",
);
const NOW = new Option(
  "--now <time>",
  "the time that the emails see (default: today at 12:00 UTC)",
).argParser(parseTime);
const DEV_PORT = 3030;
const PACKAGE_MANAGERS = ["npm", "pnpm", "yarn", "bun"];

function parseExtension(text: string): string {
  const extension = text.replace(/^\./, "");
  if (!extension.split(".").every((part) => /^[\w-]+$/.test(part)))
    throw new InvalidArgumentError("Give a file's ending, such as hbs or blade.php.");
  if (/^(txt|eml)$/i.test(extension))
    throw new InvalidArgumentError("That ending belongs to another of each email's files. Choose another.");
  return extension;
}

/** The commands for writing emails and looking at them. */
export function addAuthoringCommands(program: Command): void {
  program
    .command("init")
    .description("set up an empty folder or an existing project, or add an email to it")
    .argument("[folder]", "the project's folder", ".")
    .option("-y, --yes", "ask nothing, and take the defaults")
    .option("--email <names...>", 'starter emails, "all", or the id of a new email')
    .option("--blank", "make each --email a new email, even if a starter has a name like it")
    .option("--service", "add what serve and worker need")
    .addOption(
      new Option("--package-manager <name>", "what to install with (default: the project's)").choices(
        PACKAGE_MANAGERS,
      ),
    )
    .option("--no-install", "write the files, and install nothing")
    .option("--config <file>", "the config file to add to")
    .action(async (folder, flags) => (await import("../init/run-init.js")).runInit(folder, flags));

  program
    .command("dev")
    .description("preview, inspect and test-send every email in a browser")
    .addArgument(EMAILS)
    .addOption(portOption(DEV_PORT))
    .option("-d, --dir <folder>", "a folder of views to show with no config")
    .option("--mailbox <folder>", "the folder of captured mail (default: .email/mailbox)")
    .action(async (targets, flags) => (await import("../dev/run-dev.js")).runDev(targets, flags));

  program
    .command("render")
    .description("print one email")
    .argument("<email>", "an email's id, or a view file")
    .option("--data <file>", "the payload as a JSON file, or - for standard input")
    .option("--example <name>", "one of the email's examples as the payload")
    .addOption(formatOption("html", "text", "json", "eml"))
    .option("--locale <locale>", "the locale to render in, such as de-AT")
    .option("--tenant <id>", "the tenant to render for")
    .option("--base-url <url>", "what relative URLs resolve against, for a view file with no config")
    .action(async (target, flags) => (await import("../render/run-render.js")).runRender(target, flags));

  program
    .command("check")
    .description("render every example, and report what will go wrong in inboxes")
    .addArgument(EMAILS)
    .option("--strict", "fail on warnings too")
    .option("--notes", "list the notes too: differences with a harmless fallback")
    .option("--clients <names>", "the mail clients, comma-separated, such as gmail,outlook.windows")
    .option("--tenant <id>", "check one tenant's mail alone (default: the app's and each example tenant's)")
    .option("--spam", "score each email with a local SpamAssassin")
    .option("--links", "ask for each link and image, except signed links")
    .option("--link-timeout <seconds>", "how long --links waits for each", parseRate, 10)
    .addOption(formatOption("text", "json"))
    .addOption(BASE_URL)
    .action(async (targets, flags) => (await import("../check/run-check.js")).runCheck(targets, flags));

  program
    .command("export")
    .description("write every example as HTML and text, with a gallery to browse them")
    .addArgument(EMAILS)
    .option("-o, --out <folder>", "where to write (default: .email/export in the project)")
    .option("--eml", "write an .eml file for each too")
    .option("--pretty", "indent the HTML")
    .option(
      "--extension <ending>",
      "the ending of the HTML files, such as hbs or liquid",
      parseExtension,
      "html",
    )
    .option("--no-validate", "skip the payload's schema, so that an example can hold merge tags")
    .addOption(NOW)
    .addOption(BASE_URL)
    .action(async (targets, flags) => (await import("../export/run-export.js")).runExport(targets, flags));

  program
    .command("diff")
    .description("show what has changed in each email since a git ref or an earlier export")
    .addArgument(EMAILS)
    .option("--base <ref-or-folder>", "a git ref, or a folder that export wrote", "HEAD")
    .option("-o, --out <folder>", "write an HTML report there, with screenshots and Markdown")
    .addOption(formatOption("text", "markdown", "json"))
    .option("--exit-code", "exit with 1 if any email differs")
    .option(
      "--prepare <command>",
      "a shell command to run in the ref's files first, such as a package's build",
    )
    .option("--no-screenshots", "leave the screenshots out of the report")
    .addOption(new Option("--browser <file>", "the Chromium or Chrome for screenshots").env("CHROME_PATH"))
    .addOption(NOW)
    .addOption(BASE_URL)
    .action(async (targets, flags) => (await import("../diff/run-diff.js")).runDiff(targets, flags));

  program
    .command(BASE_WORKER, { hidden: true })
    .action(async () => (await import("../diff/base-worker.js")).serveParent());
}
