import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { ownPath } from "../core/own-folder.js";
import { addAuthoringCommands } from "./commands/authoring.js";
import { addDeploymentCommands } from "./commands/deployment.js";
import { addSendCommand } from "./commands/send.js";
import { loadEnvFiles } from "./env-files.js";
import { flushOutput, ignoreClosedPipes, printError } from "./output.js";

/** These go on after their action returns. Any other ends then, even if the config has left a pool open. */
const KEEPS_RUNNING = new Set(["dev", "serve", "worker"]);

function createProgram(): Command {
  const { version } = createRequire(import.meta.url)(ownPath("package.json")) as { version: string };
  const program = new Command("mountaineer-email")
    .description("Render, check, preview and send application email.")
    .version(version)
    .option("--config <file>", "the config file (default: the nearest email.config.ts)")
    .showHelpAfterError("(add --help to see the commands and options)")
    .exitOverride()
    .hook("preAction", (_, command) => {
      // The program takes this flag wherever it stands, so the command has not seen it.
      const { config } = program.opts<{ config?: string }>();
      if (config !== undefined) command.setOptionValueWithSource("config", config, "cli");
      // Before any command imports React, which reads NODE_ENV once.
      loadEnvFiles(config);
    });
  // Each action imports its own code, so that a command loads none of another's.
  addAuthoringCommands(program);
  addSendCommand(program);
  addDeploymentCommands(program);
  // Every command's help lists the flag, unless the command has placed or described it itself.
  for (const command of program.commands)
    if (!command.options.some(({ long }) => long === "--config"))
      command.option("--config <file>", "the config file");
  return program;
}

export async function runProgram(argv: readonly string[]): Promise<void> {
  ignoreClosedPipes();
  const reportStall = () => {
    printError("The command stopped while it waited for a promise that can never settle.");
    process.exit(1);
  };
  process.once("beforeExit", reportStall);
  try {
    const program = await createProgram().parseAsync(argv);
    if (KEEPS_RUNNING.has(program.args[0] ?? "")) return;
  } catch (error) {
    if (!(error instanceof CommanderError)) printError(error);
    process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
  } finally {
    process.off("beforeExit", reportStall);
  }
  await flushOutput();
  process.exit();
}
