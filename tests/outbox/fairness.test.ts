import { randomUUID } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import type { TenantSettings } from "../../dist/index.js";
import { fails, gate, newAddress, NoteEmail, onBothDatabases, scripted, until } from "./harness.js";

const loads = new Map<string, () => TenantSettings | Promise<TenantSettings>>();
let [acme, globex] = ["", ""];
beforeEach(() => {
  [acme, globex] = [`acme-${randomUUID()}`, `globex-${randomUUID()}`];
});

const give = (tenant: string, settings: TenantSettings) => loads.set(tenant, () => settings);
const always = (step: () => unknown) => Array.from({ length: 1000 }, () => step);
const placeOf = ({ calls }: ReturnType<typeof scripted>, text: string) =>
  calls.findIndex(({ email }) => email.subject === `Note: ${text}`);

onBothDatabases(
  (bench) => {
    const enqueue = (length: number, text: string, tenant: string | undefined, options = {}) =>
      bench.outbox.enqueueMany(
        NoteEmail,
        Array.from({ length }, () => ({ payload: { text }, envelope: { to: newAddress() } })),
        { tenant, ...options },
      );
    const untilSent = (tenant: string, sent: number) =>
      until(async () => expect(await bench.outbox.counts({ tenant })).toMatchObject({ sent }));

    test("mail behind campaigns is among the next 500 sends, whether it waits at the start or comes later", async () => {
      const provider = scripted();
      await enqueue(800, "campaign", acme);
      // An expiry puts the app's own mail in the queue that tenants use.
      await enqueue(600, "own campaign", undefined, { expiresAt: new Date("2200-01-01") });
      await enqueue(1, "early", globex);
      const worker = await bench.work(provider);
      await until(() => expect(provider.calls.length).toBeGreaterThan(200));
      await enqueue(1, "late", globex);
      const sentBefore = provider.calls.length;
      await untilSent(globex, 2);
      await worker.stop();

      expect(placeOf(provider, "early")).toBeLessThan(50);
      expect(placeOf(provider, "late") - sentBefore).toBeLessThan(500);
      expect(placeOf(provider, "own campaign")).toBeLessThan(100);
      for (const tenant of [acme, undefined]) await bench.outbox.cancelMany({ tenant, status: "queued" });
    });

    test("clearing away a cancelled campaign loses no other mail", async () => {
      const provider = scripted();
      await enqueue(200, "cancelled", acme);
      await bench.outbox.cancelMany({ tenant: acme });
      await enqueue(5, "kept", acme);
      const [scheduled] = await enqueue(1, "kept", acme, { sendAt: new Date(Date.now() + 1500) });
      await bench.work(provider);
      await bench.settles(scheduled!.id, "sent");
      await untilSent(acme, 6);
      expect(provider.calls).toHaveLength(6);
    });

    test("taking turns never puts less urgent mail first", async () => {
      await enqueue(20, "0", globex);
      await enqueue(20, "0", acme);
      await enqueue(40, "1", acme, { priority: 1 });
      await enqueue(5, "2", globex, { priority: 2 });
      await (await bench.work(scripted(), { concurrency: 2 })).idle();
      expect(bench.note.onRender.mock.calls.map(([{ text }]) => text).join("")).toMatch(/^2{5}1{40}0{40}$/);
    });

    test("a provider that hangs has all of its tenant's slots and none of another's", async () => {
      const answer = gate();
      const [hanging, shared] = [scripted(always(() => answer.opened)), scripted()];
      give(acme, { provider: hanging });
      await enqueue(40, "a", acme);
      const worker = await bench.work(shared, { concurrency: 4 });
      await until(() => expect(hanging.calls).toHaveLength(4));
      await enqueue(40, "b", globex);
      await untilSent(globex, 40);
      expect(hanging.calls).toHaveLength(4);

      answer.open();
      await worker.idle();
      expect(hanging.calls).toHaveLength(40);
    });

    test("tenants who share the app's account share its concurrency", async () => {
      const answer = gate();
      const [shared, own] = [scripted(always(() => answer.opened)), scripted()];
      give(globex, { provider: own });
      for (const index of [1, 2, 3]) await enqueue(5, "a", `${acme}-${index}`);
      const worker = await bench.work(shared, { concurrency: 2 });
      await until(() => expect(shared.calls).toHaveLength(2));
      await enqueue(10, "b", globex);
      await untilSent(globex, 10);
      expect(shared.calls).toHaveLength(2);
      answer.open();
      await worker.idle();
      expect(shared.calls).toHaveLength(15);
    });

    test.each([
      ["is down", fails("unknown"), "outage"],
      ["refuses its account", fails("rejected", { accountFault: true }), "account"],
    ])("a tenant whose provider %s is paused alone, and resumes on another", async (_, step, cause) => {
      const [broken, shared] = [scripted(always(step)), scripted()];
      give(acme, { provider: broken });
      await enqueue(60, "a", acme);
      await enqueue(30, "b", globex);
      await (await bench.work(shared, { concurrency: 2 })).idle();
      expect(shared.calls).toHaveLength(30);
      expect(broken.calls.length).toBeLessThan(15);
      expect(await bench.outbox.pauses()).toMatchObject([{ tenant: acme, cause }]);

      give(acme, {});
      bench.app.forgetTenant(acme);
      await until(async () =>
        expect(await bench.outbox.counts({ tenant: acme })).toMatchObject({ queued: 0 }),
      );
      expect(await bench.outbox.pauses()).toEqual([]);
    });

    test("a pause of the app's account stops those who share it, and no tenant with its own", async () => {
      const [shared, own] = [scripted(always(fails("rejected", { accountFault: true }))), scripted()];
      give(globex, { provider: own });
      await enqueue(20, "a", undefined);
      await enqueue(20, "a", acme);
      await enqueue(20, "b", globex);
      await (await bench.work(shared, { concurrency: 2 })).idle();
      expect(own.calls).toHaveLength(20);
      expect(shared.calls.length).toBeLessThan(10);
      expect(await bench.outbox.pauses()).toMatchObject([{ account: "app" }]);
    });

    test("a 429 holds back its tenant's mail alone, on a shared account too", async () => {
      const shared = scripted([fails("retryable", { status: 429, retryAfterMs: 60_000 })]);
      await enqueue(10, "a", acme);
      await enqueue(3, "b", globex);
      await bench.work(shared, { concurrency: 1 });
      await untilSent(globex, 3);
      expect(shared.calls.slice(0, 4).map(({ email }) => email.tenant)).toEqual([
        acme,
        globex,
        globex,
        globex,
      ]);
    });

    test.each(["throws", "hangs"])(
      "a tenant whose load %s holds up no other, and loses no mail",
      async (how) => {
        const [shared, answer] = [scripted(), gate()];
        await enqueue(40, "a", acme);
        await enqueue(20, "b", globex);
        loads.set(acme, () =>
          how === "hangs" ? answer.opened.then(() => ({})) : Promise.reject(new Error("down")),
        );
        bench.app.forgetTenant(acme);
        await bench.work(shared, {
          concurrency: 2,
          ratePerSecond: 1000,
          retryDelayMs: 200,
          maxRetryDelayMs: 10,
        });
        await untilSent(globex, 20);
        const { items } = await bench.outbox.list({ tenant: acme });
        expect(items.filter(({ attemptCount }) => attemptCount > 0).length).toBeLessThan(15);

        give(acme, {});
        answer.open();
        await untilSent(acme, 40);
      },
    );

    test("a tenant's rate holds across workers", async () => {
      const provider = scripted();
      give(acme, { ratePerSecond: 25 });
      await enqueue(30, "a", acme);
      const startedAt = Date.now();
      const workers = await Promise.all([1, 2, 3].map(() => bench.work(provider, { concurrency: 2 })));
      await Promise.all(workers.map((worker) => worker.idle()));
      expect(provider.calls).toHaveLength(30);
      // A busy machine can only make sends later, so this bound cannot fail by chance.
      provider.calls.forEach(({ at }, index) =>
        expect(at - startedAt).toBeGreaterThanOrEqual(index * 40 - 5),
      );
    });

    test("beside a fast campaign, a tenant held to a rate hoards nothing ahead of its urgent mail", async () => {
      const limited = scripted();
      give(acme, { provider: limited, ratePerSecond: 4 });
      await enqueue(100, "slow", acme);
      await enqueue(800, "fast", globex);
      const worker = await bench.work(scripted(), { concurrency: 4 });
      await untilSent(globex, 800);
      await enqueue(1, "urgent", acme, { priority: 1 });
      const sentBefore = limited.calls.length;
      await until(() => expect(placeOf(limited, "urgent")).not.toBe(-1));
      await worker.stop();
      expect(placeOf(limited, "urgent") - sentBefore).toBeLessThan(8);
      await bench.outbox.cancelMany({ tenant: acme, status: "queued" });
    });

    test("mail that waits for its tenant's rate takes no slot, and a stop gives it back", async () => {
      const provider = scripted();
      give(acme, { ratePerSecond: 0.001 });
      await enqueue(10, "a", acme);
      await enqueue(20, "b", globex);
      const worker = await bench.work(provider, { concurrency: 1, ratePerSecond: 1000 });
      await untilSent(globex, 20);
      await worker.stop();
      expect(await bench.outbox.counts({ tenant: acme })).toMatchObject({ sent: 1, queued: 9 });
    });
  },
  { tenants: { load: (id) => loads.get(id)?.() ?? {} } },
);
