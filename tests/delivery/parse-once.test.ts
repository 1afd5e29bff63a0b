import emailAddresses from "email-addresses";
import { afterEach, expect, test, vi } from "vitest";
import { readEnvelope } from "../../src/delivery/message/envelope.js";
import {
  EmailApp,
  defineProvider,
  failover,
  withRateLimit,
  withRetry,
  type BeforeSend,
  type EmailProvider,
  type PreparedMessage,
} from "../../src/index.js";
import { EMAIL, PDF } from "./support.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

function setUp(beforeSend?: BeforeSend, wrap = (provider: EmailProvider) => provider) {
  const sent: PreparedMessage[] = [];
  const provider = defineProvider({
    name: "spy",
    features: ["attachments", "tags", "scheduling"],
    send: async (message) => ({ messageId: String(sent.push(message)) }),
  });
  const tenants = { load: () => ({}) };
  return {
    sent,
    app: new EmailApp({ from: "shop@example.com", provider: wrap(provider), beforeSend, tenants }),
  };
}

test("an envelope's faults are all named, each with its path", () => {
  const { issues } = readEnvelope({
    from: "shop",
    to: [],
    cc: "a@@b",
    tags: { a: "\n" },
    messageId: "ok",
    sendat: 1,
  } as never);
  expect(issues!.map(({ path }) => path)).toEqual([["sendat"], ["from"], ["to"], ["cc"], ["tags"]]);
});

test("a list of addresses goes through the grammar once, past hooks and policies", async () => {
  const grammar = vi.spyOn(emailAddresses, "parseAddressList");
  const { app, sent } = setUp(
    () => {},
    (provider) => failover([withRateLimit(provider, { perSecond: 100, unit: "recipients" })]),
  );
  await app.deliver(EMAIL, app.resolveEnvelope({ to: "ada@example.com, grace@example.com" }));
  expect(sent[0]!.recipients).toEqual(["ada@example.com", "grace@example.com"]);
  expect(grammar).toHaveBeenCalledTimes(1);
});

test.each([
  [{}, {}, /^[\da-f-]{36}$/],
  [{ idempotencyKey: "order-1" }, {}, /^order-1$/],
  [{ idempotencyKey: "order-1" }, { tenant: "acme" }, /^tenant:acme:order-1$/],
])(
  "the key of %j and %j reaches the provider past withRetry with no second parse",
  async (keyed, options, key) => {
    const grammar = vi.spyOn(emailAddresses, "parseAddressList");
    const { app, sent } = setUp(undefined, withRetry);
    await app.deliver(EMAIL, { to: "ada@example.com, grace@example.com", ...keyed }, options);
    expect(sent[0]!.idempotencyKey).toMatch(key);
    expect(grammar).toHaveBeenCalledTimes(1);
  },
);

test.each<[string, BeforeSend, object]>([
  ["a field", ({ envelope }) => void (envelope.to = "qa@example.com"), { recipients: ["qa@example.com"] }],
  [
    "an address",
    ({ envelope }) => void ((envelope.to as any)[0].email = "qa@example.com"),
    { recipients: ["qa@example.com"] },
  ],
  [
    "a list",
    ({ envelope }) => void (envelope.to as any).push("qa@example.com"),
    { recipients: ["ada@example.com", "qa@example.com"] },
  ],
  ["the time", ({ envelope }) => void envelope.sendAt!.setTime(0), { sendAt: undefined }],
  ["the subject", ({ email }) => void (email.subject = "A\nB"), { subject: "A B" }],
  ["a header", ({ email }) => void (email.headers["X-Note"] = "new"), { headers: { "X-Note": "new" } }],
  [
    "a file",
    ({ email }) => void (email.attachments[0]!.filename = "b.pdf"),
    { attachments: [{ filename: "b.pdf" }] },
  ],
])(
  "%s that a hook, or a wrapper of the provider, changes in place is what goes",
  async (_name, change, expected) => {
    const changing = (inner: EmailProvider): EmailProvider => ({
      ...inner,
      async send(email, envelope, options) {
        await change({ email, envelope });
        return inner.send(email, envelope, options);
      },
    });
    for (const { app, sent } of [setUp(change), setUp(undefined, changing)]) {
      const envelope = { to: [{ email: "ada@example.com" }], sendAt: new Date(Date.now() + 60_000) };
      await app.deliver({ ...EMAIL, attachments: [PDF] }, envelope);
      expect(sent).toMatchObject([expected]);
    }
  },
);

test("a fault that a hook brings in is refused", async () => {
  const { app } = setUp(({ email }) => void (email.headers["X-Note"] = "a\r\nBcc: eve@example.com"));
  await expect(app.deliver(EMAIL, { to: "ada@example.com" })).rejects.toMatchObject({
    code: "invalid_message",
  });
});

test("a time that passes while the message waits means now", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { app, sent } = setUp(() => void vi.advanceTimersByTime(2000));
  await app.deliver(EMAIL, { to: "ada@example.com", sendAt: new Date(Date.now() + 1000) });
  expect(sent[0]!.sendAt).toBeUndefined();
});

test("a hook sees the message as it was written, and nothing more", async () => {
  const seen: unknown[] = [];
  const { app } = setUp(({ email, envelope }) => void seen.push(email, envelope));
  const email = { ...EMAIL, headers: { "List-Id": "Grüße <news.example.com>" } };
  await app.deliver(email, { to: "Ada <ada@EXAMPLE.com>" });
  expect(seen).toStrictEqual([email, { from: "shop@example.com", to: "Ada <ada@EXAMPLE.com>" }]);
});

test("a gap that `delete` left in a list of recipients is passed over", async () => {
  const { app, sent } = setUp();
  const to = ["ada@example.com", "gone@example.com", "grace@example.com"];
  Reflect.deleteProperty(to, 1);
  await app.deliver(EMAIL, { to });
  expect(sent[0]!.recipients).toEqual(["ada@example.com", "grace@example.com"]);
});
