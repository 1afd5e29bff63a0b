import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { runCli, type RunOptions, runOrThrow, startCli } from "../support/cli.js";
import { samplesOf } from "../support/doc-samples.js";
import { seedOutboxFolder } from "../support/outbox-folder.js";
import { lacksPostgres } from "../support/postgres.js";
import { smtpServer } from "../support/smtp-server.js";
import { tempProject } from "../support/temp-folder.js";
import { dumpDatabase, NoteEmail, openForTest, runSql, sharedPostgres } from "./harness.js";

// Its provider answers when the process gets SIGUSR2.
const CONFIG = `import { once } from "node:events";
import { EmailApp } from "mountaineer-email";
import { z } from "zod";
async function send() {
  const signal = once(process, "SIGUSR2");
  console.error("in mid-send");
  await signal;
  return { provider: "slow", messageId: "1", accepted: [], rejected: [] };
}
export default new EmailApp({ provider: { name: "slow", features: new Set(), send } })
  .register({ id: "note", view: () => "secret body", payload: z.any(), render: () => ({ subject: "secret subject" }) });`;

function startWorker(flags: string[], options: RunOptions) {
  const worker = startCli(["worker", ...flags], options);
  onTestFinished(async () => {
    await worker.stop("SIGKILL");
  });
  return worker;
}

const logOf = (stdout: string) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

test("erase needs no config, and refuses to make an outbox to erase from", async () => {
  const cwd = tempProject({});
  const erase = () => runCli(["erase", "Ada@example.com"], { cwd });
  expect(await erase()).toMatchObject({ code: 1, stderr: expect.stringContaining("There is no outbox") });

  const database = await seedOutboxFolder(join(cwd, ".email/outbox"));
  const { outbox } = await openForTest({ database });
  await outbox.enqueue(NoteEmail, { text: "a" }, { to: "ada@example.com" });
  await outbox.close();
  expect((await runCli(["erase", "ada@example.com", "--tenant", "acme"], { cwd })).stdout).toContain(
    'for tenant "acme" alone, with the content of 0 messages',
  );
  expect((await erase()).stdout).toContain("the content of 1 message");
  expect(await dumpDatabase(database)).not.toContain("ada@");
});

test("with nothing set, the commands share a folder in the project, one process at a time", async () => {
  const cwd = tempProject({ "email.config.ts": CONFIG, "src/index.ts": "" });
  const folder = join(cwd, ".email/outbox");
  expect(await runCli(["migrate"], { cwd: join(cwd, "src") })).toEqual({
    code: 0,
    stdout: `The outbox in ${folder} was migrated to schema version 2.\n`,
    stderr: "",
  });
  expect(readFileSync(join(folder, ".gitignore"), "utf8")).toBe("*\n");

  const worker = startWorker(["--no-migrate"], { cwd });
  await worker.waitFor(/The worker is running/);
  expect((await runCli(["build"], { cwd })).code).toBe(0);
  expect(await runCli(["worker", "--config", ".email/build"], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/already open.*use PostgreSQL/s),
  });
  expect(await worker.stop("SIGINT")).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  [["--concurrency", "0"], {}, "Give a whole number from 1 up"],
  [["--rate", "fast"], {}, "Give a number"],
  [[], { EMAIL_LOG_LEVEL: "loud" }, 'EMAIL_LOG_LEVEL is "loud"'],
  [[], { EMAIL_DATABASE_URL: "mysql://db/mail" }, "must be a postgres:// URL"],
])("worker %j with %j is refused", async (flags, env, message) => {
  const cwd = tempProject({ "email.config.ts": CONFIG });
  expect(await runCli(["worker", ...flags], { cwd, env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(join(cwd, ".email"))).toBe(false);
});

describe.skipIf(lacksPostgres)("on PostgreSQL", () => {
  const postgres = sharedPostgres();

  async function newProject(config = CONFIG) {
    const database = await (await postgres()).createDatabase();
    return {
      database,
      cwd: tempProject({ "email.config.ts": config, ".env": `EMAIL_DATABASE_URL=${database}` }),
    };
  }

  async function workerInMidSend(flags: string[]) {
    const { database, cwd } = await newProject();
    const { outbox } = await openForTest({ database });
    const enqueue = async () =>
      (await outbox.enqueue(NoteEmail, { text: "secret payload" }, { to: "ada@example.com" })).id;
    const [first, second] = [await enqueue(), await enqueue()];
    const worker = startWorker(["--concurrency", "1", ...flags], { cwd });
    await worker.waitFor(/in mid-send/);
    worker.child.kill("SIGTERM");
    await worker.waitFor(/Stopping/);
    return { outbox, worker, first, second };
  }

  test("migrate reads .env, does not run the config, and can be repeated", async () => {
    const { cwd } = await newProject('throw new Error("no key");');
    expect((await runCli(["migrate"], { cwd })).stdout).toBe(
      "The outbox in PostgreSQL was migrated to schema version 2.\n",
    );
    expect((await runCli(["migrate"], { cwd })).stdout).toContain("is already at schema version 2");
  });

  test("worker --no-migrate refuses an empty database", async () => {
    const { cwd } = await newProject();
    expect(await runCli(["worker", "--no-migrate"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Run: mountaineer-email migrate"),
    });
  });

  test("on SIGTERM the worker finishes its send and starts no other; its log is JSON, with no mail in it", async () => {
    const { outbox, worker, first, second } = await workerInMidSend([]);
    const { code, stdout } = await worker.stop("SIGUSR2");

    expect(code).toBe(0);
    expect(await outbox.get(first)).toMatchObject({ status: "sent" });
    expect(await outbox.get(second)).toMatchObject({ status: "queued", attemptCount: 0 });
    expect(logOf(stdout)).toContainEqual(
      expect.objectContaining({ id: first, emailId: "note", status: "sent", attempt: 1 }),
    );
    expect(logOf(stdout).at(-1)).toMatchObject({ msg: "Stopped." });
    expect(stdout).not.toMatch(/secret|ada@/);
  });

  test("a send that outlasts --stop-timeout is recorded as unknown", async () => {
    const { outbox, worker, first } = await workerInMidSend(["--stop-timeout", "0.1"]);
    expect((await worker.finished).code).toBe(0);
    expect(await outbox.get(first)).toMatchObject({ status: "unknown", error: { code: "aborted" } });
  });

  test("the example in docs/send/outbox.md loads its user in the worker, and mails only those who were saved", async () => {
    const [database, smtp] = [await (await postgres()).createDatabase(), await smtpServer()];
    await runSql(
      database,
      `create table users (id uuid primary key default gen_random_uuid(), name text, email text,
        unique (email) deferrable initially deferred)`,
    );
    const main = `import { signUp } from "./sign-up.js";
      await signUp("Ada", "ada@example.com");
      await signUp("Eve", "ada@example.com").catch((error) => console.error(error.code));
      process.exit();`;
    const cwd = tempProject({ ...samplesOf("docs/send/outbox.md"), "main.ts": main }, ["pg"]);
    const env = { DATABASE_URL: database, EMAIL_DATABASE_URL: database, EMAIL_PROVIDER_URL: smtp.url };
    await build({
      absWorkingDir: cwd,
      entryPoints: ["main.ts"],
      outfile: "main.js",
      bundle: true,
      format: "esm",
      packages: "external",
    });
    const UNIQUE_VIOLATION = "23505";
    expect((await runOrThrow(process.execPath, ["main.js"], { cwd, env })).stderr.trim()).toBe(
      UNIQUE_VIOLATION,
    );
    await runSql(database, "update users set name = 'Ada Lovelace'");

    const worker = startWorker(["--concurrency", "5", "--rate", "10"], { cwd, env });
    const [outcome] = await worker.waitFor(/^.*"attempt".*\n/m);
    expect(outcome).toContain('"status":"sent"');
    const { outbox } = await openForTest({ database });
    const { items } = await outbox.list();
    expect(items).toHaveLength(1);
    expect(smtp.messages).toHaveLength(1);
    expect(smtp.messages[0]).toMatchObject({
      to: ["ada@example.com"],
      mail: {
        subject: "Welcome, Ada Lovelace",
        messageId: `<${items[0]!.id}@example.com>`,
        html: expect.stringContaining("Hi "),
      },
    });
  });
});
