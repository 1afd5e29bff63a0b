import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { z } from "zod";
import {
  DigestEmail,
  fails,
  gate,
  newAddress,
  NoteEmail,
  onBothDatabases,
  scripted,
  until,
} from "./harness.js";

const HOUR = 3_600_000;
const subjectsOf = (provider: ReturnType<typeof scripted>) =>
  provider.calls.map(({ email }) => email.subject);

onBothDatabases((bench) => {
  const collect = async (item: string, key: string, options = {}, to = "ada@example.com") =>
    (await bench.outbox.collect(DigestEmail, item, { to }, { key, windowMs: HOUR, ...options })).id;

  test("a message takes the place of the one that waits under its key, and a repeat takes nobody's", async () => {
    const { outbox } = bench;
    const [key, to, idempotencyKey] = [randomUUID(), newAddress(), randomUUID()];
    const first = await bench.enqueue("first", { to }, { key, idempotencyKey });
    const entries = ["second", "third"].map((text) => ({ payload: { text }, envelope: { to }, key }));
    const [second, third] = await outbox.enqueueMany(NoteEmail, entries);
    expect(await bench.enqueue("first", { to }, { key, idempotencyKey })).toBe(first);

    expect((await outbox.list({ key })).items.map(({ status }) => status)).toEqual([
      "queued",
      "cancelled",
      "cancelled",
    ]);
    expect((await outbox.get({ key }))?.id).toBe(third!.id);
    expect(await outbox.get({ idempotencyKey })).toMatchObject({ id: first, error: { code: "cancelled" } });
    await expect(outbox.retry(second!.id)).rejects.toThrow("a newer message has taken its key");

    expect(await outbox.cancel({ key })).toMatchObject({ id: third!.id, status: "cancelled" });
    expect(await outbox.cancel({ key })).toBeUndefined();
    expect(await outbox.cancel({ key: "never used" })).toBeUndefined();
    expect(await outbox.get({ key: key.slice(1) })).toBeUndefined();
    await expect(outbox.cancel({ key: undefined! })).rejects.toThrow("key must be text");
  });

  test.each([
    ["is left to finish", () => {}, "sent"],
    ["gets no retry", fails("retryable"), "cancelled"],
  ] as const)("a message that is replaced in mid-send %s", async (_, end, status) => {
    const [key, held] = [randomUUID(), gate()];
    await bench.work(scripted([() => held.opened.then(end)]));
    const { id } = await bench.settles(await bench.enqueue("a", {}, { key }), "sending");
    expect(await bench.outbox.cancel({ key })).toBeUndefined();
    const next = await bench.enqueue("b", {}, { key, sendAt: new Date(Date.now() + HOUR) });
    held.open();
    await bench.settles(id, status);
    expect((await bench.outbox.list({ key, status: "queued" })).items).toMatchObject([{ id: next }]);
  });

  test("a digest holds its items in order, each once, until its window ends", async () => {
    const [key, idempotencyKey, provider] = [randomUUID(), randomUUID(), scripted()];
    const id = await collect("a", key, { windowMs: 300, payload: { name: "Ada" } });
    expect([
      await collect("b", key, { idempotencyKey }),
      await collect("b", key, { idempotencyKey }),
    ]).toEqual([id, id]);
    await expect(collect("other", key, { idempotencyKey })).rejects.toMatchObject({
      code: "idempotency_conflict",
    });
    await expect(collect(7 as never, key)).rejects.toMatchObject({ code: "invalid_payload" });
    await expect(collect("c", key, { windowMs: undefined })).rejects.toThrow("windowMs must be");
    await bench.work(provider);
    const { createdAt } = await bench.settles(id, "sent");
    expect(subjectsOf(provider)).toEqual(["Ada:a,b"]);
    expect(provider.calls[0]!.at - createdAt.getTime()).toBeGreaterThanOrEqual(298);
    expect(await collect("b", key, { idempotencyKey })).toBe(id);
    expect((await bench.outbox.get({ idempotencyKey }))?.id).toBe(id);
  });

  test("an email whose schema has no items is not collected", async () => {
    const options = { key: randomUUID(), windowMs: HOUR, payload: { text: "a" } };
    await expect(bench.outbox.collect("note", "lost", { to: newAddress() }, options)).rejects.toMatchObject({
      code: "invalid_payload",
      message: expect.stringContaining('its payload has no "items"'),
    });
    expect(await bench.outbox.get({ key: options.key })).toBeUndefined();
  });

  test("a loose schema keeps the items that it does not name", async () => {
    bench.app.register(Object.assign(new NoteEmail(), { id: "loose", payload: z.looseObject({}) }));
    const options = { key: randomUUID(), windowMs: HOUR };
    await bench.outbox.collect("loose", "kept", { to: newAddress() }, options);
    expect(await bench.outbox.get({ key: options.key })).toMatchObject({ payload: { items: ["kept"] } });
  });

  test("a digest goes at once when it is full, its schema takes no more, or the next item is for someone else", async () => {
    const [full, strict, moved, provider] = [randomUUID(), randomUUID(), randomUUID(), scripted()];
    for (const item of "abc") await collect(item, full, { maxItems: 2 });
    for (const item of "123456") await collect(item, strict);
    await collect("x", moved);
    await collect("y", moved, {}, "bob@example.com");
    await (await bench.work(provider)).idle();
    expect(subjectsOf(provider).sort()).toEqual([":1,2,3,4,5", ":a,b", ":x"]);
    expect(await bench.outbox.cancel({ key: moved })).toMatchObject({ recipients: ["bob@example.com"] });
    expect((await bench.outbox.get({ key: strict }))?.payload).toEqual({ items: ["6"] });
  });

  test("an item that comes as a worker takes the digest opens the next, and the first keeps its retries", async () => {
    const [key, held, provider] = [randomUUID(), gate(), scripted([fails("retryable")])];
    bench.digest.onRender.mockReturnValueOnce(held.opened);
    const first = await collect("a", key, { windowMs: 0 });
    await bench.work(provider);
    await until(() => expect(bench.digest.onRender).toHaveBeenCalled());
    const second = await collect("b", key);
    held.open();
    await bench.settles(first, "sent");
    expect(subjectsOf(provider)).toEqual([":a", ":a"]);
    expect(await bench.outbox.get({ key })).toMatchObject({
      id: second,
      status: "queued",
      payload: { items: ["b"] },
    });
  });
});
