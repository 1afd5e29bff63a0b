import type { Locator } from "playwright-core";
import { describe, expect, test } from "vitest";
import { untilStatus } from "../../outbox/harness.js";
import { noBrowser } from "../../support/browser.js";
import { button, eventually, field, usePages } from "../../support/panel.js";
import { expectSoundScreen, LATER, PHONE, usePanelWithOutbox } from "./on-call.js";

/** Playwright scrolls a different way at each try unless told not to, which would move the page under the finger. */
const untilTappable = (control: Locator) => control.tap({ trial: true, scroll: "none" });

/** Gives a function that taps the place where a control is now, whatever has come to stand there. */
async function fingerOn(control: Locator) {
  await untilTappable(control);
  const { x, y, width, height } = (await control.boundingBox())!;
  return () => control.page().touchscreen.tap(x + width / 2, y + height / 2);
}

describe.skipIf(noBrowser)("what whoever is on call does from a phone", () => {
  const open = usePages();
  const desk = usePanelWithOutbox();
  const statusOf = async ({ id }: { id: string }) => (await desk.outbox.get(id))!.status;

  test("two taps on Cancel cancel the message, however slow the second is", async () => {
    const message = await desk.note("scheduled", "queued", { sendAt: LATER });
    const page = await open(`${desk.url}/-/outbox/${message.id}`, PHONE);
    const posts: string[] = [];
    page.on(
      "request",
      (request) => request.method() === "POST" && posts.push(request.url().split("/").at(-1)!),
    );
    const tap = await fingerOn(button(page, "Cancel"));
    const places = () =>
      page.locator(".command").evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
    const before = await places();
    await tap();
    await tap();
    await untilTappable(button(page, "Retry"));
    await tap();
    expect(await places()).toEqual(before);
    expect([await statusOf(message), posts]).toEqual(["cancelled", ["cancel"]]);
  });

  test("a message in doubt that was cancelled is retried only after the question", async () => {
    const message = await desk.note("doubtful given up", "unknown");
    const page = await open(`${desk.url}/-/outbox/${message.id}`, PHONE);
    await button(page, "Cancel").tap();
    await page.getByText("Cancelling has not taken it back").waitFor();
    await button(page, "Retry").tap();
    await page.getByText("could get this message twice").waitFor();
    expect(await statusOf(message)).toBe("cancelled");
    await button(page, "Send again").tap();
    await untilStatus(desk.outbox, message.id, "sent");
  });

  test("the second half of a double tap does not answer the question that the first half opened", async () => {
    const message = await desk.note("doubtful tapped", "unknown");
    const page = await open(`${desk.url}/-/outbox/${message.id}`, PHONE);
    const tapRetry = await fingerOn(button(page, "Retry"));
    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 60_000);
    await tapRetry();
    const { x, y } = (await button(page, "Send again").boundingBox())!;
    await page.touchscreen.tap(x + 10, y + 10);
    await page.clock.resume();
    await button(page, "Go back").tap();
    expect(await desk.outbox.get(message.id)).toMatchObject({ status: "unknown", attemptCount: 1 });
  });

  test("a retry is refused when the message fell into doubt after the page had shown it", async () => {
    const { id } = await desk.note("doubtful unseen", "unknown");
    const url = "/admin/email/-/api/outbox/retry";
    expect(
      (await desk.server.inject({ method: "POST", url, body: { id, attemptCount: 0 } })).statusCode,
    ).toBe(409);
    expect(await statusOf({ id })).toBe("unknown");
  });

  test("retrying all that match asks with the count, and takes those in doubt only when told to", async () => {
    const [tenant, texts] = ["retried", ["refused a", "refused b", "doubtful c"]];
    const messages = [];
    for (const text of texts)
      messages.push(await desk.note(text, text.startsWith("refused") ? "failed" : "unknown", { tenant }));
    const anothers = await desk.note("refused elsewhere", "failed", { tenant: "acme" });
    const page = await open(`${desk.url}/-/outbox?tenant=${tenant}`, PHONE);
    await button(page, "Retry all…").tap();
    await page.getByText("1 message in doubt may have been sent already").waitFor();
    await expectSoundScreen(page);
    const uncounted = await desk.note("refused late", "failed", { tenant });
    await button(page, "Retry 2 messages").tap();
    await page.getByText("Retried 2 messages.").waitFor();
    await eventually(() => texts.map(desk.timesSent)).toEqual([1, 1, 0]);
    expect(await Promise.all([messages[2]!, anothers, uncounted].map(statusOf))).toEqual([
      "unknown",
      "failed",
      "failed",
    ]);

    await button(page, "Retry all…").tap();
    await field(page, "Retry the 1 in doubt too").tap();
    await button(page, "Retry 2 messages").tap();
    await eventually(() => [...texts, "refused late"].map(desk.timesSent)).toEqual([1, 1, 1, 1]);
  });

  test("cancelling all that match reaches past the page, and stops nothing else", async () => {
    const entries = Array.from({ length: 60 }, (_, n) => ({
      payload: { text: "sale" },
      envelope: { to: `${n}@example.com` },
    }));
    await desk.outbox.enqueueMany("news", entries, { sendAt: LATER });
    const other = await desk.note("kept", "queued", { sendAt: LATER });
    const page = await open(`${desk.url}/-/outbox?email=news`, PHONE);
    await button(page, "Cancel all…").tap();
    await button(page, "Cancel 60 messages").tap();
    await button(page, "Cancelled 60").waitFor();
    expect(await statusOf(other)).toBe("queued");
  });

  test("an address is erased after a look at what goes", async () => {
    const { outbox, note } = desk;
    const sent = await note("first", "sent", { to: "ada@example.com" });
    const waiting = await note("second", "queued", { to: "ada@example.com", sendAt: LATER });
    await outbox.suppressions.add({ address: "ada@example.com", tenant: "acme", category: "news" });
    const page = await open(`${desk.url}/-/suppressions`, PHONE);
    await button(page, "Erase an address…").tap();
    await field(page, "Address").fill("Ada <ADA@example.com>");
    await button(page, "Look up").tap();
    await page.getByText("The outbox has 2 messages for ada@example.com").waitFor();
    await expectSoundScreen(page);
    await button(page, "Erase").tap();
    await page.getByText("with the content of 2 messages").waitFor();
    expect(await outbox.get(sent.id)).toMatchObject({ recipients: [], erasedAt: expect.any(Date) });
    expect(await statusOf(waiting)).toBe("cancelled");

    await button(page, "Close").tap();
    await button(page, "Remove an erased address").tap();
    await page.getByText("stops news mail of acme").waitFor();
    await button(page, "Remove").tap();
    await eventually(async () => (await outbox.suppressions.list()).items).toEqual([]);
  });
});
