import fc from "fast-check";
import { expect, test } from "vitest";
import { formatMailbox, parseAddresses, parseEnvelope, toEml } from "../../src/delivery/index.js";
import { readMime } from "../support/providers/read-mime.js";
import { EMAIL, ENVELOPE, addresses } from "./support.js";

const invalid = (text: string) =>
  expect.objectContaining({ code: "invalid_message", message: expect.stringContaining(text) });

test.each<[string, string, string?]>([
  ["  Ada+News@EXAMPLE.com\u00a0", "Ada+News@example.com"],
  ["<ada@example.com>", "ada@example.com"],
  ["Ada Lovelace<ada@example.com>", "ada@example.com", "Ada Lovelace"],
  ["Ada < ada@example.com >", "ada@example.com", "Ada"],
  ['"Lovelace, Ada \\"AL\\"" <ada@example.com>', "ada@example.com", 'Lovelace, Ada "AL"'],
  ["Lovelace, Ada <ada@example.com>", "ada@example.com", "Lovelace, Ada"],
  ["Acme (EU), Inc. <ada@example.com>", "ada@example.com", "Acme (EU), Inc."],
  ['"Ada (@work (EU))" <ada@example.com>', "ada@example.com", "Ada (@work (EU))"],
  ["ada@example.com <ada@example.com>", "ada@example.com", "ada@example.com"],
  ["山田 <taro@例え.JP>", "taro@xn--r8jz45g.jp", "山田"],
  ["josé@example.com", "josé@example.com"],
  ['"ada l"@example.com', '"ada l"@example.com'],
  ["root@localhost", "root@localhost"],
])("%s", (text, email, name) => {
  expect(parseAddresses(text)).toEqual([{ email, name }]);
});

test.each([",", ";"])("one string can list several, separated by %s", (separator) => {
  const text = ['"Lovelace, Ada" <ada@example.com>', "grace@example.com"].join(`${separator} `);
  expect(parseAddresses(text)).toEqual([
    { email: "ada@example.com", name: "Lovelace, Ada" },
    { email: "grace@example.com" },
  ]);
});

test.each([
  "ada",
  "ada@",
  "@example.com",
  "ada@@example.com",
  "ada@example..com",
  "ada@example,com",
  "a..da@example.com",
  "ada lovelace@example.com",
  "ada@example.com grace@example.com",
  "Ada <ada@example.com",
  "Ada <ada@example.com, eve@example.com>",
  "mailto:ada@example.com",
  "ada@bücher.example/x",
  "ada\u200b@example.com",
  `${"a".repeat(250)}@example.com`,
  `${"(".repeat(60)}ada@example.com`,
])("%s is refused", (text) => {
  expect(() => parseAddresses(text)).toThrow(invalid("is not an email address"));
});

test("an address that is only read is not refused as a send", () => {
  expect(() => parseAddresses("ada")).toThrow(invalid('An address cannot be read: "ada"'));
});

test("a list may be long, but no entry of it", () => {
  expect(parseAddresses(addresses(200).join(", "))).toHaveLength(200);
  expect(() => parseAddresses(`ada@example.com ${"(,) ".repeat(300)}`)).toThrow(
    invalid("not an email address"),
  );
});

test.each<[object, string]>([
  [{ to: [] }, "no recipient"],
  [{ to: [undefined] }, '"to" holds a value of type undefined'],
  [{ to: { address: "ada@example.com" } }, "{ email, name }"],
  [{ from: undefined }, "no sender"],
  [{ from: "a@example.com, b@example.com" }, "several addresses"],
  [{ reply_to: "ada@example.com" }, "replyTo"],
  [{ tags: { order: 17 } }, 'the tag "order"'],
  [{ sendAt: "tomorrow" }, "valid Date"],
  [{ messageId: "a b" }, "Message-ID"],
  [{ idempotencyKey: "" }, "idempotencyKey"],
])("an envelope with %j is refused", (change, text) => {
  expect(() => parseEnvelope({ ...ENVELOPE, ...change })).toThrow(invalid(text));
});

test("a time that has passed means now", () => {
  expect(parseEnvelope({ ...ENVELOPE, sendAt: new Date(0) }).sendAt).toBeUndefined();
});

const PIECES = [...Array.from("\"\\,;:<>@()[]'.=?_%aZ é世🎉"), "  ", "=?UTF-8?Q?x?=", "x".repeat(20)];
const text = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 12 })
  .map((pieces) => pieces.join("").trim())
  .filter(Boolean);

test("any name reads back from the form in which it is written", () => {
  const property = fc.property(text, (name) => {
    const mailbox = { email: "ada@example.com", name };
    expect(parseAddresses(formatMailbox(mailbox))).toEqual([mailbox]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a MIME parser reads back any subject, and one recipient under any name", async () => {
  const property = fc.asyncProperty(text, text, async (subject, name) => {
    const to = { email: "ada@example.com", name };
    const read = await readMime(await toEml({ ...EMAIL, subject }, { ...ENVELOPE, to }));
    expect(read.subject).toBe(subject);
    expect(read.to.map(({ email }) => email)).toEqual([to.email]);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("no line of a message is too long, and none shows Bcc", async () => {
  const long = "x".repeat(5000);
  const email = { ...EMAIL, subject: long, html: long, text: long, headers: { "X-Note": "é".repeat(2000) } };
  const raw = await toEml(email, { ...ENVELOPE, to: addresses(500), bcc: "hidden@example.com" });
  expect(
    Math.max(
      ...raw
        .toString()
        .split("\r\n")
        .map(({ length }) => length),
    ),
  ).toBeLessThanOrEqual(998);
  expect(raw.toString()).not.toContain("hidden@");
  expect((await readMime(raw)).subject).toBe(long);
});

test.each([
  ["List-Id", '"Grüße" <news.example.com>', "=?UTF-8?B?R3LDvMOfZQ==?= <news.example.com>"],
  ["List-Id", "<news.bücher.example>", "<news.xn--bcher-kva.example>"],
  [
    "List-Unsubscribe",
    "<https://bücher.example/é?a=ü>, <mailto:off@example.com?subject=é>",
    "<https://xn--bcher-kva.example/%C3%A9?a=%C3%BC>, <mailto:off@example.com?subject=%C3%A9>",
  ],
])("%s keeps the brackets of %s where a client can find them", async (name, value, written) => {
  const raw = (await toEml({ ...EMAIL, headers: { [name]: value } }, ENVELOPE)).toString();
  expect(new RegExp(`^${name}: (.*)`, "im").exec(raw)?.[1]).toBe(written);
});
