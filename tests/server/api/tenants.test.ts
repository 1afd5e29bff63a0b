import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { DeliveryError, type EmailProvider, type TenantSettings } from "../../../src/index.js";
import { openOutbox, type Outbox } from "../../../src/outbox/index.js";
import type { EmailApiOptions } from "../../../src/server/api/index.js";
import { seedOutboxFolder } from "../../support/outbox-folder.js";
import { makeFolder, removeFolder } from "../../support/temp-folder.js";
import { hardBounces, webhookSigners } from "../../support/webhooks.js";
import { clientOf, KEY, makeApp, pointersOf, startApi } from "./support.js";

const SEND = "/v1/emails/welcome/send";
const ACME_KEY = "a-key-for-acme";
const signers = { acme: webhookSigners(), globex: webhookSigners() };
const settings: Record<string, () => TenantSettings> = {
  acme: () => ({ from: "hi@acme.example", webhooks: signers.acme.options }),
  globex: () => ({ webhooks: signers.globex.options }),
  plain: () => ({}),
  mistaken: () => ({ webhooks: { resend: { secret: "" } } }),
  down() {
    throw new Error("no route to the customers database");
  },
};
const { app, provider } = makeApp({ tenants: { load: (id) => settings[id]?.() } });
const folder = makeFolder();
let outbox: Outbox;

beforeAll(async () => {
  outbox = await openOutbox(app, { database: await seedOutboxFolder(folder) });
});

afterAll(async () => {
  await outbox.close();
  removeFolder(folder);
});

const newAddress = () => `${randomUUID()}@example.com`;
const welcome = (more = {}) => ({ payload: { name: "Ada" }, to: newAddress(), ...more });

async function start(options: Partial<EmailApiOptions> = {}) {
  const operator = await startApi({
    app,
    outbox,
    apiKeys: [KEY, { key: ACME_KEY, tenant: "acme" }],
    ...options,
  });
  return { operator, acme: clientOf(operator.url, ACME_KEY) };
}

test("a tenant in the query is refused where the body takes it, and nobody's mail is changed", async () => {
  const { operator } = await start();
  const to = newAddress();
  await operator.post(SEND, welcome({ to, tenant: "globex" }));
  const bodies = {
    [SEND]: welcome({ to }),
    "/v1/emails/welcome/batch": { messages: [welcome({ to })] },
    "/v1/messages/cancel": { recipient: to },
    "/v1/suppressions": { address: to },
    "/v1/erase": { address: to },
  };
  for (const [path, body] of Object.entries(bodies))
    expect((await operator.post(`${path}?tenant=acme`, body)).json).toMatchObject({
      status: 400,
      detail: expect.stringContaining("?tenant="),
    });
  expect((await outbox.list({ recipient: to })).items).toMatchObject([{ status: "queued" }]);
  expect((await outbox.suppressions.list({ address: to })).items).toEqual([]);
});

describe("a tenant's key", () => {
  test("renders and sends as that tenant, and as no other", async () => {
    const { acme } = await start();
    expect((await acme.post("/v1/emails/welcome/render", { payload: { name: "Ada" } })).json.tenant).toBe(
      "acme",
    );
    const one = await acme.post(SEND, welcome({ from: null }));
    const batch = await acme.post("/v1/emails/welcome/batch", {
      messages: [welcome(), welcome({ tenant: "acme" })],
    });
    for (const { id } of [one.json, ...batch.json.messages])
      expect((await outbox.get(id))?.tenant).toBe("acme");

    const before = await outbox.counts();
    const fields = {
      tenant: "globex",
      from: "a@globex.example",
      returnPath: "a@b.example",
      providerOptions: {},
    };
    for (const [field, value] of Object.entries(fields)) {
      const message = welcome({ [field]: value });
      const answers = [
        await acme.post(SEND, message),
        await acme.post("/v1/emails/welcome/collect", { ...message, item: 1, key: "k", windowMs: 1 }),
        await acme.post("/v1/emails/welcome/batch", { messages: [welcome(), message] }),
      ];
      expect(answers.map(({ status, json }) => [status, json.code, ...pointersOf(json)])).toEqual(
        ["", "", "/messages/1"].map((place) => [403, "forbidden", `${place}/${field}`]),
      );
    }
    expect((await acme.post(SEND, { tenant: "globex", to: 1 })).status).toBe(400);
    expect(await outbox.counts()).toEqual(before);
  });

  test("finds no other's message, and its bulk changes reach none", async () => {
    const { operator, acme } = await start();
    const to = newAddress();
    const ids: string[] = [];
    for (const tenant of ["acme", "globex", undefined])
      ids.push((await operator.post(SEND, welcome({ to, tenant }))).json.id);
    const [own, ...others] = ids;

    for (const path of others.flatMap((id) => [id, `${id}/retry`, `${id}/cancel`]))
      for (const query of ["", "?tenant=globex"]) {
        const { status, json } = await acme.call(
          path.includes("/") ? "POST" : "GET",
          `/v1/messages/${path}${query}`,
        );
        expect([status, json.code]).toEqual([404, "unknown_message"]);
      }
    expect((await acme.get(`/v1/messages?recipient=${to}`)).json.items).toMatchObject([{ id: own }]);
    expect((await acme.get(`/v1/messages?search=${others[0]}`)).json.items).toEqual([]);
    expect((await acme.get("/v1/messages?tenant=globex")).status).toBe(403);
    expect((await acme.post("/v1/messages/cancel", {})).status).toBe(400);

    expect((await acme.post("/v1/messages/cancel", { recipient: to })).json).toEqual({ count: 1 });
    await operator.post("/v1/messages/cancel", { recipient: to });
    expect((await acme.post("/v1/messages/retry", { recipient: to, status: "cancelled" })).json).toEqual({
      count: 1,
    });
    expect((await acme.post("/v1/erase", { address: to })).json).toEqual({ count: 1 });
    for (const id of others)
      expect(await outbox.get(id)).toMatchObject({ status: "cancelled", recipients: [to] });
  });

  test("neither sees, adds nor removes a shared suppression", async () => {
    const { operator, acme } = await start();
    const address = newAddress();
    for (const tenant of [undefined, "globex"]) await operator.post("/v1/suppressions", { address, tenant });
    expect((await acme.get(`/v1/suppressions?address=${address}`)).json.items).toEqual([]);
    expect((await acme.call("DELETE", `/v1/suppressions/${address}`)).status).toBe(404);
    expect((await acme.post("/v1/suppressions", { address, tenant: null })).json.tenant).toBe("acme");
    expect((await acme.call("DELETE", `/v1/suppressions/${address}`)).status).toBe(204);
    expect((await outbox.suppressions.list({ address })).items).toHaveLength(2);
  });

  test("may come from the environment, where a key can hold an equals sign", async () => {
    vi.stubEnv("EMAIL_TENANT_API_KEYS", "globex=other, acme=a2V5==");
    onTestFinished(() => void vi.unstubAllEnvs());
    const { url } = await startApi({ app, outbox, apiKeys: undefined });
    const { json } = await clientOf(url, "a2V5==").post(SEND, welcome());
    expect((await outbox.get(json.id))?.tenant).toBe("acme");

    vi.stubEnv("EMAIL_TENANT_API_KEYS", "a2V5==");
    await expect(startApi({ app, apiKeys: undefined })).rejects.toThrow("TENANT=KEY");
  });

  test.each([
    [[{ key: "k", tenant: undefined }], "has no tenant's id"],
    [[{ key: "k", tenantId: "acme" }], "tenantId"],
    [[{ key: undefined, tenant: "acme" }], "has no key"],
    [["k", { key: "k", tenant: "acme" }], "is listed before"],
  ])("%j is refused at the start", async (apiKeys, problem) => {
    await expect(startApi({ app, apiKeys: apiKeys as never })).rejects.toThrow(problem);
  });

  test("is refused by an app with no tenants", async () => {
    await expect(start({ app: makeApp().app })).rejects.toThrow("the app has none");
  });
});

describe("a tenant's webhook", () => {
  const bounceOf = (address: string) => signers.acme.resend(hardBounces(randomUUID(), address).resend);

  test("takes that tenant's secret alone, and suppresses only for that tenant", async () => {
    const onEvent = vi.fn();
    const { operator } = await start({ onEvent });
    const address = newAddress();
    const { body, headers } = bounceOf(address);
    expect((await operator.post("/webhooks/resend/globex", body, headers)).status).toBe(401);
    for (const recorded of [1, 0])
      expect((await operator.post("/webhooks/resend/acme", body, headers)).json).toEqual({
        received: 1,
        recorded,
      });
    expect((await outbox.suppressions.list({ address })).items).toMatchObject([{ tenant: "acme" }]);
    expect(onEvent.mock.calls).toEqual([
      [expect.objectContaining({ recipient: address }), { tenant: "acme" }],
    ]);
  });

  test.each([
    ["resend/nobody", 404],
    ["resend/plain", 404],
    ["constructor/acme", 404],
    ["resend/down", 503],
    ["resend/mistaken", 500],
  ])("at %s answers %i, and tells nothing of the tenant", async (path, expected) => {
    const { operator } = await start();
    const { body, headers } = bounceOf(newAddress());
    const { status, text } = await operator.post(`/webhooks/${path}`, body, headers);
    expect(status).toBe(expected);
    expect(text).not.toMatch(/secret|customers|nobody/);
  });
});

test("with no outbox, a key is a tenant's own, and mail in doubt is resent only to the same account", async () => {
  const send = vi
    .fn<EmailProvider["send"]>()
    .mockRejectedValue(new DeliveryError("Lost.", { outcome: "unknown" }));
  const useAccount = (accountId: string) => {
    settings.acme = () => ({
      provider: { name: "own", features: new Set(["idempotency"]), accountId, send },
    });
    app.forgetTenant("acme");
  };
  const original = settings.acme!;
  onTestFinished(() => {
    settings.acme = original;
    app.forgetTenant("acme");
  });
  const { operator, acme } = await start({ outbox: undefined });
  const message = welcome({ idempotencyKey: "same" });

  for (const [account, calls] of [
    ["first", 1],
    ["first", 2],
    ["second", 2],
  ] as const) {
    useAccount(account);
    expect((await acme.post(SEND, message)).json.outcome).toBe("unknown");
    expect(send).toHaveBeenCalledTimes(calls);
  }
  expect((await operator.post(SEND, { ...message, tenant: "globex" })).status).toBe(200);
  expect(provider.sent).toMatchObject([{ email: { tenant: "globex" } }]);
});
