import { createHmac } from "node:crypto";
import axe from "axe-core";
import { createElement } from "react";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { EmailApp, type RenderContext } from "../../../../src/index.js";
import { openOutbox, type Outbox } from "../../../../src/outbox/index.js";
import type { EmailApiOptions } from "../../../../src/server/api/index.js";
import { newAddress } from "../../../outbox/harness.js";
import { launchBrowser, noBrowser } from "../../../support/browser.js";
import { seedOutboxFolder } from "../../../support/outbox-folder.js";
import { makeFolder, removeFolder } from "../../../support/temp-folder.js";
import { makeApp, SIGNING, startApi } from "../support.js";
import { headingOf, OPTIONS, tokenIn, withLinks } from "./support.js";

const { app } = makeApp(OPTIONS);
const { handler, links } = withLinks(app);
const folder = makeFolder();
let outbox: Outbox;
beforeAll(async () => void (outbox = await openOutbox(app, { database: await seedOutboxFolder(folder) })));
afterEach(() => void vi.useRealTimers());
afterAll(async () => {
  await outbox.close();
  removeFolder(folder);
});

const start = (options: Partial<EmailApiOptions> = {}) => startApi({ app, outbox, ...options });
const rootOf = ({ text }: { text: string }) => /<html ([^>]*)>/.exec(text)?.[1];
const entriesOf = async (address: string) =>
  (await outbox.suppressions.list({ address })).items
    .map((entry) => `${entry.tenant} ${entry.category} ${entry.reason}`)
    .sort();

async function inEveryState(locale: string, options?: Partial<EmailApiOptions>) {
  const [{ get, post }, { often, once, unsubscribe }] = [
    await start(options),
    await links({ locale }, newAddress()),
  ];
  const pages = [await get(unsubscribe), await post(unsubscribe), await post(once), await post(once)];
  pages.push(await get(often.slice(0, -1)), await get(often.slice(0, 45)));
  handler.mockRejectedValueOnce(new Error("no luck"));
  pages.push(await post(often));
  vi.setSystemTime(Date.now() + 62_000);
  return [...pages, await get(often)];
}

describe("languages", () => {
  test.each(["de-AT", "fr", "es-419", "pt-PT", "ja", "ar-EG"])("%s holds in every state", async (locale) => {
    const [english, pages] = [await inEveryState("en"), await inEveryState(locale)];
    expect(pages.map(({ status }) => status)).toEqual([200, 200, 200, 200, 400, 400, 500, 410]);
    const dir = locale === "ar-EG" ? "rtl" : "ltr";
    expect(new Set(pages.map(rootOf))).toEqual(new Set([`lang="${locale}" dir="${dir}"`]));
    const textsOf = (all: typeof pages) =>
      all.flatMap(({ text }) => text.split("<main")[1]!.match(/>[^<]+</g)!);
    expect(textsOf(pages).filter((text) => textsOf(english).includes(text))).toEqual([]);
  });

  test("actionPage gets the locale in every state, and English words are marked as English", async () => {
    const pages = await inEveryState("he", {
      actionPage: ({ state, alreadyDone, locale, lang, dir }) =>
        `${state}${alreadyDone ? "!" : ""} ${locale} ${lang} ${dir}`,
    });
    const states = ["confirm", "done", "done", "done!", "invalid", "invalid", "failed", "expired"];
    expect(pages.map(({ text }) => text)).toEqual(states.map((state) => `${state} he en ltr`));
  });

  test("a link that names no usable locale gets the browser's, and an unsigned one no brand", async () => {
    const { get } = await start();
    const claims = Buffer.from('{"l":"de><b","t":"fernwood"}').toString("base64url");
    const page = await get(`/email/actions?token=${claims}`, {
      "accept-language": "*, xx, fr-CH;q=0.9, en;q=0.8",
    });
    expect([rootOf(page), /Fernwood|Acme/.test(page.text)]).toEqual(['lang="fr-CH" dir="ltr"', false]);
  });

  test("the label and the handler follow the locale", async () => {
    const { get, post } = await start();
    for (const [locale, label] of Object.entries({ "de-AT": "Zusagen", pt: "Aceitar", fr: "Accept" }))
      expect(headingOf(await get((await links({ locale })).often))).toBe(label);
    const { often, unsubscribe } = await links({ locale: "de-AT" });
    await post(often);
    expect(handler.mock.lastCall![1]).toMatchObject({ locale: "de-AT", locales: ["de-AT", "de", "en"] });
    expect((await get(unsubscribe)).text).toContain("„Wochenrückblick“");
  });

  test("a link with its locale last, as sent mail has it, works and keeps its language", async () => {
    const { get, post } = await start();
    const claims = { e: "links", a: "once", i: { l: "fi" }, x: 4_000_000_000, l: "de" };
    const body = Buffer.from(JSON.stringify(claims)).toString("base64url");
    const signature = createHmac("sha256", SIGNING.signingKeys[0]!).update(
      `mountaineer-email.link.1.${body}`,
    );
    const link = `/email/actions?token=${body}.${signature.digest("base64url")}`;
    const pages = [await post(link), await post(link), await get(link.slice(0, -1))];
    expect(pages.map(headingOf)).toEqual(["Erledigt", "Bereits erledigt", "Link ungültig"]);
  });
});

describe("preferences", () => {
  const ALL_ON = "wasOff=digest&wasOff=offers&wasOff=tips&on=digest&on=offers&on=tips";

  test("turning all on removes that tenant's unsubscribes, and nothing else", async () => {
    const [{ get, post }, address] = [await start(), newAddress()];
    for (const tenant of ["fernwood", "lemon"]) await post((await links({ tenant }, address)).unsubscribe);
    await outbox.suppressions.add({ address, category: "offers", reason: "unsubscribed" });
    await outbox.suppressions.add({ address, category: "tips", tenant: "fernwood", reason: "complained" });
    await outbox.suppressions.add({ address, reason: "bounced" });
    await outbox.suppressions.add({ address, tenant: "fernwood", reason: "complained" });
    const before = await entriesOf(address);
    const { preferences } = await links({ tenant: "fernwood" }, address);
    await get(`${preferences}&${ALL_ON}`);
    await post(preferences, "List-Unsubscribe=One-Click");
    expect(await entriesOf(address)).toEqual(before);

    const { text } = await post(preferences, ALL_ON);
    const after = await entriesOf(address);
    expect(before.filter((entry) => !after.includes(entry))).toEqual(["fernwood digest unsubscribed"]);
    expect([text.match(/disabled=""/g)?.length, text.includes("has been stopped")]).toEqual([2, true]);
    const complaint = { address, category: "tips", tenant: "fernwood" };
    expect(await outbox.suppressions.remove({ ...complaint, onlyIf: "unsubscribed" })).toBe(false);
  });

  test("the hooks hear of each change, also on a second try, and unknown categories are ignored", async () => {
    const [onUnsubscribe, onResubscribe] = [vi.fn().mockRejectedValueOnce(new Error("down")), vi.fn()];
    const [{ post }, address] = [await start({ onUnsubscribe, onResubscribe }), newAddress()];
    const { preferences } = await links({ tenant: "lemon" }, address);
    const form = "wasOn=digest&wasOn=offers&on=offers&wasOn=other";
    expect([(await post(preferences, form)).status, (await post(preferences, form)).status]).toEqual([
      500, 200,
    ]);
    expect(await entriesOf(address)).toEqual(["lemon digest unsubscribed"]);
    await post(preferences, "wasOff=digest&on=digest");
    const change = {
      kind: "unsubscribe",
      emailId: "links",
      locale: "en",
      address,
      category: "digest",
      tenant: "lemon",
    };
    expect([onUnsubscribe.mock.calls, onResubscribe.mock.calls]).toEqual([[[change], [change]], [[change]]]);
  });

  test("the brand is the tenant's, as text and as a colour, and a tenant who is gone can be left", async () => {
    const { get } = await start();
    const brandOf = async (tenant?: string) => {
      const { text } = await get((await links({ tenant })).preferences);
      return `${/<header[^>]*>([^<]*)/.exec(text)?.[1]} ${/--brand: ([^;]*)/.exec(text)?.[1]}`;
    };
    expect(await Promise.all([undefined, "fernwood", "lemon", "odd"].map(brandOf))).toEqual([
      "Acme #4f46e5",
      "Fernwood &lt;Books&gt; #166534",
      "Lemon Club #ffff00",
      "Acme #4f46e5",
    ]);
    const [without, address] = [await start({ app: makeApp(SIGNING).app }), newAddress()];
    const page = await without.post((await links({ tenant: "lemon" }, address)).unsubscribe);
    expect([page.text.includes("<a "), await entriesOf(address)]).toEqual([
      false,
      ["lemon digest unsubscribed"],
    ]);
  });

  test("with no outbox the page fails, and nothing links to it", async () => {
    const [{ get, log }, { preferences, unsubscribe }] = [await start({ outbox: undefined }), await links()];
    expect([(await get(preferences)).status, log.join("")]).toEqual([
      500,
      expect.stringContaining("needs an outbox"),
    ]);
    expect((await get(unsubscribe)).text).not.toContain("<a ");
  });

  test("the link is a placeholder in a preview, gets no linkParams, and is not a kind of verify", async () => {
    const email = {
      id: "account",
      view: ({ url }: { url: string }) => createElement("a", { href: url }, "Preferences"),
      render: (_: undefined, { preferencesUrl }: RenderContext) => ({
        subject: "Hi",
        data: { url: preferencesUrl() },
      }),
    };
    const tagged = makeApp({
      ...SIGNING,
      categories: OPTIONS.categories,
      linkParams: { utm_source: "email" },
    }).app.register(email);
    const hrefOf = async (options: object) =>
      /href="([^"]*)/.exec((await tagged.render("account", undefined, options)).html)![1]!;
    const envelope = { to: "ada@example.com" };
    for (const options of [{}, { envelope, placeholderLinks: true }])
      expect(await hrefOf(options)).toBe("https://example.com/email/actions?token=preview");
    const token = tokenIn(await hrefOf({ envelope }));
    expect(tagged.actions.preferences(token)).toMatchObject({ address: "ada@example.com" });
    expect(() => tagged.actions.verify(token)).toThrow("app.actions.preferences");
    await expect(hrefOf({ envelope: { ...envelope, cc: "bo@example.com" } })).rejects.toThrow(
      "only one recipient",
    );
    await expect(makeApp(SIGNING).app.register(email).render("account")).rejects.toThrow("has no categories");
  });

  test.each([
    [["digest"], "must be an object"],
    [{ digest: "Digest" }, "has no label"],
    [{ digest: { label: "Digest", descripton: "x" } }, 'Did you mean "description"'],
    [{ digest: { label: "Digest", labels: { "not a tag": "x" } } }, "texts by locale"],
    [{ "": { label: "All" } }, "1 to 200 characters"],
  ])("the categories %j are refused", (categories, problem) => {
    expect(() => new EmailApp({ categories: categories as never })).toThrow(problem);
  });
});

test.skipIf(noBrowser)("on a phone, a reader needs no script, and axe accepts each page", async () => {
  const [{ url }, address] = [await start(), `1${newAddress()}`];
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const viewport = { width: 320, height: 640 };
  const plain = await browser.newPage({ viewport, javaScriptEnabled: false });
  await plain.goto(url + (await links({ tenant: "fernwood" }, address)).unsubscribe);
  await plain.getByRole("button", { name: "Unsubscribe" }).click();
  await plain.getByText("You are unsubscribed").waitFor();
  await plain.getByRole("link", { name: "Manage email preferences" }).click();
  const box = (name: string) => plain.getByRole("checkbox", { name, exact: true });
  expect([await box("Weekly digest").isChecked(), await box("Offers & <deals>").isChecked()]).toEqual([
    false,
    true,
  ]);
  await box("Weekly digest").check();
  await box("Offers & <deals>").uncheck();
  await plain.getByRole("button", { name: "Save preferences" }).click();
  await plain.getByRole("status").waitFor();
  expect(await entriesOf(address)).toEqual(["fernwood offers unsubscribed"]);

  await outbox.suppressions.add({ address, tenant: "lemon", reason: "complained" });
  await outbox.suppressions.add({ address, category: "tips" });
  const page = await browser.newPage({ viewport });
  for (const [locale, tenant, colorScheme] of [
    ["ar", "lemon", "light"],
    ["ja", "fernwood", "dark"],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    const { preferences, unsubscribe } = await links({ locale, tenant }, address);
    for (const link of [preferences, unsubscribe]) {
      await page.goto(url + link);
      expect(
        await page.evaluate(
          `${axe.source}; axe.run().then(({ violations }) => violations.map(({ id }) => id))`,
        ),
      ).toEqual([]);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(viewport.width);
    }
  }
});
