import { isIP } from "node:net";
import { type Command, InvalidArgumentError, Option } from "commander";
import { collect, formatOption, parseCount, portOption } from "../flag-values.js";
import { addWorkerOptions } from "../service/worker-flags.js";

const SERVE_PORT = 3000;

const NAMED_RANGES = ["loopback", "linklocal", "uniquelocal"];

function isProxy(entry: string): boolean {
  const [, address = "", bits = "1"] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(entry) ?? [];
  const version = isIP(address);
  return NAMED_RANGES.includes(entry) || (version > 0 && Number(bits) <= (version === 4 ? 32 : 128));
}

function parseProxies(text: string): string {
  if (text.split(",").every((entry) => isProxy(entry.trim()))) return text;
  throw new InvalidArgumentError(
    `Give addresses, ranges such as 10.0.0.0/8, or any of: ${NAMED_RANGES.join(", ")}.`,
  );
}

/** React reads NODE_ENV once, as it loads, and its development build is several times slower. */
function defaultToProduction(): void {
  process.env.NODE_ENV ||= "production";
}

/** The commands for building an app, running it as a service, and looking after it. */
export function addDeploymentCommands(program: Command): void {
  program
    .command("build")
    .description(
      "compile the config, views and styles into a folder that runs with no sources and no esbuild",
    )
    .option("-o, --out <folder>", "where to write (default: .email/build in the project)")
    .addOption(new Option("--out-dir, --outdir <folder>").hideHelp())
    .action(async ({ config, out, outdir }: { config?: string; out?: string; outdir?: string }) => {
      const { runBuild } = await import("../build/run-build.js");
      await runBuild({ config, out: out ?? outdir });
    });

  const serve = program
    .command("serve")
    .description("run the HTTP API, with the outbox and a worker; it needs EMAIL_API_KEYS")
    .addOption(portOption(SERVE_PORT))
    .option("--host <address>", "the address to listen on; 0.0.0.0 in a container", "127.0.0.1")
    .option("--body-limit <bytes>", "the largest request (default: 10485760)", parseCount)
    .option("--rate-limit <per-minute>", "the most requests from one key (default: 120000)", parseCount)
    .option("--no-rate-limit", "leave the rate of requests unlimited")
    .option(
      "--trust-proxy <addresses>",
      "proxies whose X-Forwarded-For is believed, comma-separated",
      parseProxies,
    )
    .option("--processes <count>", "processes that share the port, on PostgreSQL", parseCount, 1)
    .option("--no-docs", "do not serve /openapi.json and /docs")
    .option("--no-worker", "leave the sending to worker processes, on PostgreSQL");
  addWorkerOptions(serve)
    .hook("preAction", defaultToProduction)
    .action(async (flags) => (await import("../serve/run-serve.js")).runServe(flags));

  addWorkerOptions(program.command("worker"))
    .description("send the mail in the outbox at EMAIL_DATABASE_URL")
    .hook("preAction", defaultToProduction)
    .action(async (flags) => (await import("../service/run-worker.js")).runWorker(flags));

  program
    .command("migrate")
    .description("create or update the outbox's tables at EMAIL_DATABASE_URL")
    .option("--from <folder>", "also copy the outbox in this folder into PostgreSQL")
    .action(async (flags) => (await import("../service/run-migrate.js")).runMigrate(flags));

  program
    .command("erase")
    .description("take an address, and the content of its mail, out of the outbox at EMAIL_DATABASE_URL")
    .argument("<address>", "the email address")
    .option("--tenant <id>", "only in this tenant's mail (default: in all mail)")
    .action(async (address, flags) => (await import("../service/run-erase.js")).runErase(address, flags));

  program
    .command("doctor")
    .description("check the config, the provider's login, the database, the keys and DNS, without sending")
    .option("--from <address>", "a sender whose domain to check, in place of the app's; repeatable", collect)
    .option("--dkim-selector <name>", "a DKIM selector to look up; repeatable", collect)
    .option("--dns-server <address>", "the resolver to ask, such as 127.0.0.1:53 (default: the system's)")
    .option("--no-dns", "look up no record")
    .option("--tenant <id>", "check this tenant's provider and sender")
    .option("--strict", "fail on warnings too")
    .addOption(formatOption("text", "json"))
    .action(async (flags) => (await import("../doctor/run-doctor.js")).runDoctor(flags));
}
