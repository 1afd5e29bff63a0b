import { setImmediate as nextTurn } from "node:timers/promises";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../src/core/limits.js";
import type { DeliverManyOptions } from "../../src/delivery/dispatcher.js";
import { Dispatcher, failover, Router, withRetry } from "../../src/delivery/index.js";
import type { EmailProvider, EnvelopeInput, FilledOutEmail } from "../../src/index.js";
import { appWith, controller } from "../app/support.js";
import { httpProvider } from "../support/providers/index.js";
import { EMAIL, ENVELOPE, PDF, addresses, scripted } from "./support.js";

// Timers follow the event loop's turns, so a stalled machine cannot close a batch early.
beforeEach(() => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true, advanceTimeDelta: 2 });
});
afterEach(() => void vi.useRealTimers());

const item = (to: string, email?: Partial<FilledOutEmail>, envelope?: Partial<EnvelopeInput>) => ({
  email: { ...EMAIL, ...email },
  envelope: { ...ENVELOPE, to, ...envelope },
});
const items = (count: number) => addresses(count).map((to) => item(to));
type Items = Iterable<ReturnType<typeof item>>;

function deliverMany(provider: EmailProvider, given: Items, options?: DeliverManyOptions) {
  function* routed() {
    for (const one of given) yield { ...one, envelope: one.envelope as Envelope, provider };
  }
  const router = new Router({ provider }, DEFAULT_LIMITS);
  return new Dispatcher(router, { limits: DEFAULT_LIMITS, logger: console }).deliverMany(routed(), options);
}

/** For each input, whom it went to or why it did not. */
async function sendAll(provider: EmailProvider, given: Items, options?: DeliverManyOptions) {
  const summary = [];
  for await (const { receipt, error } of deliverMany(provider, given, options)) {
    summary.push(receipt ? receipt.accepted.join() : (Object(error).outcome ?? error.code));
  }
  return summary;
}

const sizes = ({ requests }: { requests: { json: unknown }[] }) =>
  requests.map(({ json }) => (Array.isArray(json) ? json.length : 1)).toSorted((a, b) => b - a);

test("resend: a message with an attachment goes by itself, intact, and the rest go together", async () => {
  const { server, provider } = await httpProvider("resend");
  const email = controller({
    render: (_payload, { locale }) => ({ subject: locale, attachments: locale === "de" ? [PDF] : [] }),
  });
  const app = appWith({ provider }).app.register(email);
  const given = addresses(30).map((to, index) => ({ envelope: { to }, locale: index === 1 ? "de" : "en" }));
  const results = await app.sendMany("test", given);

  expect(results.map(({ receipt }) => receipt?.accepted.join())).toEqual(addresses(30));
  const withFiles = server.delivered.filter(({ attachments }) => attachments.length > 0);
  expect(withFiles).toMatchObject([{ recipients: ["r1@example.com"], attachments: [PDF] }]);
  expect(sizes(server)[0]).toBeGreaterThan(1);
});

test("resend: batches stay within its size, and a message with its own key keeps it", async () => {
  const { server, provider } = await httpProvider("resend");
  const keyed = item("key@example.com", {}, { idempotencyKey: "mine" });
  expect(await sendAll(provider, [...items(230), keyed])).toEqual([...addresses(230), "key@example.com"]);
  expect(server.requests.length).toBeLessThan(20);
  expect(server.requests.flatMap(({ headers }) => headers["idempotency-key"] ?? [])).toEqual(["mine"]);
});

test("resend: one refused message fails alone, and is found in a few requests", async () => {
  const { server, provider } = await httpProvider("resend");
  const given = items(64).with(40, item("ada@example.invalid"));
  expect(await sendAll(provider, given)).toEqual(addresses(64).with(40, "rejected"));
  expect(server.delivered).toHaveLength(63);
  expect(server.requests.length).toBeLessThan(20);
});

test("resend: withRetry recovers a lost reply, alone or in a batch, and each arrives once", async () => {
  const { server, provider } = await httpProvider("resend");
  for (const count of [1, 3]) {
    server.next("lostReply");
    expect(await sendAll(withRetry(provider, { baseDelayMs: 0 }), items(count))).toEqual(addresses(count));
  }
  expect(server.delivered).toHaveLength(4);
});

test("postmark: a failure inside a batch's 200 is that message's alone", async () => {
  const { server, provider } = await httpProvider("postmark");
  const given = [
    item("ada@example.com", { attachments: [PDF] }),
    item("inactive@example.com"),
    item("nobody"),
  ];
  expect(await sendAll(provider, given)).toEqual(["ada@example.com", "rejected", "invalid_message"]);
  expect(sizes(server)).toEqual([2]);
});

test("a batch whose reply is lost is unknown for all, and goes nowhere else", async () => {
  const { server, provider } = await httpProvider("postmark");
  const backup = scripted("backup");
  server.next("lostReply");
  expect(await sendAll(withRetry(failover([provider, backup])), items(2))).toEqual(["unknown", "unknown"]);
  expect([server.delivered.length, backup.calls.length]).toEqual([2, 0]);
});

test("a throttled batch moves to the next provider", async () => {
  const [first, second] = [await httpProvider("resend"), await httpProvider("sendgrid")];
  first.server.next(first.api.throttle);
  expect(await sendAll(failover([first.provider, second.provider]), items(3))).toEqual(addresses(3));
  expect([first.server.delivered.length, second.server.delivered.length]).toEqual([0, 3]);
});

test("a batch answer of the wrong length is unknown for all", async () => {
  const { server, provider } = await httpProvider("resend");
  server.next({ status: 200, body: { data: [{ id: "only-one" }] } });
  expect(await sendAll(provider, items(2))).toEqual(["unknown", "unknown"]);
});

test("batch: false sends each by itself", async () => {
  const { server, provider } = await httpProvider("postmark");
  await sendAll(provider, items(3), { batch: false });
  expect(sizes(server)).toEqual([1, 1, 1]);
});

test("requests stay within the concurrency, and results keep their order", async () => {
  const held: (() => void)[] = [];
  let most = 0;
  const provider: EmailProvider = {
    ...scripted("a"),
    async send(_email, { to }) {
      await new Promise<void>((resolve) => (most = Math.max(most, held.push(resolve))));
      return { provider: "a", messageId: "1", accepted: [to as string], rejected: [] };
    },
  };
  const summary = sendAll(provider, items(12), { concurrency: 3 });
  // The newest finishes first.
  while (!(await Promise.race([summary, nextTurn()]))) if (most >= 3) held.pop()?.();
  expect(await summary).toEqual(addresses(12));
  expect(most).toBe(3);
});

function* endless() {
  for (;;) yield item("ada@example.com");
}

test("nothing more is sent once the reader has left", async () => {
  const provider = scripted("a");
  for await (const { index } of deliverMany(provider, endless(), { concurrency: 2 })) if (index === 5) break;
  const sent = provider.calls.length;
  await nextTurn();
  expect(sent).toBeLessThanOrEqual(10);
  expect(provider.calls).toHaveLength(sent);
});

test("an abort gives a result for everything that was sent, and then throws", async () => {
  const provider = scripted("a");
  const controller = new AbortController();
  let receipts = 0;
  async function read() {
    for await (const { ok } of deliverMany(provider, endless(), { signal: controller.signal })) {
      if (ok && ++receipts === 3) controller.abort();
    }
  }
  await expect(read()).rejects.toMatchObject({ code: "aborted" });
  expect(receipts).toBe(provider.calls.length);
});
