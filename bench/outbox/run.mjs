import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { interleave } from "../render/figures.mjs";
import { report, table } from "../report.mjs";
import { openBareQueue } from "./bare-queue.mjs";
import { startPostgres } from "./postgres.mjs";
import { openReceipts, receipts } from "./receipts.mjs";

const quick = process.argv.includes("--quick");
const COUNT = quick ? 1000 : 3000;
const BACKLOGS = quick ? [2000, 20_000] : [10_000, 100_000];
const ROUNDS = quick ? 1 : 3;
const ROUNDS_IN_TURNS = quick ? 1 : 9;
const PICKUPS = quick ? 3 : 10;
const format = (number) => Math.round(number).toLocaleString("en");

/** `work` gives the number of messages that it handled. */
async function perSecond(work) {
  const started = performance.now();
  const count = await work();
  return count / ((performance.now() - started) / 1000);
}

/** The median of some rounds. `prepare` is not timed. */
async function rate(label, work, prepare = async () => {}) {
  const rates = [];
  for (let round = 0; round < ROUNDS; round++) {
    await prepare();
    rates.push(await perSecond(work));
  }
  console.error(`${label}: ${rates.map(format).join(", ")}`);
  const median = rates.sort((a, b) => a - b)[ROUNDS >> 1];
  return [label, format(median)];
}

async function drainHere(outbox) {
  const worker = await outbox.work();
  await worker.idle();
  await worker.stop();
}

async function startWorkerProcess(database) {
  const child = fork(new URL("worker.mjs", import.meta.url), [database]);
  await once(child, "message");
  return child;
}

function drainIn(child) {
  child.send("drain");
  return once(child, "message");
}

async function sendSome(outbox, count) {
  let sent = 0;
  let onEnough;
  const enough = new Promise((resolve) => (onEnough = resolve));
  const worker = await outbox.work({
    onResult: ({ status }) => status === "sent" && ++sent === count && onEnough(),
  });
  await enough;
  await worker.stop();
  return sent;
}

async function slowestPickup(producer, consumer) {
  let onSent;
  const worker = await consumer.work({ onResult: () => onSent() });
  let slowest = 0;
  for (const { payload, envelope } of receipts(PICKUPS)) {
    await sleep(Math.random() * 300);
    const sent = new Promise((resolve) => (onSent = resolve));
    const started = performance.now();
    await Promise.all([producer.enqueue("receipt", payload, envelope), sent]);
    slowest = Math.max(slowest, performance.now() - started);
  }
  await worker.stop();
  return ["Slowest pick-up by an idle worker, ms", format(slowest)];
}

async function measure(database) {
  const outbox = await openReceipts(database);
  const children = outbox.embedded ? [] : await Promise.all([database, database].map(startWorkerProcess));
  const endToEnd = async (workers) => {
    await outbox.enqueueMany("receipt", receipts(COUNT));
    await Promise.all(
      Array.from({ length: workers }, (_, index) =>
        outbox.embedded ? drainHere(outbox) : drainIn(children[index]),
      ),
    );
    return COUNT;
  };
  const enqueueFrom = async (callers) => {
    const entries = receipts(COUNT / 5).values();
    const caller = async () => {
      for (const { payload, envelope } of entries) await outbox.enqueue("receipt", payload, envelope);
    };
    await Promise.all(Array.from({ length: callers }, caller));
    return COUNT / 5;
  };

  await endToEnd(2);
  const rows = [
    await rate("`enqueueMany` to sent, one worker", () => endToEnd(1)),
    await rate("`enqueueMany` to sent, two workers", () => endToEnd(2)),
  ];
  for (const child of children) child.disconnect();
  const { sent } = await outbox.counts();
  const queued = (1 + 2 * ROUNDS) * COUNT;
  if (sent !== queued) throw new Error(`${sent} of ${queued} messages were sent.`);

  // A second connection cannot wake the worker, which has to find the message by polling.
  const producer = outbox.embedded ? outbox : await openReceipts(database);
  const pickup = await slowestPickup(producer, outbox);
  if (producer !== outbox) await producer.close();

  rows.push(await rate("`enqueue` alone, one caller", () => enqueueFrom(1)));
  rows.push(await rate("`enqueue` alone, 50 callers", () => enqueueFrom(50)));
  await sendSome(outbox, COUNT / 5);
  for (const backlog of BACKLOGS) {
    const fill = async () =>
      outbox.enqueueMany("receipt", receipts(Math.max(0, backlog - (await outbox.counts()).queued)));
    rows.push(await rate(`One worker with ${format(backlog)} waiting`, () => sendSome(outbox, COUNT), fill));
  }
  await outbox.close();
  return [...rows, pickup];
}

/** 10 is as many as a worker has in flight by default, and 200 the most that it fetches ahead. */
async function besideBareQueue(server) {
  const outbox = await openReceipts(await server.createDatabase());
  const queue = await openBareQueue(await server.createDatabase());
  const sendAll = async () => {
    await outbox.enqueueMany("receipt", receipts(COUNT));
    await drainHere(outbox);
    return COUNT;
  };
  const contenders = {
    ours: () => perSecond(sendAll),
    10: () => perSecond(() => queue.endToEnd(COUNT, 10)),
    200: () => perSecond(() => queue.endToEnd(COUNT, 200)),
  };
  await interleave(contenders, ROUNDS);
  const rates = await interleave(contenders, ROUNDS_IN_TURNS);
  const { sent } = await outbox.counts();
  if (sent !== (ROUNDS + ROUNDS_IN_TURNS) * COUNT) throw new Error(`Only ${sent} messages were sent.`);
  await Promise.all([outbox.close(), queue.close()]);
  return [10, 200].map((size) => [
    `${size} at a time`,
    format(rates[size]),
    format(rates.ours),
    `${Math.round((rates.ours / rates[size]) * 100)}%`,
  ]);
}

const folder = mkdtempSync(join(tmpdir(), "mountaineer-email-bench-"));
console.error("PGlite");
const embedded = await measure(folder).finally(() => rmSync(folder, { recursive: true }));

console.error("PostgreSQL");
const server = await startPostgres({ durable: true });
let postgres, bare;
try {
  postgres = await measure(await server.createDatabase());
  bare = await besideBareQueue(server);
} finally {
  await server.close();
}

report(
  "outbox",
  `Messages a second, with default options. Each is a 22-element Tailwind email that is validated, stored, rendered, stored
again and handed to a provider that does nothing. A figure is the median of ${ROUNDS} rounds of ${format(COUNT)} messages
(${format(COUNT / 5)} for \`enqueue\` alone), after a warm-up.
PostgreSQL runs on the same machine with fsync on. Its two workers are two processes; PGlite's share one.

${table(
  ["Measure", "PGlite", "PostgreSQL"],
  embedded.map(([label, figure], index) => [label, figure, postgres[index][1]]),
)}

pg-boss alone, on the same PostgreSQL, inserts the same payloads and then fetches and completes them, and renders nothing.
It and one worker take turns in one process, for ${ROUNDS_IN_TURNS} rounds after ${ROUNDS} to warm up:

${table(["pg-boss fetches", "Its jobs a second", "The outbox's", "Of pg-boss's rate"], bare)}`,
);
