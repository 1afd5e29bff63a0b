import axe from "axe-core";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import {
  defineAction,
  EmailController,
  EmailError,
  type Action,
  type EmailAppOptions,
  type RenderContext,
} from "../../../src/index.js";
import type { EmailApiOptions } from "../../../src/server/api/index.js";
import { launchBrowser, noBrowser } from "../../support/browser.js";
import { clientOf, DigestEmail, linkIn, makeApp, SIGNING, startApi, Text } from "./support.js";

const Approval = z.object({ requestId: z.string(), due: z.date() });
const input = { requestId: "r-1", due: new Date("2030-01-31T09:00:00Z") };

async function start(
  api: Partial<EmailApiOptions> & { prefix?: string } = {},
  options: EmailAppOptions = {},
) {
  const handler = vi.fn<Action<typeof Approval>["handler"]>(() => ({ message: "Approved <b>now</b>" }));
  class ApprovalEmail extends EmailController {
    readonly id = "approval";
    readonly view = Text;
    readonly actions = {
      approve: defineAction({ input: Approval, label: "Approve <it>", expiresInMs: 60_000, handler }),
    };

    render(_payload: undefined, { actionLink }: RenderContext) {
      return { subject: "Approve?", data: { text: actionLink(this.actions.approve, input) } };
    }
  }
  const { app, logger } = makeApp({ ...SIGNING, ...options });
  app.register(new ApprovalEmail(), new DigestEmail());
  const server = await startApi({ app, ...api });
  const link = linkIn((await app.render("approval")).text);
  return { ...clientOf(server.url, ""), log: server.log, logger, handler, link, keyed: server };
}

afterEach(() => void vi.useRealTimers());

test("GET and HEAD only ask, and POST acts, with no key", async () => {
  const { handler, link, get, call } = await start();
  const asked = await get(link);
  expect(asked.text).toContain('<form method="post"><button type="submit">Approve &lt;it&gt;</button>');
  expect(Object.fromEntries(asked.headers)).toMatchObject({
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
  });
  expect((await call("HEAD", link)).status).toBe(200);
  expect(handler).not.toHaveBeenCalled();

  const done = await call("POST", link, undefined, { "x-tenant": "acme" });
  expect([done.status, done.text]).toEqual([200, expect.stringContaining("Approved &lt;b&gt;now")]);
  expect(handler).toHaveBeenCalledTimes(1);
  const [given, { request }] = handler.mock.calls[0]!;
  expect([given, (request as any).headers["x-tenant"]]).toEqual([input, "acme"]);
});

test("a handler can send the reader on", async () => {
  const { handler, link, url } = await start();
  handler.mockReturnValue({ redirect: "https://example.com/grüße?a=1%202" });
  const { status, headers } = await fetch(url + link, { method: "POST", redirect: "manual" });
  expect([status, headers.get("location")]).toEqual([303, "https://example.com/gr%C3%BC%C3%9Fe?a=1%202"]);
});

test("a changed, missing or expired token does nothing, and gets a page", async () => {
  const { handler, link, call } = await start();
  for (const method of ["GET", "POST"]) {
    for (const bad of [
      link.replace("token=e", "token=f"),
      link.slice(0, -1),
      `${link}&token=x`,
      "/email/actions",
    ])
      expect(await call(method, bad)).toMatchObject({ status: 400, text: expect.stringContaining("<h1") });
  }
  vi.setSystemTime(Date.now() + 62_000);
  for (const method of ["GET", "POST"])
    expect(await call(method, link)).toMatchObject({ status: 410, text: expect.stringContaining("expired") });
  expect(handler).not.toHaveBeenCalled();
});

test("a link outlives the rotation of its key, until that key is dropped", async () => {
  const { link } = await start();
  const newKey = "n".repeat(32);
  const rotated = await start({}, { signingKeys: [newKey, ...SIGNING.signingKeys] });
  const dropped = await start({}, { signingKeys: [newKey] });
  expect([(await rotated.post(link)).status, (await dropped.post(link)).status]).toEqual([200, 400]);
});

test("a handler's failure is logged and not shown, unless it is about the link", async () => {
  const { handler, link, post, log } = await start();
  handler.mockRejectedValueOnce(Object.assign(new Error("billing refused us"), { statusCode: 401 }));
  const failed = await post(link);
  expect([failed.status, failed.text]).toEqual([500, expect.not.stringContaining("billing")]);
  expect(log.join("")).toContain("billing refused us");
  expect(log.join("")).not.toContain(link.slice(-20));

  handler.mockRejectedValueOnce(new EmailError("expired_link", "This request was withdrawn."));
  expect(await post(link)).toMatchObject({ status: 410, text: expect.stringContaining("was withdrawn") });
});

test("links work at the app's own path, and a path outside the prefix gets a warning", async () => {
  const inside = await start({ prefix: "/mail" }, { actionsUrl: "https://example.com/mail/bestätigen" });
  expect((await inside.get(inside.link)).status).toBe(200);
  expect(inside.logger.warn).not.toHaveBeenCalledWith({}, expect.stringContaining("actionsUrl"));

  const outside = await start({ prefix: "/mail" });
  expect((await outside.get(`/mail${outside.link}`)).status).toBe(200);
  expect(outside.logger.warn).toHaveBeenCalledWith({}, expect.stringContaining("/mail/email/actions"));
});

test("a host can give the page", async () => {
  const { link, get } = await start({ actionPage: ({ state, link }) => `${state} ${link?.locale}` });
  expect([(await get(link)).text, (await get("/email/actions")).text]).toEqual([
    "confirm en",
    "invalid undefined",
  ]);
});

describe("an unsubscribe with no outbox", () => {
  async function unsubscribe(options: Partial<EmailApiOptions>) {
    const { keyed, post } = await start(options);
    const { json } = await keyed.post("/v1/emails/digest/render", { to: "ada@example.com" });
    return (await post(linkIn(json.headers["List-Unsubscribe"]))).status;
  }

  test("goes to onUnsubscribe", async () => {
    const onUnsubscribe = vi.fn();
    expect(await unsubscribe({ onUnsubscribe })).toBe(200);
    expect(onUnsubscribe.mock.calls).toMatchObject([[{ address: "ada@example.com", category: "digests" }]]);
  });

  test("is not confirmed when nothing can store it", async () => {
    expect(await unsubscribe({})).toBe(500);
  });
});

test.skipIf(noBrowser)("a reader confirms in a browser, on pages that axe accepts", async () => {
  const { handler, link, url } = await start();
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const violations = () =>
    page.evaluate(`${axe.source}; axe.run().then(({ violations }) => violations.map(({ id }) => id))`);

  await page.goto(url + link);
  expect(await violations()).toEqual([]);
  await page.getByRole("button", { name: "Approve <it>" }).click();
  await page.getByText("Approved <b>now</b>").waitFor();
  expect(await violations()).toEqual([]);
  expect(handler).toHaveBeenCalledTimes(1);
});
