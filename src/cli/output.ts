import { Console } from "node:console";
import { inspect, styleText } from "node:util";
import { EmailError } from "../core/errors.js";

/** `| head` closes the pipe early. That is no failure, and no reason to stop halfway through sending. */
export function ignoreClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code === "EPIPE") return;
      process.exitCode = 1;
      if (stream === process.stdout) printError(`Standard output could not be written: ${error.message}`);
    });
  }
}

/** `process.exit` drops whatever a pipe has not taken yet. */
export async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write("", resolve));
  }
}

/** For a command whose output is data: a `console.log` in the user's code must not end up in it. */
export function sendConsoleToStderr(): void {
  Object.assign(console, new Console(process.stderr));
}

/** An `EmailError` explains itself. Anything else is a surprise, and its stack helps. */
export function describeError(error: unknown): string {
  if (!(error instanceof EmailError)) return `error: ${typeof error === "string" ? error : inspect(error)}`;
  const parts = [`error (${error.code}): ${error.message}`];
  if (error.location?.frame) parts.push(error.location.frame);
  if (process.env.EMAIL_DEBUG) parts.push(inspect(error, { depth: 5 }));
  return parts.join("\n\n");
}

export const plural = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;

export function paint(style: Parameters<typeof styleText>[0], text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

export function printError(error: unknown): void {
  process.stderr.write(`${describeError(error)}\n`);
}
