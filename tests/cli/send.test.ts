import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { EmailApp } from "../../src/index.js";
import { openOutbox } from "../../src/outbox/index.js";
import { runCli, startCli } from "../support/cli.js";
import { smtpServer, type SmtpServerOptions } from "../support/smtp-server.js";
import { checkout, tempProject } from "../support/temp-folder.js";
import { NOTE_CONFIG } from "./support.js";

const people = (count: number) => Array.from({ length: count }, (_, index) => `user${index}@example.com`);
const listOf = (addresses: string[]) => `to,name\n${addresses.map((address) => `${address},Ada\n`).join("")}`;

async function setUp(list: string, options?: SmtpServerOptions) {
  const cwd = tempProject({ "email.config.ts": NOTE_CONFIG, "list.csv": list });
  const server = await smtpServer(options);
  const place = { cwd, env: { EMAIL_PROVIDER_URL: server.url } };
  const args = ["send", "note", "--file", "list.csv"];
  return {
    cwd,
    place,
    send: (...flags: string[]) => runCli([...args, ...flags], place),
    start: (...flags: string[]) => startCli([...args, ...flags], place),
    received: () => server.messages.flatMap(({ to }) => to).sort(),
    results: () =>
      parse(readFileSync(join(cwd, "list.results.csv")), { bom: true, columns: true }) as Record<
        string,
        string
      >[],
  };
}

describe("one email", () => {
  test("the starter receipt arrives styled, with a readable text part", async () => {
    const server = await smtpServer();
    const args = [
      "send",
      "receipt",
      "--example",
      "subscription",
      "--to",
      "Ada <ada@example.com>",
      "--bcc",
      "b@example.com",
    ];
    const { code, stdout } = await runCli(args, { cwd: checkout, env: { EMAIL_PROVIDER_URL: server.url } });
    expect([code, stdout]).toEqual([0, expect.stringContaining("ada@example.com")]);
    const { to, mail } = server.messages[0]!;
    expect(to).toEqual(["ada@example.com", "b@example.com"]);
    expect(mail.html).toMatch(/<td[^>]* style="[^"]*padding/);
    expect(mail.text).toMatch(/^Total.*\d\.\d\d$/m);
  });

  test("a failure exits non-zero and says why", async () => {
    const { cwd, place } = await setUp("", { refuseRecipient: () => 550 });
    const args = ["send", "note", "--data", '{"name":"Ada"}'];
    const to = ["--to", "a@example.com"];
    expect(await runCli(args, place)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("--to ADDRESS"),
    });
    expect(await runCli([...args, ...to], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("EMAIL_PROVIDER_URL"),
    });
    expect(await runCli([...args, ...to], place)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("No such user"),
    });
  });
});

describe("a file", () => {
  test("no row is sent while any is bad, and each fault has its row and column", async () => {
    const { send, received, cwd } = await setUp(
      "To,Name,Due\na@example.com,Ada,\nnobody,Bo,\nc@example.com,,03/04/2026\n",
    );
    const { code, stderr } = await send();
    expect(code).toBe(1);
    expect(stderr).toMatch(/Row 3, column "To": .*nobody/);
    expect(stderr).toMatch(/Row 4, column "Due": "03\/04\/2026".*--date-order/);
    expect(stderr).toMatch(/Row 4, column "Name": It is empty/);
    expect(stderr).toContain("2 of its 3 rows");
    expect([received(), existsSync(join(cwd, "list.results.csv"))]).toEqual([[], false]);
  });

  test("a dry run prints each recipient and subject, and sends nothing", async () => {
    const { send, received, cwd } = await setUp(
      "to,name,due\na@example.com,Ada,03/04/2026\nb@example.com,Bo,\n",
    );
    const { code, stdout } = await send("--dry-run", "--date-order", "dmy");
    expect([code, stdout]).toEqual([
      0,
      "a@example.com\tHi Ada 2026-04-03T00:00:00.000Z\nb@example.com\tHi Bo\n",
    ]);
    expect([received(), existsSync(join(cwd, "list.results.csv"))]).toEqual([[], false]);
  });

  test("a dry run that cannot render a row says to correct it", async () => {
    const { send } = await setUp("to,name\na@example.com,Ada\nb@example.com,Nobody\n");
    const { code, stderr } = await send("--dry-run");
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/Row 3: .*No such user[^]*1 of the rows could not be rendered/),
    ]);
  });

  test("a second run sends only what failed or is new, however the file was sorted", async () => {
    let isDown = true;
    const [a, b, c] = people(3) as [string, string, string];
    const { send, received, results, cwd } = await setUp(listOf([a, b]), {
      refuseRecipient: (to) => (isDown && to === b ? 550 : undefined),
    });
    expect(await send()).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("2 rows: 1 sent, 1 failed."),
    });
    expect(
      results()
        .map(({ row, to, status }) => `${row} ${to} ${status}`)
        .sort(),
    ).toEqual([`2 ${a} sent`, `3 ${b} failed`]);

    isDown = false;
    writeFileSync(join(cwd, "list.csv"), listOf([c, b, a]));
    expect(await send()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("2 sent, 1 sent by an earlier run"),
    });
    appendFileSync(join(cwd, "list.csv"), `${a},Ada\n`);
    expect((await send()).code).toBe(0);
    expect(received()).toEqual([a, a, b, c]);
  });

  test("after a kill, a row that was under way is unknown and is not repeated", async () => {
    const everyone = people(30);
    const { send, start, received, results } = await setUp(listOf(everyone), {
      afterData: ({ to }) => (to[0] === everyone[9] ? "hang" : undefined),
    });
    const first = start("--concurrency", "1");
    await expect.poll(received, { timeout: 30_000 }).toContain(everyone[9]);
    expect((await send()).stderr).toContain(`Process ${first.child.pid} is sending this file`);
    await first.stop("SIGKILL");

    const second = await send();
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("--resend-unknown") });
    expect(second.stdout).toContain("20 sent, 9 sent by an earlier run, 1 unknown");
    expect(received()).toEqual(everyone.toSorted());
    expect(results().filter(({ status }) => status !== "sent")).toMatchObject([
      { to: everyone[9], status: "unknown" },
    ]);
  });

  test("an interrupt finishes what is under way, and the next run does the rest", async () => {
    const everyone = people(60);
    const { send, start, received } = await setUp(listOf(everyone));
    const first = start("--concurrency", "1", "--rate", "5");
    await expect.poll(() => received().length, { timeout: 30_000 }).toBeGreaterThan(0);
    expect(await first.stop("SIGINT")).toMatchObject({ code: 1, stdout: expect.stringMatching(/\d+ left/) });
    expect((await send()).code).toBe(0);
    expect(received()).toEqual(everyone.toSorted());
  });

  test("no cell of the results can become a formula", async () => {
    const { send, results } = await setUp(listOf(["=1+1@example.com", "+cmd@example.com", "-a@example.com"]));
    await send();
    expect(
      results()
        .map(({ to }) => to!)
        .sort(),
    ).toEqual(["'+cmd@example.com", "'-a@example.com", "'=1+1@example.com"]);
  });

  test.each([{}, { EMAIL_DATABASE_URL: "file:.email/outbox" }])(
    "those who bounced, or left this category, are passed over, with %j",
    async (env) => {
      const [a, b, c] = people(3) as [string, string, string];
      const { send, received, cwd, place } = await setUp(listOf([a.toUpperCase(), b, c]));
      Object.assign(place.env, env);
      const outbox = await openOutbox(new EmailApp(), { database: join(cwd, ".email/outbox") });
      await outbox.suppressions.add({ address: a, reason: "bounced" });
      await outbox.suppressions.add({ address: b, category: "news" });
      await outbox.suppressions.add({ address: c, category: "offers" });
      await outbox.close();
      expect(await send()).toMatchObject({
        code: 0,
        stdout: expect.stringContaining("1 sent, 2 suppressed"),
      });
      expect(received()).toEqual([c]);
    },
  );
});
