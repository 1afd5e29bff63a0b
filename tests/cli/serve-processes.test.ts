import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sharedPostgres } from "../outbox/harness.js";
import { KEY } from "../server/api/support.js";
import { runCli, startCli } from "../support/cli.js";
import { lacksPostgres } from "../support/postgres.js";
import { tempProject } from "../support/temp-folder.js";

const CONFIG = `
import { EmailApp, EmailController } from "mountaineer-email";
import { memory } from "mountaineer-email/providers/memory";
import { z } from "zod";

class Note extends EmailController {
  readonly id = "note";
  readonly view = null;
  readonly payload = z.object({ waits: z.boolean().optional() });
  async render({ waits }) {
    if (waits) {
      console.log("A render waits.");
      await new Promise((resolve) => process.once("SIGTERM", resolve));
    }
    return { subject: String(process.pid), text: "Hi", data: {} };
  }
}

export default new EmailApp({ from: "hello@example.com", provider: memory(), renderTimeoutMs: 60_000 }).register(new Note());
`;

const SERVE = ["serve", "--port", "0", "--processes", "2", "--no-docs"];
const eventually = <Result>(check: () => Result) => vi.waitFor(check, { timeout: 90_000, interval: 100 });

/** Each call has a connection of its own, as one connection stays with one process. */
async function call(url: string, body?: object) {
  const headers = { authorization: `Bearer ${KEY}`, "content-type": "application/json" };
  const sent = request(url, { method: body ? "POST" : "GET", headers, agent: false }).end(
    JSON.stringify(body),
  );
  return text((await once(sent, "response"))[0]);
}

test("--processes needs PostgreSQL", async () => {
  const result = await runCli(SERVE, {
    cwd: tempProject({ "email.config.ts": CONFIG }),
    env: { EMAIL_API_KEYS: KEY },
  });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("--processes needs PostgreSQL") });
});

describe.skipIf(lacksPostgres)("on PostgreSQL", () => {
  const postgres = sharedPostgres();
  async function serve(config: string) {
    const env = { EMAIL_API_KEYS: KEY, EMAIL_DATABASE_URL: await (await postgres()).createDatabase() };
    const service = startCli(SERVE, { cwd: tempProject({ "email.config.ts": config }), env });
    onTestFinished(() => service.stop().then(() => {}));
    return service;
  }

  test("two processes share the port and their metrics, outlive a crash, and stop together", async () => {
    const service = await serve(CONFIG);
    const [, url] = await service.waitFor(/listening at (http:[^"]+)[^]*listening at \1/);
    const renderedBy = async (payload = {}) =>
      Number(JSON.parse(await call(`${url}/v1/emails/note/render`, { payload })).subject);
    const pids = new Set<number>();
    await eventually(async () => expect(pids.add(await renderedBy()).size).toBe(2));

    for (let count = 0; count < 6; count++)
      await call(`${url}/v1/emails/note/send`, { payload: {}, to: "ada@example.com" });
    const hasTotals = async () => {
      const lines = (await call(`${url}/metrics`)).split("\n");
      expect(lines).toContain('email_messages_accepted_total{email="note"} 6');
      expect(lines).toContain('email_delivery_attempts_total{email="note",status="sent"} 6');
      expect(lines).toContain('email_outbox_messages{status="sent"} 6');
    };
    await eventually(hasTotals);

    process.kill([...pids][0]!, "SIGKILL");
    await service.waitFor(/A process ended[^]*listening at/);
    await eventually(async () => expect(pids.add(await renderedBy()).size).toBe(3));
    await hasTotals();

    const underWay = renderedBy({ waits: true });
    await service.waitFor(/A render waits/);
    expect((await service.stop("SIGTERM")).code).toBe(0);
    expect(pids).toContain(await underWay);
    for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow("ESRCH");
  });

  test("a config that cannot load ends the command, and is not tried for ever", async () => {
    const service = await serve('throw new Error("No such setting");');
    expect(await service.finished).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("No such setting"),
      stdout: expect.not.stringContaining("did not stop cleanly"),
    });
  });
});
