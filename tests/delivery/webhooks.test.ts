import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createWebhookReceivers,
  type WebhookProvider,
  webhookWarnings,
} from "../../src/delivery/webhooks/index.js";
import {
  CERTIFICATE_URL,
  TOPIC_ARN,
  hardBounces,
  webhookSigners,
  type SignedRequest,
} from "../support/webhooks.js";

const signers = webhookSigners();
const strangers = webhookSigners();
const receivers = createWebhookReceivers(signers.options);
const bounces = hardBounces("id-1", "Ada <Ada@Bücher.example>");
const PROVIDERS = [...receivers.keys()];
const hoursAway = (hours: number) => new Date(Date.now() + hours * 3_600_000);
const receive = (provider: WebhookProvider, request: SignedRequest) => receivers.get(provider)!(request);

async function eventsOf(provider: WebhookProvider, request: SignedRequest) {
  const result = await receive(provider, request);
  if (!result.ok) throw new Error(result.reason);
  return result.events;
}

describe.each(PROVIDERS)("%s", (provider) => {
  test("a hard bounce arrives in the common vocabulary, with the raw event", async () => {
    expect(await eventsOf(provider, signers[provider](bounces[provider]))).toMatchObject([
      {
        provider,
        type: "bounced",
        bounce: "hard",
        messageId: "id-1",
        recipient: "ada@xn--bcher-kva.example",
        occurredAt: new Date("2026-03-04T05:06:07Z"),
        reason: "550 5.1.1 No such user",
        raw: bounces[provider],
      },
    ]);
  });

  test("a replay has the same id, and another event has another", async () => {
    const request = signers[provider](bounces[provider]);
    const [first] = await eventsOf(provider, request);
    const [replayed] = await eventsOf(provider, request);
    const [other] = await eventsOf(
      provider,
      signers[provider](hardBounces("id-2", "ada@example.com")[provider]),
    );
    expect(replayed!.id).toBe(first!.id);
    expect(other!.id).not.toBe(first!.id);
  });

  test("bytes and a Headers object do as well as a string and a record", async () => {
    const { body, headers } = signers[provider](bounces[provider]);
    const request = { body: new TextEncoder().encode(body), headers: new Headers(headers) };
    expect(await receivers.get(provider)!(request)).toMatchObject({ ok: true, events: [{ bounce: "hard" }] });
  });

  test("a request under another key, or under none, is refused", async () => {
    expect(await receive(provider, strangers[provider](bounces[provider]))).toMatchObject({ status: 401 });
    expect(await receive(provider, { body: JSON.stringify(bounces[provider]), headers: {} })).toMatchObject({
      status: 401,
    });
  });

  test("a signed event of any shape, and any unsigned body, gets an answer", async () => {
    const property = fc.asyncProperty(fc.jsonValue(), fc.string(), async (event, body) => {
      expect(await receive(provider, signers[provider](event))).toHaveProperty("ok");
      expect(await receive(provider, { body, headers: {} })).toMatchObject({ ok: false });
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

test.each(["resend", "sendgrid", "ses"] as const)("%s: a changed body is refused", async (provider) => {
  const { body, headers } = signers[provider](bounces[provider]);
  expect(await receive(provider, { body: body.replace("id-1", "id-2"), headers })).toMatchObject({
    status: 401,
  });
});

test.each(["resend", "sendgrid", "mailgun", "ses"] as const)(
  "%s: a stale or future request is refused",
  async (provider) => {
    for (const at of provider === "mailgun"
      ? [hoursAway(-10), hoursAway(2)]
      : [hoursAway(-2), hoursAway(2)]) {
      const result = await receive(provider, signers[provider](bounces[provider], at));
      expect(result).toMatchObject({ status: 401, reason: expect.stringContaining("time") });
    }
  },
);

test.each<[WebhookProvider, object, string, string?]>([
  ["resend", { type: "email.delivered" }, "delivered"],
  ["resend", { type: "email.delivery_delayed" }, "deferred"],
  ["resend", { type: "email.complained" }, "complained"],
  ["resend", { type: "email.opened" }, "other"],
  ["resend", { type: "constructor" }, "other"],
  ["resend", { data: { bounce: { type: "Transient" } } }, "bounced", "soft"],
  ["resend", { data: { bounce: { type: "Undetermined" } } }, "bounced", "soft"],
  ["postmark", { RecordType: "Delivery" }, "delivered"],
  ["postmark", { RecordType: "SpamComplaint" }, "complained"],
  ["postmark", { Type: "SoftBounce" }, "bounced", "soft"],
  ["postmark", { Type: "Transient" }, "deferred"],
  ["postmark", { Type: "AutoResponder" }, "other"],
  ["sendgrid", { event: "delivered" }, "delivered"],
  ["sendgrid", { event: "deferred" }, "deferred"],
  ["sendgrid", { event: "spamreport" }, "complained"],
  ["sendgrid", { event: "dropped" }, "other"],
  ["sendgrid", { type: "blocked" }, "bounced", "soft"],
  ["sendgrid", { sg_message_id: undefined }, "bounced", "hard"],
  ["mailgun", { event: "delivered" }, "delivered"],
  ["mailgun", { event: "complained" }, "complained"],
  ["mailgun", { severity: "temporary" }, "deferred"],
  ["mailgun", { reason: "old" }, "bounced", "soft"],
  ["mailgun", { reason: "suppress-bounce" }, "bounced", "hard"],
  ["mailgun", { reason: "suppress-unsubscribe" }, "other"],
  ["ses", { eventType: undefined, notificationType: "Bounce" }, "bounced", "hard"],
  ["ses", { bounce: { bounceType: "Transient" } }, "bounced", "soft"],
  ["ses", { eventType: "Delivery" }, "delivered"],
  ["ses", { eventType: "DeliveryDelay" }, "deferred"],
  ["ses", { eventType: "Complaint" }, "complained"],
  ["ses", { eventType: "Complaint", complaint: { complaintFeedbackType: "not-spam" } }, "other"],
  ["ses", { eventType: "Reject" }, "other"],
  ["brevo", { event: "delivered" }, "delivered"],
  ["brevo", { event: "deferred" }, "deferred"],
  ["brevo", { event: "soft_bounce" }, "bounced", "soft"],
  ["brevo", { event: "spam" }, "complained"],
  ["mailjet", { event: "sent" }, "delivered"],
  ["mailjet", { event: "spam" }, "complained"],
  ["mailjet", { hard_bounce: false }, "bounced", "soft"],
  ["mailjet", { hard_bounce: false, error: "greylisted" }, "deferred"],
  ["mailjet", { error_related_to: "spam", error: "sender blocked" }, "bounced", "soft"],
])("%s: %j is %s", async (provider, change, type, bounce) => {
  const [event] = await eventsOf(provider, signers[provider]({ ...bounces[provider], ...change }));
  expect([event!.type, event!.bounce]).toEqual([type, bounce]);
});

test("one request can hold several events, each with its own id", async () => {
  const delivery = {
    ...bounces.ses,
    eventType: "Delivery",
    delivery: { recipients: ["a@example.com", "b@example.com"] },
  };
  const events = [
    ...(await eventsOf("ses", signers.ses(delivery))),
    ...(await eventsOf(
      "sendgrid",
      signers.sendgrid(["c", "d"].map((to) => hardBounces("1", `${to}@example.com`).sendgrid)),
    )),
  ];
  expect(events.map(({ recipient }) => recipient![0])).toEqual(["a", "b", "c", "d"]);
  expect(new Set(events.map(({ id }) => id)).size).toBe(4);
});

test("resend: a bounce that lists several recipients blames none of them", async () => {
  const data = { ...bounces.resend.data, to: ["ada@example.com", "grace@example.com"] };
  const events = await eventsOf("resend", signers.resend({ ...bounces.resend, data }));
  expect(events.map(({ type, recipient }) => [type, recipient])).toEqual([["bounced", undefined]]);
});

test("resend: any one of several signatures passes", async () => {
  const request = signers.resend(bounces.resend);
  request.headers["svix-signature"] = `v1,b2xk ${request.headers["svix-signature"]}`;
  expect(await eventsOf("resend", request)).toHaveLength(1);
});

test("resend: the official SDK takes the same signature", async () => {
  const { Resend } = await import("resend");
  const { body, headers } = signers.resend(bounces.resend);
  const svix = {
    id: headers["svix-id"]!,
    timestamp: headers["svix-timestamp"]!,
    signature: headers["svix-signature"]!,
  };
  const webhookSecret = signers.options.resend.secret;
  expect(new Resend("re_unused").webhooks.verify({ payload: body, headers: svix, webhookSecret })).toEqual(
    bounces.resend,
  );
});

test("mailgun: a token keeps its id under another event, and an event its contentId under another token", async () => {
  const now = new Date();
  const [first] = await eventsOf("mailgun", signers.mailgun(bounces.mailgun, now, "token-1"));
  const [swapped] = await eventsOf(
    "mailgun",
    signers.mailgun(hardBounces("x", "b@example.com").mailgun, now, "token-1"),
  );
  const [retried] = await eventsOf("mailgun", signers.mailgun(bounces.mailgun, now, "token-2"));
  expect(swapped!.id).toBe(first!.id);
  expect(retried!.id).not.toBe(first!.id);
  expect(retried!.contentId).toBe(first!.contentId);
});

test("mailgun: moving characters from the token to the time does not make a new token", async () => {
  const json = JSON.parse(signers.mailgun(bounces.mailgun, new Date(), ".0abc").body);
  json.signature = { ...json.signature, timestamp: `${json.signature.timestamp}.0`, token: "abc" };
  expect(await receive("mailgun", { body: JSON.stringify(json), headers: {} })).toMatchObject({
    status: 401,
  });
});

describe("SNS", () => {
  function fresh(fetcher?: typeof fetch) {
    signers.fetched.length = 0;
    const { ses } = signers.options;
    return createWebhookReceivers({ ses: { ...ses, fetch: fetcher ?? ses.fetch } }).get("ses")!;
  }
  const Message = JSON.stringify(bounces.ses);

  test("both signature versions pass, with or without a subject, on one fetch of the certificate", async () => {
    const receiver = fresh();
    for (const fields of [{ SignatureVersion: "2" }, { Subject: "Event" }, { Subject: null }] as Record<
      string,
      string | null
    >[]) {
      expect(await receiver(signers.sns({ Message, ...fields }))).toMatchObject({
        events: [{ bounce: "hard" }],
      });
    }
    expect(signers.fetched).toEqual([CERTIFICATE_URL]);
  });

  test.each<Record<string, string>>([
    { TopicArn: TOPIC_ARN.replace("1234", "9999") },
    { SigningCertURL: CERTIFICATE_URL.replace("https", "http") },
    { SigningCertURL: CERTIFICATE_URL.replace("eu-west-1", "s3-eu-west-1") },
    { SigningCertURL: CERTIFICATE_URL.replace(".com/", ".com.example.test/") },
    { SigningCertURL: CERTIFICATE_URL.replace(".com/", ".com@example.test/") },
    { SigningCertURL: CERTIFICATE_URL.replace(".com/", ".com/?a=") },
    { SignatureVersion: "3" },
  ])("%j is refused before anything is fetched", async (fields) => {
    expect(await fresh()(signers.sns({ Message, ...fields }))).toMatchObject({ status: 401 });
    expect(signers.fetched).toEqual([]);
  });

  test("a subscription is confirmed only when it verifies, and only at SNS", async () => {
    const SubscribeURL = "https://sns.eu-west-1.amazonaws.com/?Action=ConfirmSubscription&Token=t";
    const fields = { Type: "SubscriptionConfirmation", Message: "Confirm", Token: "t", SubscribeURL };
    const receiver = fresh();
    expect(await receiver(strangers.sns(fields))).toMatchObject({ status: 401 });
    expect(await receiver(signers.sns({ ...fields, SubscribeURL: "https://example.test/" }))).toMatchObject({
      status: 400,
    });
    expect(signers.fetched).toEqual([CERTIFICATE_URL]);
    expect(await receiver(signers.sns(fields))).toEqual({ ok: true, events: [] });
    expect(signers.fetched).toEqual([CERTIFICATE_URL, SubscribeURL]);
  });

  test("a certificate that cannot be fetched asks for a retry, which can succeed", async () => {
    let calls = 0;
    const receiver = fresh(async (url) =>
      calls++ ? signers.options.ses.fetch(url) : new Response("", { status: 500 }),
    );
    expect(await receiver(signers.ses(bounces.ses))).toMatchObject({ status: 503 });
    expect(await receiver(signers.ses(bounces.ses))).toMatchObject({ ok: true });
  });

  test("a notification that is no event is taken and ignored", async () => {
    expect(await fresh()(signers.sns({ Message: "Successfully validated SNS topic" }))).toEqual({
      ok: true,
      events: [],
    });
  });
});

test.each([
  { resend: { secret: "whsec_" } },
  { postmark: { username: "a", password: "" } },
  { sendgrid: { publicKey: "not a key" } },
  { mailgun: {} },
  { ses: { topicArns: [] } },
  { sparkpost: {} },
])("%j is invalid_config", (options) => {
  expect(() => createWebhookReceivers(options as never)).toThrow(
    expect.objectContaining({ code: "invalid_config" }),
  );
});

test("a SendGrid key is taken whole, and refused with any one byte wrong", () => {
  const key = Buffer.from(signers.options.sendgrid.publicKey, "base64");
  const create = (bytes: Uint8Array) => () =>
    createWebhookReceivers({ sendgrid: { publicKey: Buffer.from(bytes).toString("base64") } });
  expect(create(key)).not.toThrow();
  for (const [index, byte] of key.entries())
    expect(create(key.with(index, byte ^ 1))).toThrow('no usable "publicKey"');
});

test("a secret that Resend cannot have given is taken, with a warning that does not show it", () => {
  const { secret } = signers.options.resend;
  for (const wrong of ["bad", secret.slice(0, -1), `"${secret}"`, `re_${"a".repeat(33)}`]) {
    const options = { resend: { secret: wrong } };
    expect(createWebhookReceivers(options).has("resend")).toBe(true);
    expect(webhookWarnings(options)).toEqual([expect.not.stringContaining(wrong)]);
  }
  for (const right of [`${secret}\n`, secret.replace("whsec_", "")])
    expect(webhookWarnings({ ...signers.options, resend: { secret: right } })).toEqual([]);
});

test("a body that a framework has parsed is a mistake of the set-up", async () => {
  await expect(receive("resend", { body: {} as never, headers: {} })).rejects.toThrow(/raw bytes/);
});
