import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { openOutbox, type Outbox } from "../../../src/outbox/index.js";
import type { EmailApiOptions } from "../../../src/server/api/index.js";
import { seedOutboxFolder } from "../../support/outbox-folder.js";
import { makeFolder, removeFolder } from "../../support/temp-folder.js";
import { hardBounces, webhookSigners } from "../../support/webhooks.js";
import { clientOf, DigestEmail, linkIn, makeApp, pointersOf, SIGNING, startApi } from "./support.js";

const SEND = "/v1/emails/welcome/send";
const BATCH = "/v1/emails/welcome/batch";
const LATER = "2100-01-01T00:00:00Z";

const { app, provider } = makeApp(SIGNING);
// The providers that have webhooks give ids of their own, and not the Message-ID header.
app.provider = {
  ...provider,
  send: async (...message) => ({ ...(await provider.send(...message)), messageId: randomUUID() }),
};
app.register(new DigestEmail());
const signers = webhookSigners();
const folder = makeFolder();
let outbox: Outbox;

beforeAll(async () => {
  outbox = await openOutbox(app, { database: await seedOutboxFolder(folder) });
  await outbox.work({ maxAttempts: 1 });
});

afterAll(async () => {
  await outbox.close();
  removeFolder(folder);
});

const newAddress = () => `${randomUUID()}@example.com`;
const welcome = (to = newAddress()) => ({ payload: { name: "Ada" }, to });
const sentTo = (address: string) =>
  provider.sent.filter(({ envelope }) => JSON.stringify(envelope.to).includes(address));

async function start(options: Partial<EmailApiOptions> = {}) {
  const api = await startApi({ app, outbox, webhooks: signers.options, ...options });
  const settled = (id: string) =>
    vi.waitFor(async () => {
      const { json } = await api.get(`/v1/messages/${id}`);
      expect(json.status).not.toMatch(/queued|sending/);
      return json;
    }, 30_000);
  return {
    ...api,
    settled,
    deliver: async (email: string, body: object) =>
      settled((await api.post(`/v1/emails/${email}/send`, body)).json.id),
    suppressionsOf: async (address: string) =>
      (await api.get(`/v1/suppressions?address=${address}`)).json.items,
  };
}

describe("a send", () => {
  test("is stored, sent with its dates and bytes, and shown without its content", async () => {
    const api = await start();
    const to = newAddress();
    const { status, json } = await api.post("/v1/emails/order-invoice/send", {
      to,
      payload: { due: "2030-01-31T09:00:00Z", lines: [{ euros: 3 }] },
      attachments: [{ filename: "extra.bin", content: "AAH/" }],
      priority: 5,
    });
    expect([status, json]).toEqual([202, { id: expect.any(String) }]);

    const message = await api.settled(json.id);
    expect(message).toMatchObject({
      status: "sent",
      priority: 5,
      attempts: [{ number: 1, outcome: "sent" }],
    });
    expect(JSON.stringify(message)).not.toMatch(/Thank you|euros/);
    const [{ email }] = sentTo(to) as [(typeof provider.sent)[number]];
    expect(email.subject).toBe("300 cents by 2030-01-31T09:00:00.000Z");
    expect(email.attachments.map(({ content }) => [...content])).toEqual([
      [0, 255, 128],
      [0, 1, 255],
    ]);
  });

  test("with a repeated Idempotency-Key gives the same id, or 409 for other content", async () => {
    const api = await start();
    const [body, keyed] = [welcome(), { "idempotency-key": randomUUID() }];
    const answers = await Promise.all([1, 2, 3].map(() => api.post(SEND, body, keyed)));
    expect(new Set(answers.map(({ json }) => json.id)).size).toBe(1);
    expect((await api.post(SEND, welcome(), keyed)).json).toMatchObject({
      status: 409,
      code: "idempotency_conflict",
    });
    await api.settled(answers[0]!.json.id);
    expect(sentTo(body.to)).toHaveLength(1);
  });

  test("that is not valid is refused at once", async () => {
    const { status, json } = await (await start()).post(SEND, { payload: {}, to: "nobody" });
    expect([status, json.code, pointersOf(json)]).toEqual([400, "invalid_payload", ["/payload/name", "/to"]]);
  });

  test("with an attachment that no provider would take is refused at once", async () => {
    const attachments = [{ filename: "a.txt", content: "AA==", contentType: "nonsense" }];
    const { status, json } = await (await start()).post(SEND, { ...welcome(), attachments });
    expect([status, pointersOf(json)]).toEqual([400, ["/attachments/0"]]);
  });

  test("whose render fails says so, without the cause", async () => {
    const message = await (await start()).deliver("broken", { to: newAddress() });
    expect(message).toMatchObject({ status: "failed", error: { code: "render_failed" } });
    expect(JSON.stringify(message)).not.toContain("users database");
  });

  test("can be cancelled and tried again", async () => {
    const api = await start();
    const { id } = (await api.post(SEND, { ...welcome(), sendAt: LATER })).json;
    expect((await api.post(`/v1/messages/${id}/cancel`)).json.status).toBe("cancelled");
    expect((await api.post(`/v1/messages/${id}/retry`)).status).toBe(200);
    expect((await api.settled(id)).status).toBe("sent");
    expect((await api.post(`/v1/messages/${id}/cancel`)).json).toMatchObject({
      status: 409,
      code: "invalid_state",
    });
  });
});

test("a batch is stored whole or not at all, once for its key, and can be listed in pages", async () => {
  const api = await start();
  const to = newAddress();
  const messages = Array.from({ length: 3 }, () => ({ ...welcome(to), sendAt: LATER }));
  const refused = await api.post(BATCH, { messages: [...messages, { to, payload: {} }] });
  expect(pointersOf(refused.json)).toEqual(["/messages/3/payload/name"]);

  const keyed = { "idempotency-key": randomUUID() };
  const stored = await api.post(BATCH, { messages }, keyed);
  expect(stored.status).toBe(202);
  expect((await api.post(BATCH, { messages }, keyed)).json).toEqual(stored.json);

  const first = (await api.get(`/v1/messages?recipient=${to}&status=queued&limit=2`)).json;
  const second = (await api.get(`/v1/messages?recipient=${to}&limit=2&cursor=${first.nextCursor}`)).json;
  expect([...first.items, ...second.items].reverse()).toMatchObject(stored.json.messages);
});

test.each([
  ["/v1/messages/nothing", 404],
  ["/v1/messages/7d444840-9dc0-41d1-b245-5ffdce74fad2", 404],
  ["/v1/messages/%00", 404],
  ["/v1/messages?status=lost", 400],
  ["/v1/messages?cursor=nothing", 400],
  ["/v1/messages?limit=0", 400],
  ["/v1/suppressions?adress=x", 400],
])("%s gets %i", async (path, status) => {
  expect((await (await start()).get(path)).json).toMatchObject({ status });
});

test("a suppression can be added, stops mail, and can be removed", async () => {
  const api = await start();
  const address = `a+b/${newAddress()}`;
  const path = `/v1/suppressions/${encodeURIComponent(address)}`;
  expect((await api.post("/v1/suppressions", { address: address.toUpperCase() })).json).toMatchObject({
    address,
    reason: "manual",
  });
  expect(pointersOf((await api.post("/v1/suppressions", { address: "nobody" })).json)).toEqual(["/address"]);
  for (const spelling of [address, encodeURIComponent(address)])
    expect(await api.suppressionsOf(spelling)).toMatchObject([{ address }]);
  expect((await api.deliver("welcome", welcome(address))).status).toBe("suppressed");

  expect((await api.call("DELETE", `${path}?category=digests`)).status).toBe(404);
  expect((await api.call("DELETE", path)).status).toBe(204);
  expect((await api.deliver("welcome", welcome(address))).status).toBe("sent");
});

describe.each(["resend", "postmark", "sendgrid", "mailgun", "ses", "brevo", "mailjet"] as const)(
  "a hard bounce from %s",
  (name) => {
    const path = `/webhooks/${name}`;

    test("shows on its message and suppresses the address, and a replay changes nothing", async () => {
      const onEvent = vi.fn(() => Promise.reject(new Error("the host's hook failed")));
      const api = await start({ onEvent });
      const to = newAddress();
      const { id, receipt } = await api.deliver("welcome", welcome(to));
      const bounce = hardBounces(receipt.messageId, to)[name];
      const { body, headers } = signers[name](bounce);
      const post = () => clientOf(api.url, "").post(path, body, headers);

      expect((await post()).json).toEqual({ received: 1, recorded: 1 });
      expect(await api.suppressionsOf(to)).toMatchObject([{ reason: "bounced" }]);
      await api.call("DELETE", `/v1/suppressions/${to}`);
      expect((await post()).json).toEqual({ received: 1, recorded: 0 });

      expect(await api.suppressionsOf(to)).toEqual([]);
      expect((await api.settled(id)).events).toMatchObject([
        { provider: name, type: "bounced", kind: "bounced", bounce: "hard", recipient: to, raw: bounce },
      ]);
      expect(onEvent).toHaveBeenCalledTimes(1);
    });

    test("changes nothing when it is signed with another key, is stale, or is no event", async () => {
      const api = await start();
      const to = newAddress();
      const bounce = hardBounces("unknown", to)[name];
      const signsNoTime = name === "postmark" || name === "brevo" || name === "mailjet";
      const stale = signsNoTime ? [] : [signers[name](bounce, new Date("2020-01-01"))];
      for (const { body, headers } of [webhookSigners()[name](bounce), ...stale])
        expect((await api.post(path, body, headers)).json).toMatchObject({
          status: 401,
          code: "unauthorized",
        });
      for (const body of [undefined, "{", "null"])
        expect([400, 401]).toContain((await api.post(path, body)).status);
      expect(await api.suppressionsOf(to)).toEqual([]);
    });
  },
);

test("a provider without settings has no webhook route", async () => {
  const api = await start({ webhooks: { resend: signers.options.resend } });
  expect((await api.post("/webhooks/postmark", {})).status).toBe(404);
});

test.each([
  ["URL-encoded", () => new URLSearchParams({ "List-Unsubscribe": "One-Click" })],
  [
    "multipart",
    () => {
      const form = new FormData();
      form.set("List-Unsubscribe", "One-Click");
      return form;
    },
  ],
])("a %s one-click unsubscribe stops its category and no other mail", async (_encoding, makeBody) => {
  const api = await start();
  const to = newAddress();
  await api.deliver("digest", { to });
  const { headers } = sentTo(to)[0]!.email;
  expect(headers["List-Unsubscribe-Post"]).toBe("List-Unsubscribe=One-Click");
  const link = api.url + linkIn(headers["List-Unsubscribe"]!);

  expect(await (await fetch(link)).text()).toContain(to);
  expect(await api.suppressionsOf(to)).toEqual([]);
  for (let click = 0; click < 2; click++)
    expect((await fetch(link, { method: "POST", body: makeBody(), redirect: "manual" })).status).toBe(200);

  expect(await api.suppressionsOf(to)).toMatchObject([{ category: "digests", reason: "unsubscribed" }]);
  expect((await api.deliver("digest", { to })).status).toBe("suppressed");
  expect((await api.deliver("welcome", welcome(to))).status).toBe("sent");
});

test("readiness and metrics follow the outbox, and the document has its routes", async () => {
  const api = await start();
  expect((await api.get("/readyz")).status).toBe(200);
  expect((await api.get("/metrics")).text).toMatch(/^email_outbox_messages\{status="queued"\} \d+$/m);
  const { paths } = (await api.get("/openapi.json")).json;
  expect(Object.keys(paths[SEND].post.responses)).toEqual(["202", "default"]);
  expect(paths["/v1/suppressions/{address}"].delete.responses[204]).not.toHaveProperty("content");
  expect(paths["/v1/messages"].get.parameters.filter(({ required }: any) => required)).toEqual([]);
});
