import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fingerprintOf } from "../../src/cli/bulk/fingerprints.js";
import { runCli, startCli } from "../support/cli.js";
import { API_KEY, apiServer, type Api } from "../support/providers/api-server.js";
import { resendApi, resendError } from "../support/providers/resend.js";
import { tempProject } from "../support/temp-folder.js";
import { NOTE_CONFIG } from "./support.js";

async function setUp(list: string, api: Api = resendApi()) {
  const cwd = tempProject({ "email.config.ts": NOTE_CONFIG, "list.csv": list });
  const server = await apiServer(api);
  const env = {
    EMAIL_PROVIDER_URL: `resend://${encodeURIComponent(API_KEY)}`,
    RESEND_BASE_URL: server.baseUrl,
  };
  const args = ["send", "note", "--file", "list.csv"];
  return {
    cwd,
    server,
    send: (...flags: string[]) => runCli([...args, ...flags], { cwd, env }),
    start: (...flags: string[]) => startCli([...args, ...flags], { cwd, env }),
    delivered: () =>
      server.delivered.flatMap(({ recipients }) => recipients).sort((a = "", b = "") => a.localeCompare(b)),
  };
}

test.each(["SIGINT", "SIGHUP"] as const)("after %s only the open requests finish", async (signal) => {
  const everyone = Array.from({ length: 60 }, (_, index) => `user${index + 10}@example.com`);
  const api = resendApi();
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const held: Api = { ...api, answer: (...args) => released.then(() => api.answer(...args)) };
  const { start, send, server, delivered } = await setUp(
    `to,name\n${everyone.map((to) => `${to},Ada\n`).join("")}`,
    held,
  );

  const first = start("--concurrency", "3");
  await expect.poll(() => server.requests.length, { timeout: 30_000 }).toBe(3);
  first.child.kill(signal);
  await first.waitFor(/Stopping/);
  release();
  expect(await first.finished).toMatchObject({ code: 1, stdout: expect.stringContaining("3 sent, 57 left") });
  expect(server.requests).toHaveLength(3);
  expect((await send()).code).toBe(0);
  expect(delivered()).toEqual(everyone);
});

test("a row keeps its key in every run of one results file, even among identical rows", async () => {
  const { send, server, delivered, cwd } = await setUp(
    "to,name\nada@example.com,Ada\nada@example.com,Ada\nbo@example.com,Bo\n",
  );
  const down = resendError(500, "internal_server_error");
  server.next(down, down, down, undefined!, "lostReply", "lostReply", "lostReply");
  expect((await send("--concurrency", "1")).stdout).toContain("1 sent, 2 unknown");
  expect((await send("--resend-unknown")).code).toBe(0);
  expect(delivered()).toEqual(["ada@example.com", "ada@example.com", "bo@example.com"]);

  rmSync(join(cwd, "list.results.csv"));
  await send();
  expect(delivered()).toHaveLength(6);
});

test("a row that a first run was killed on keeps its key, though the file is sorted", async () => {
  const { start, send, server, delivered, cwd } = await setUp(
    "to,name\nbo@example.com,Bo\nada@example.com,Ada\n",
  );
  server.next("silence");
  const first = start("--concurrency", "1");
  await expect.poll(delivered, { timeout: 30_000 }).toEqual(["bo@example.com"]);
  await first.stop("SIGKILL");
  writeFileSync(join(cwd, "list.csv"), "to,name\nada@example.com,Ada\nbo@example.com,Bo\n");
  expect((await send()).stdout).toContain("1 sent, 1 unknown");
  // Another sender makes another request, which Resend refuses under the first one's key.
  expect((await send("--resend-unknown", "--from", "new@example.com")).stdout).toContain("1 unknown");
  expect((await send("--resend-unknown")).code).toBe(0);
  expect(delivered()).toEqual(["ada@example.com", "bo@example.com"]);
});

// Version 0.1.0 wrote these files: Bo was refused, Di's reply was lost, and the run was killed during Ed's request.
test("a results file of the first release resumes, with lasting keys", async () => {
  const fixture = (name: string) => new URL(`fixtures/${name}`, import.meta.url);
  const { send, server, delivered, cwd } = await setUp(readFileSync(fixture("list.csv"), "utf8"));
  copyFileSync(fixture("list.results.csv"), join(cwd, "list.results.csv"));
  // Any process may have the recorded id by now, but none has one this large.
  const journal = readFileSync(fixture("list.results.csv.running"), "utf8").replace(
    /"pid":\d+/,
    '"pid":99999999',
  );
  writeFileSync(join(cwd, "list.results.csv.running"), journal);

  expect((await send()).stdout).toContain("1 sent, 2 sent by an earlier run, 2 unknown");
  server.next("lostReply", "lostReply", "lostReply");
  expect((await send("--resend-unknown", "--concurrency", "1")).stdout).toContain("1 unknown");
  expect((await send("--resend-unknown")).code).toBe(0);
  expect(delivered()).toEqual(["bo@example.com", "di@example.com", "ed@example.com"]);
  expect(readFileSync(join(cwd, "list.results.csv"), "utf8")).toContain(
    readFileSync(fixture("list.results.csv"), "utf8"),
  );
});

test("a nested row has the fingerprint that the first release gave it", () => {
  const json = JSON.parse('{"z":[{"b":1,"a":null}],"10":"é","9":true,"Z":{"y":{},"__proto__":1.5}}');
  const row = { number: 2, to: "a@example.com", locale: undefined, json, problems: [] };
  expect(fingerprintOf("order", row)).toBe("r5a989020dcb7ceea");
});
