import pg from "pg";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { Outbox } from "../../dist/outbox/index.js";
import { lacksPostgres } from "../support/postgres.js";
import {
  fails,
  gate,
  NoteEmail,
  onEachNewDatabase,
  openForTest,
  QUICK,
  runSql,
  scripted,
  sharedPostgres,
  silent,
  until,
  untilStatus,
} from "./harness.js";
import { proxyTo } from "./tcp-proxy.js";

const to = "ada@example.com";
const keys = (count: number) => Array.from({ length: count }, (_, index) => `key-${index}`);

/** As a careful caller does: the same key again after a failure, which may have come after the commit. */
async function enqueueEach(outbox: Outbox, all: string[]) {
  const rest = all.values();
  const caller = async () => {
    for (const idempotencyKey of rest) {
      await until(() => outbox.enqueue(NoteEmail, { text: idempotencyKey }, { to, idempotencyKey }));
    }
  };
  await Promise.all(Array.from({ length: 10 }, caller));
}

async function expectEachSentOnce(outbox: Outbox, provider: ReturnType<typeof scripted>, all: string[]) {
  await until(async () =>
    expect(await outbox.counts()).toMatchObject({ sent: all.length, queued: 0, sending: 0 }),
  );
  expect(provider.calls.map(({ envelope }) => envelope.idempotencyKey!).sort()).toEqual(all.toSorted());
}

onEachNewDatabase((newDatabase) => {
  test("an outbox that is closed in mid-run goes on where it was", async () => {
    const [database, provider, all] = [await newDatabase(), scripted(), keys(200)];
    const { outbox: first } = await openForTest({ database }, provider);
    await enqueueEach(first, all);
    await new Promise((resolve) => void first.work({ onResult: () => resolve(first.close()) }));
    expect(provider.calls.length).toBeLessThan(all.length);
    await expect(first.enqueue(NoteEmail, { text: "late" }, { to })).rejects.toThrow("The outbox is closed");

    const { outbox: second } = await openForTest({ database }, provider);
    await second.work(QUICK);
    await expectEachSentOnce(second, provider, all);
  });

  test("a slow write does not bring a retry forward", async () => {
    const database = await newDatabase();
    await (await openForTest({ database })).outbox.close();
    await runSql(
      database,
      `create function stall() returns trigger language plpgsql as 'begin perform pg_sleep(0.4); return new; end';
       create trigger stall before update on mountaineer_email.messages
         for each row when (new.status = 'queued') execute function stall();`,
    );
    const provider = scripted([fails("retryable", { retryAfterMs: 1000 })]);
    const { outbox } = await openForTest({ database }, provider);
    await outbox.work(QUICK);
    const { id } = await outbox.enqueue(NoteEmail, { text: "a" }, { to });

    await untilStatus(outbox, id, "sent");
    expect(provider.calls[1]!.at - provider.calls[0]!.at).toBeGreaterThanOrEqual(1000);
  });
});

describe.skipIf(lacksPostgres)("when PostgreSQL fails", () => {
  const postgres = sharedPostgres();
  const newDatabase = async () => (await postgres()).createDatabase();

  test("two workers outlast two crashes of it, and keep the outcomes of the sends in flight", async () => {
    const [server, database, all] = [await postgres(), await newDatabase(), keys(1000)];
    const logger = { ...silent, error: vi.fn() };
    const crashes: Promise<void>[] = [];
    const restartOnceNoticed = async () => {
      await until(() => expect(logger.error).toHaveBeenCalled());
      await server.start();
    };
    // The send that sets a crash off ends while the database is down.
    const crash = async () => {
      await crashes.at(-1);
      const down = server.crash();
      crashes.push(down.then(restartOnceNoticed));
      await down;
    };
    const provider = scripted(all.map((_, index) => (index === 150 || index === 600 ? crash : () => {})));
    const open = async () => (await openForTest({ database, leaseSeconds: 1, logger }, provider)).outbox;
    const outboxes = [await open(), await open()] as const;
    for (const outbox of outboxes) await outbox.work(QUICK);

    await enqueueEach(outboxes[0], all);
    await expectEachSentOnce(outboxes[1], provider, all);
    expect(await Promise.all(crashes)).toHaveLength(2);
    expect(logger.error).toHaveBeenCalledWith(
      expect.anything(),
      expect.stringContaining("The worker keeps trying"),
    );
  });

  test("a write that was committed and never acknowledged is not made twice", async () => {
    const [proxy, provider, all] = [await proxyTo(await newDatabase()), scripted(), keys(200)];
    const { outbox } = await openForTest({ database: proxy.database, leaseSeconds: 1 }, provider);
    let writes = 0;
    proxy.loseRepliesTo(
      (request) => /commit\0|update "mountaineer_email"/.test(request) && ++writes % 3 === 0,
    );
    await outbox.work(QUICK);

    await enqueueEach(outbox, all);
    await expectEachSentOnce(outbox, provider, all);
    expect(writes).toBeGreaterThan(30);
  });

  test("a worker that is cut off in mid-send loses its message to doubt, and settles it when it is back", async () => {
    const database = await newDatabase();
    const [proxy, held] = [await proxyTo(database), gate()];
    const provider = scripted([() => held.opened]);
    const { outbox: other } = await openForTest({ database, leaseSeconds: 1 }, provider);
    const { outbox: cutOff } = await openForTest(
      { database: proxy.database, queryTimeoutMs: 1000 },
      provider,
    );
    await cutOff.work(QUICK);
    const { id } = await other.enqueue(NoteEmail, { text: "a" }, { to });
    await until(() => expect(provider.calls).toHaveLength(1));

    await Promise.all(Array.from({ length: 10 }, () => cutOff.ping()));
    proxy.setSilent(true);
    const ping = cutOff.ping().catch((error) => error);
    held.open();
    await other.work(QUICK);
    expect((await untilStatus(other, id, "unknown")).error?.message).toContain("went silent");
    expect(await ping).toMatchObject({ code: "storage_failed" });

    proxy.setSilent(false);
    expect((await untilStatus(other, id, "sent")).attempts).toMatchObject([{ outcome: "sent" }]);
    expect(provider.calls).toHaveLength(1);
  });

  test("while an outcome waits to be stored, the next message is neither rendered nor sent", async () => {
    const [database, locked] = [await newDatabase(), gate()];
    const provider = scripted([() => locked.opened]);
    const { outbox, note } = await openForTest({ database }, provider);
    const [first, , last] = await outbox.enqueueMany(
      NoteEmail,
      keys(3).map((text) => ({ payload: { text }, envelope: { to } })),
    );
    await outbox.work({ ...QUICK, concurrency: 1 });
    await untilStatus(outbox, first!.id, "sending");
    await until(() => expect(provider.calls).toHaveLength(1));
    const client = new pg.Client(database);
    onTestFinished(() => client.end());
    await client.connect();
    await client.query("begin; select from mountaineer_email.messages where status = 'sending' for update");
    locked.open();

    await client.query("select pg_sleep(0.2)");
    expect(note.onRender).toHaveBeenCalledTimes(1);
    expect(provider.calls).toHaveLength(1);
    await client.query("commit");
    await untilStatus(outbox, last!.id, "sent");
    expect(provider.calls).toHaveLength(3);
  });

  test("a send that outlasts its lease stays with its worker", async () => {
    const [database, held] = [await newDatabase(), gate()];
    const provider = scripted([() => held.opened]);
    const { outbox } = await openForTest({ database, leaseSeconds: 2 }, provider);
    await outbox.work(QUICK);
    await outbox.work(QUICK);
    const { id } = await outbox.enqueue(NoteEmail, { text: "slow" }, { to });
    const clock = await outbox.enqueue(
      NoteEmail,
      { text: "later" },
      { to, sendAt: new Date(Date.now() + 4000) },
    );

    await untilStatus(outbox, clock.id, "sent");
    expect(await outbox.get(id)).toMatchObject({ status: "sending", attemptCount: 1 });
    held.open();
  });
});
