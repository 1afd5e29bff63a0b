import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { API_PEERS, OUTBOX_PEERS } from "../../src/core/optional-peers.js";
import { clientOf, KEY } from "../server/api/support.js";
import { run, runCli, startCli } from "../support/cli.js";
import { seedOutboxFolder } from "../support/outbox-folder.js";
import { lacksPostgres, startPostgres } from "../support/postgres.js";
import { checkout, tempFolder, tempProject } from "../support/temp-folder.js";
import { hardBounces, webhookSigners } from "../support/webhooks.js";

const CONFIG = `
import { createRequire } from "node:module";
import { EmailApp, EmailController } from "mountaineer-email";
import { z } from "zod";

const tell = (path: string, body = "") => fetch(process.env.STAND_IN + path, { method: "POST", body });

class Note extends EmailController {
  readonly id = "note";
  readonly view = "note.tsx";
  readonly payload = z.object({ text: z.string() });
  async render({ text }) {
    if (text === "slow") await tell("/render");
    // Node also lists the files that it only scanned for their exports.
    const loaded = Object.values(createRequire(import.meta.url).cache).filter((file) => file.loaded).map((file) => file.id).join();
    return { subject: [...new Set(loaded.match(/(?<=react[^,]*[.])(production|development)(?=[.]js)/g))].join(), data: { text } };
  }
}

const provider = {
  name: "stand-in",
  features: new Set(),
  async send(email, envelope) {
    await tell("/send", email.text.trim());
    return { provider: "stand-in", messageId: email.text.trim(), accepted: [], rejected: [] };
  },
};

export default new EmailApp({
  viewRoot: new URL("./views", import.meta.url),
  from: "hello@example.com",
  provider: process.env.STAND_IN ? provider : undefined,
}).register(new Note());
`;

const SEND = "/v1/emails/note/send";
const note = (words: string) => ({ payload: { text: words }, to: "private@example.com" });
const eventually = <Result>(check: () => Result) => vi.waitFor(check, 30_000);

function makeService() {
  return tempProject({
    "email.config.ts": CONFIG,
    "views/note.tsx": "export default ({ text }) => <p>{text}</p>;",
  });
}

async function makeSeededService() {
  const cwd = makeService();
  await seedOutboxFolder(join(cwd, ".email/outbox"));
  return cwd;
}

/** Stands in for a provider and a slow database. While it holds, it does not answer. */
async function startStandIn() {
  const sent: string[] = [];
  const held: ServerResponse[] = [];
  let holding = false;
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      if (request.url === "/send") sent.push(body);
      if (holding) held.push(response);
      else response.end();
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  return {
    sent,
    held,
    port,
    env: { STAND_IN: `http://127.0.0.1:${port}` },
    hold: () => void (holding = true),
    release() {
      holding = false;
      for (const response of held.splice(0)) response.end();
    },
  };
}

async function serve(cwd: string, env: Record<string, string>, ...flags: string[]) {
  const program = startCli(["serve", "--port", "0", ...flags], { cwd, env: { EMAIL_API_KEYS: KEY, ...env } });
  onTestFinished(async () => {
    await program.stop("SIGKILL");
  });
  const [url] = await program.waitFor(/http:\/\/127\.0\.0\.1:\d+(?=")/);
  return { ...program, ...clientOf(url) };
}

test.each([undefined, " , "])("it does not start with the keys %j", async (EMAIL_API_KEYS) => {
  const cwd = makeService();
  const { code, stderr } = await runCli(["serve", "--port", "0"], { cwd, env: { EMAIL_API_KEYS } });
  expect([code, stderr]).toEqual([1, expect.stringContaining("EMAIL_API_KEYS")]);
  expect(readdirSync(cwd)).not.toContain(".email");
});

test.each([
  [["--trust-proxy", "true"], {}, "10.0.0.0/8"],
  [["--trust-proxy", "loopback,10.0.0.0/33"], {}, "10.0.0.0/8"],
  [[], { EMAIL_WEBHOOK_POSTMARK_USERNAME: "postmark" }, "EMAIL_WEBHOOK_POSTMARK_PASSWORD"],
])("it refuses the flags %j with the variables %j", async (flags, variables, remedy) => {
  const env = { EMAIL_API_KEYS: KEY, ...variables };
  const { code, stderr } = await runCli(["serve", "--port", "0", ...flags], { cwd: makeService(), env });
  expect([code, stderr]).toEqual([1, expect.stringContaining(remedy)]);
});

test("without the optional peers, the plugin's module loads, and one command installs all that are missing", async () => {
  const cwd = tempFolder({ "email.config.ts": CONFIG });
  const peers = [...API_PEERS, ...OUTBOX_PEERS];
  for (const part of ["dist", "package.json"])
    cpSync(join(checkout, part), join(cwd, part), { recursive: true });
  const modules = join(checkout, "node_modules");
  const names = readdirSync(modules).flatMap((name) =>
    name.startsWith("@") ? readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`) : name,
  );
  for (const name of names.filter((candidate) => !peers.some((peer) => peer.startsWith(`${candidate}@`)))) {
    mkdirSync(dirname(join(cwd, "node_modules", name)), { recursive: true });
    symlinkSync(join(modules, name), join(cwd, "node_modules", name));
  }

  const served = await run(process.execPath, ["dist/cli/bin.js", "serve"], {
    cwd,
    env: { EMAIL_API_KEYS: KEY },
  });
  expect([served.code, served.stderr]).toEqual([
    1,
    expect.stringContaining(`npm install ${peers.join(" ")}`),
  ]);

  const script = `require("fastify")().register(require("./dist/server/index.js").emailApi).ready((error) => console.log(error.message))`;
  const { stdout } = await run(process.execPath, ["-e", script], { cwd });
  expect(stdout).toContain(`npm install ${API_PEERS.join(" ")}\n`);
});

test("with only tenants' keys and providers, each key sends and sees its own mail, and a redirect shows", async () => {
  const cwd = tempProject({
    "email.config.ts": `${CONFIG.slice(0, CONFIG.indexOf("export default"))}
import { restrictRecipients } from "mountaineer-email";

export default new EmailApp({
  viewRoot: new URL("./views", import.meta.url),
  beforeSend: restrictRecipients({ redirectTo: "qa@example.com" }),
  tenants: { load: (id) => ({ from: "hello@" + id + ".example", provider: { ...provider, name: id } }) },
}).register(new Note());`,
    "views/note.tsx": "export default ({ text }) => <p>{text}</p>;",
  });
  await seedOutboxFolder(join(cwd, ".email/outbox"));
  const standIn = await startStandIn();
  const keys = { EMAIL_API_KEYS: "", EMAIL_TENANT_API_KEYS: `acme=${KEY},globex=other-${KEY}==` };
  const service = await serve(cwd, { ...standIn.env, ...keys });
  const asGlobex = { authorization: `Bearer other-${KEY}==` };

  const ofAcme = (await service.post(SEND, note("acme"))).json.id;
  const ofGlobex = (await service.post(SEND, note("globex"), asGlobex)).json.id;
  await eventually(async () =>
    expect((await service.get(`/v1/messages/${ofAcme}`)).json).toMatchObject({
      status: "sent",
      from: "hello@acme.example",
      recipients: ["private@example.com"],
      sentTo: ["qa@example.com"],
      attempts: [{ provider: "acme" }],
    }),
  );
  await eventually(() => expect(standIn.sent.toSorted()).toEqual(["acme", "globex"]));
  expect((await service.get(`/v1/messages/${ofGlobex}`)).json.code).toBe("unknown_message");
  expect((await service.get("/v1/messages")).json.items).toMatchObject([{ id: ofAcme }]);
});

test("with only a key it renders, sends, takes webhooks, and logs JSON without secrets", async () => {
  const standIn = await startStandIn();
  const signers = webhookSigners();
  const env = {
    ...standIn.env,
    EMAIL_WEBHOOK_RESEND_SECRET: signers.options.resend.secret,
    EMAIL_WEBHOOK_MAILGUN_SIGNINGKEY: "private",
  };
  const service = await serve(
    await makeSeededService(),
    env,
    "--body-limit",
    "5000",
    "--trust-proxy",
    "loopback, 10.0.0.0/8",
  );

  expect((await service.post("/v1/emails/note/render", { payload: { text: "private" } })).json.subject).toBe(
    "production",
  );
  const { id } = (await service.post(SEND, note("private"), { "x-forwarded-for": "203.0.113.7" })).json;
  const message = async () => (await service.get(`/v1/messages/${id}`)).json;
  await eventually(async () => expect((await message()).status).toBe("sent"));
  const { body, headers } = signers.resend(hardBounces("private", "private@example.com").resend);
  await service.post("/webhooks/resend", body, headers);
  expect((await message()).events).toMatchObject([{ type: "bounced" }]);
  expect((await service.call("DELETE", "/v1/suppressions/private@example.com")).status).toBe(204);

  expect((await service.post(SEND, note("x".repeat(5000)))).status).toBe(413);
  expect((await service.post("/private?private", "{")).json).toMatchObject({
    status: 404,
    code: "not_found",
  });
  expect((await service.get("/v1/messages/%private")).json).toMatchObject({
    status: 400,
    code: "invalid_request",
  });
  const wrongMethod = await service.get(SEND);
  expect([wrongMethod.status, wrongMethod.headers.get("allow")]).toEqual([405, "POST"]);
  const metrics = (await service.get("/metrics")).text;
  expect(metrics).toContain('email_delivery_attempts_total{email="note",status="sent"} 1');
  expect(metrics).toContain("process_resident_memory_bytes");

  const { code, stdout, stderr } = await service.stop();
  expect(code).toBe(0);
  const log = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(log).toContainEqual(
    expect.objectContaining({ url: "/v1/emails/:id/send", status: 202, remoteAddress: "203.0.113.7" }),
  );
  expect(log).toContainEqual(expect.objectContaining({ webhooks: ["resend"] }));
  expect(stdout).toMatch(/SIGNINGKEY is not read.*EMAIL_WEBHOOK_MAILGUN_SIGNING_KEY/);
  expect(stdout + stderr).not.toMatch(new RegExp(`private|${KEY}|whsec`));
});

test("it starts with a webhook secret that cannot be Resend's, and warns of it", async () => {
  const service = await serve(await makeSeededService(), { EMAIL_WEBHOOK_RESEND_SECRET: "bad" });
  const { code, stdout, stderr } = await service.stop();
  expect([code, stdout + stderr]).toEqual([0, expect.stringContaining("Resend's events will be refused")]);
});

test("on SIGTERM it finishes the requests and the mail that it accepted, and keeps what is for later", async () => {
  const standIn = await startStandIn();
  const cwd = await makeSeededService();
  const service = await serve(cwd, standIn.env, "--concurrency", "1");
  standIn.hold();
  for (const words of ["first", "second"]) expect((await service.post(SEND, note(words))).status).toBe(202);
  const later = await service.post(SEND, { ...note("later"), sendAt: "2100-01-01T00:00:00Z" });
  const render = service.post("/v1/emails/note/render", { payload: { text: "slow" } });
  await eventually(() => expect(standIn.held).toHaveLength(2));

  const stopped = service.stop();
  await eventually(() => expect(service.get("/healthz")).rejects.toThrow("fetch failed"));
  standIn.release();
  expect((await render).json.text).toContain("slow");
  expect((await stopped).code).toBe(0);
  expect(standIn.sent.toSorted()).toEqual(["first", "second"]);

  const withoutProvider = await serve(cwd, {});
  await withoutProvider.waitFor(/no provider/);
  expect((await withoutProvider.get(`/v1/messages/${later.json.id}`)).json.status).toBe("queued");
});

describe.skipIf(lacksPostgres)("on PostgreSQL", () => {
  test("processes share messages and keys, and are not ready while the database is down", async () => {
    const [postgres, standIn] = await Promise.all([startPostgres(), startStandIn()]);
    onTestFinished(() => postgres.close());
    const cwd = makeService();
    const env = { ...standIn.env, EMAIL_DATABASE_URL: await postgres.createDatabase() };
    const [first, second] = await Promise.all([serve(cwd, env), serve(cwd, env, "--no-worker")]);

    const texts = Array.from({ length: 20 }, (_, index) => `note-${index}`);
    const sendAll = (service: typeof first) =>
      Promise.all(
        texts.map(
          async (words) => (await service.post(SEND, note(words), { "idempotency-key": words })).json.id,
        ),
      );
    const [ids, sameIds] = await Promise.all([sendAll(first), sendAll(second)]);
    expect(sameIds).toEqual(ids);
    await eventually(async () =>
      expect((await second.get("/v1/messages?status=sent")).json.items).toHaveLength(20),
    );
    expect(standIn.sent.toSorted()).toEqual(texts.toSorted());

    const clash = await runCli(["serve", "--port", String(standIn.port)], {
      cwd,
      env: { ...env, EMAIL_API_KEYS: KEY },
    });
    expect([clash.code, clash.stderr]).toEqual([1, expect.stringContaining("another --port")]);

    await postgres.crash();
    const statuses = ["/healthz", "/readyz", "/metrics"].map(async (path) => (await second.get(path)).status);
    expect(await Promise.all(statuses)).toEqual([200, 503, 200]);
    expect((await second.post(SEND, note("refused"))).json).toMatchObject({
      status: 503,
      code: "storage_failed",
    });

    await postgres.start();
    await eventually(async () => expect((await second.get("/readyz")).status).toBe(200));
    await second.post(SEND, note("after"));
    await eventually(() => expect(standIn.sent.slice(20)).toEqual(["after"]));
    expect((await Promise.all([first.stop(), second.stop()])).map(({ code }) => code)).toEqual([0, 0]);
  });
});
