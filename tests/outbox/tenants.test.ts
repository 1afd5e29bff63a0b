import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, expect, test } from "vitest";
import type { TenantSettings } from "../../dist/index.js";
import {
  DEDUPLICATES,
  fails,
  newAddress,
  newEvent,
  NewsEmail,
  NoteEmail,
  onBothDatabases,
  scripted,
  until,
} from "./harness.js";

const settings = new Map<string, TenantSettings | Error>();
let [acme, globex] = ["", ""];
beforeEach(() => {
  [acme, globex] = [`acme-${randomUUID()}`, `globex-${randomUUID()}`];
  settings.set(acme, { from: "Acme <hi@acme.example>" }).set(globex, {});
});

function load(id: string) {
  const found = settings.get(id);
  if (found instanceof Error) throw found;
  return found;
}

onBothDatabases(
  (bench) => {
    test("keys, look-ups and changes hold within a tenant", async () => {
      const { outbox } = bench;
      const keys = { idempotencyKey: randomUUID(), key: randomUUID() };
      const ids = [];
      for (const tenant of [acme, globex, undefined])
        ids.push(await bench.enqueue("a", {}, { ...keys, tenant }));
      const [ofAcme, ofGlobex, ofNobody] = ids as [string, string, string];

      expect((await outbox.list({ status: "queued" })).items.map(({ tenant }) => tenant)).toEqual([
        undefined,
        globex,
        acme,
      ]);
      expect((await outbox.list({ tenant: acme })).items).toMatchObject([{ id: ofAcme }]);
      expect((await outbox.list({ tenant: acme, search: ofGlobex })).items).toEqual([]);
      expect(await outbox.counts({ tenant: globex })).toMatchObject({ queued: 1 });
      expect((await outbox.get({ key: keys.key }))?.id).toBe(ofNobody);
      expect((await outbox.get({ key: keys.key, tenant: acme }))?.id).toBe(ofAcme);
      expect((await outbox.get({ idempotencyKey: keys.idempotencyKey }, { tenant: globex }))?.id).toBe(
        ofGlobex,
      );
      expect(await outbox.get(ofAcme, { tenant: globex })).toBeUndefined();
      for (const call of [
        () => outbox.cancel(ofAcme, { tenant: globex }),
        () => outbox.retry(ofNobody, { tenant: globex }),
      ])
        await expect(call()).rejects.toMatchObject({ code: "unknown_message" });
      await expect(outbox.list({ tenant: "" })).rejects.toMatchObject({ code: "invalid_payload" });

      expect((await outbox.cancel({ key: keys.key }, { tenant: acme }))?.id).toBe(ofAcme);
      expect(await outbox.cancelMany({ tenant: globex })).toEqual({ count: 1 });
      expect((await outbox.get(ofNobody))?.status).toBe("queued");
    });

    test("the caller's sender beats the controller's, the tenant's and the app's, and the record shows it", async () => {
      const [shared, own] = [scripted(), scripted()];
      bench.note.onRender.mockImplementation(({ text }) =>
        text === "billing" ? { envelope: { from: "billing@shop.example" } } : {},
      );
      const ids = [
        await bench.enqueue("billing", { from: "me@caller.example" }, { tenant: acme }),
        await bench.enqueue("billing", {}, { tenant: acme }),
        await bench.enqueue("billing"),
        await bench.enqueue("a", {}, { tenant: acme }),
        await bench.enqueue("a", {}, { tenant: globex }),
      ];
      settings.set(acme, { from: "hi@renamed.example", provider: own });
      await (await bench.work(shared, { concurrency: 1 })).idle();

      const senders = [
        "me@caller.example",
        "billing@shop.example",
        "billing@shop.example",
        "hi@renamed.example",
        "Shop <shop@example.com>",
      ];
      for (const [index, id] of ids.entries()) {
        const { calls } = [2, 4].includes(index) ? shared : own;
        const domain = /@([\w.]+)/.exec(senders[index]!)![1];
        expect(calls.map(({ envelope }) => envelope)).toContainEqual(
          expect.objectContaining({ from: senders[index], messageId: `<${id}@${domain}>` }),
        );
        expect((await bench.outbox.get(id))?.envelope.from).toBe(senders[index]);
      }
    });

    test("a message that a hook redirects shows where it went", async () => {
      const id = await bench.enqueue("redirect me", { to: "customer@example.com" });
      await bench.work(scripted());
      expect(await bench.settles(id, "sent")).toMatchObject({
        recipients: ["customer@example.com"],
        sentTo: ["staging@example.com"],
        sentEnvelope: { from: "Shop <shop@example.com>", to: "staging@example.com" },
      });
      expect((await bench.outbox.list({ recipient: "staging@example.com" })).items).toMatchObject([{ id }]);
    });

    test("an unknown tenant is refused, and one whose load throws loses no mail", async () => {
      await expect(bench.enqueue("a", {}, { tenant: "nobody" })).rejects.toMatchObject({
        code: "unknown_tenant",
      });
      const deleted = await bench.enqueue("a", {}, { tenant: globex });
      settings.set(acme, new Error("The database is down")).delete(globex);
      const id = await bench.enqueue("a", {}, { tenant: acme });
      await bench.work(scripted());
      expect((await bench.settles(deleted, "failed")).error?.code).toBe("unknown_tenant");
      await until(async () => expect((await bench.outbox.get(id))?.error?.code).toBe("tenant_unavailable"));
      settings.set(acme, { from: "hi@acme.example" });
      expect((await bench.settles(id, "sent")).envelope.from).toBe("hi@acme.example");
    });

    test("a message in doubt is resent only to the account that may have taken it, with the same sender", async () => {
      const other = scripted([], DEDUPLICATES);
      const thenBecome = (tenant: string, next: () => TenantSettings) => () => {
        settings.set(tenant, next());
        fails("unknown")();
      };
      const kept = scripted(
        [thenBecome(acme, () => ({ provider: kept, from: "new@acme.example" }))],
        DEDUPLICATES,
      );
      settings.set(acme, { provider: kept, from: "old@acme.example" });
      settings.set(globex, {
        provider: scripted([thenBecome(globex, () => ({ provider: other }))], DEDUPLICATES),
      });
      const ids = [
        await bench.enqueue("a", {}, { tenant: acme }),
        await bench.enqueue("a", {}, { tenant: globex }),
      ];
      await bench.work(scripted());
      await bench.settles(ids[0]!, "sent");
      await bench.settles(ids[1]!, "unknown");
      expect(kept.calls[1]!.envelope).toEqual(kept.calls[0]!.envelope);
      expect(other.calls).toEqual([]);
    });

    test("a tenant's suppression stops only its own mail, and a shared one stops all", async () => {
      const { suppressions } = bench.outbox;
      const [left, bounced] = [newAddress(), newAddress()];
      await suppressions.add({ address: left, category: "news", reason: "unsubscribed", tenant: acme });
      await suppressions.add({ address: bounced, reason: "bounced" });
      const news = async (to: string, tenant?: string) =>
        (await bench.outbox.enqueue(NewsEmail, { text: "a" }, { to }, { tenant })).id;
      await bench.work(scripted());
      await bench.settles(await news(left, acme), "suppressed");
      await bench.settles(await news(bounced, acme), "suppressed");
      await bench.settles(await news(left, globex), "sent");
      await bench.settles(await news(left), "sent");

      const entry = { address: left, category: "news", tenant: acme };
      for (const query of [{ tenant: acme }, { address: left, category: "news" }])
        expect((await suppressions.list(query)).items).toMatchObject([entry]);
      const stops = await suppressions.snapshot();
      expect([stops(entry), stops({ ...entry, tenant: globex })]).toEqual([true, false]);
      expect(await suppressions.remove({ address: bounced, tenant: acme })).toBe(false);
      expect(await suppressions.remove({ address: left, category: "news" })).toBe(false);
      expect(await suppressions.remove(entry)).toBe(true);
    });

    test("an event counts only within the account that it came from", async () => {
      const { outbox } = bench;
      settings.set(acme, { provider: scripted([fails("unknown")]) });
      await bench.work(scripted());
      const inDoubt = await bench.settles(await bench.enqueue("a", {}, { tenant: acme }), "unknown");
      const event = newEvent({ outboxId: inDoubt.id });
      for (const tenant of [undefined, globex])
        expect(await outbox.recordEvents([event], { tenant })).toHaveLength(1);
      expect(await outbox.get(inDoubt.id)).toMatchObject({ status: "unknown", events: [] });
      expect(await outbox.recordEvents([event, event], { tenant: acme })).toHaveLength(1);
      expect(await outbox.get(inDoubt.id)).toMatchObject({ status: "sent", delivery: "delivered" });

      const { receipt } = await bench.settles(await bench.enqueue("a", {}, { tenant: globex }), "sent");
      const ownerOf = async (fields: object, tenant?: string) => {
        const recipient = newAddress();
        await outbox.recordEvents([newEvent({ messageId: receipt!.messageId, recipient, ...fields })], {
          tenant,
        });
        return (await outbox.suppressions.list({ address: recipient })).items.map((entry) => entry.tenant);
      };
      expect(await ownerOf({ type: "complained" })).toEqual([globex]);
      expect(await ownerOf({ type: "complained", messageId: "nobody's" })).toEqual([undefined]);
      expect(await ownerOf({ type: "bounced", bounce: "hard" })).toEqual([undefined]);
      expect(await ownerOf({ type: "bounced", bounce: "hard" }, acme)).toEqual([acme]);
    });

    test.each([0, 20])(
      "priority holds between tenants' mail and the app's, with sends of %d ms",
      async (sendMs) => {
        const many = (text: string, options: object) =>
          bench.outbox.enqueueMany(
            NoteEmail,
            Array.from({ length: 4 }, () => ({ payload: { text }, envelope: { to: newAddress() } })),
            options,
          );
        await many("1", { priority: 1, tenant: acme });
        await many("0", { priority: 0 });
        await many("3", { priority: 3, tenant: acme });
        await many("2", { priority: 2 });
        const provider = scripted(sendMs ? Array(16).fill(() => sleep(sendMs)) : []);
        await (await bench.work(provider, { concurrency: 1 })).idle();
        expect(provider.calls.map(({ email }) => email.subject.at(-1)).join("")).toBe("3333222211110000");
      },
    );

    test("a tenant's mail of a middle priority goes before another's of the lowest", async () => {
      const layout = [
        [acme, 4, 11],
        [acme, 0, 7],
        [undefined, 2, 7],
        [globex, 2, 8],
        [globex, 1, 4],
        [globex, 0, 5],
      ] as const;
      for (const [tenant, priority, length] of layout) {
        const entry = () => ({ payload: { text: String(priority) }, envelope: { to: newAddress() } });
        await bench.outbox.enqueueMany(NoteEmail, Array.from({ length }, entry), { tenant, priority });
      }
      const provider = scripted();
      await (await bench.work(provider, { concurrency: 1 })).idle();
      expect(provider.calls.map(({ email }) => email.subject.at(-1)).join("")).toMatch(
        /^4{11}2{15}1{4}0{12}$/,
      );
    });
  },
  {
    tenants: { load, cacheMs: 0 },
    beforeSend: ({ email, envelope }) =>
      email.subject.includes("redirect me") ? { envelope: { ...envelope, to: "staging@example.com" } } : true,
  },
);
