import type { Browser } from "playwright-core";
import { safeName, safePath, UniquePaths } from "../export/file-names.js";
import { replaceUrls } from "../export/images.js";
import type { Files } from "../export/owned-folder.js";
import type { RenderName, Version } from "../export/types.js";
import { drawOverlay } from "./overlay.js";
import type { Screenshots, Sides } from "./types.js";

const VIEWS = [
  { view: "desktop", width: 720, colorScheme: "light" },
  { view: "phone", width: 375, colorScheme: "light" },
  { view: "dark", width: 720, colorScheme: "dark" },
] as const;

/** A full-page screenshot is never shorter than the window. */
const WINDOW_HEIGHT = 240;
const LARGEST = { x: 0, y: 0, width: 2000, height: 12_000 };

/** The page is answered from memory. Its policy lets an email run no script, load nothing, and lead nowhere else. */
const ADDRESS = "http://email.invalid/";
const HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy":
    "sandbox allow-same-origin; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:",
};

function selfContained({ html, images }: Version): string {
  const inline = images.map(
    ({ url, content }) =>
      [url, `data:${content.contentType.split(";")[0]};base64,${content.base64}`] as const,
  );
  return replaceUrls(html, new Map(inline));
}

/** Gives a function that takes the screenshots of one change, and adds them to the report's files. */
export async function openScreenshotter(browser: Browser, files: Files) {
  const stage = await browser.newPage({ javaScriptEnabled: false, offline: true });
  const workshop = await browser.newPage({ offline: true });
  const stems = new UniquePaths();
  let html = "";
  await stage.route("**/*", (route) =>
    route.request().url() === ADDRESS ? route.fulfill({ headers: HEADERS, body: html }) : route.abort(),
  );

  /** One for each view. There are none of an email that has no HTML. */
  async function shootViews(email: Version | undefined): Promise<Buffer[]> {
    if (!email?.html) return [];
    html = selfContained(email);
    await stage.goto(ADDRESS);
    const screenshots: Buffer[] = [];
    for (const { width, colorScheme } of VIEWS) {
      await stage.setViewportSize({ width, height: WINDOW_HEIGHT });
      await stage.emulateMedia({ colorScheme });
      screenshots.push(
        await stage.screenshot({
          fullPage: true,
          clip: LARGEST,
          animations: "disabled",
          caret: "initial",
        }),
      );
    }
    return screenshots;
  }

  return async ({ id, name }: RenderName, sides: Sides): Promise<Screenshots[]> => {
    const stem = stems.take(`screenshots/${safePath(id)}/${safeName(name)}`);
    const before = await shootViews(sides.before?.email);
    const after = await shootViews(sides.after?.email);
    const taken: Screenshots[] = [];
    for (const [index, { view }] of VIEWS.entries()) {
      const shots: Screenshots = { view };
      const keep = (side: "before" | "after" | "overlay", png: Buffer | undefined): void => {
        if (png) files.set((shots[side] = `${stem}-${view}-${side}.png`), png);
      };
      const [old, current] = [before[index], after[index]];
      keep("before", old);
      keep("after", current);
      if (old && current) {
        const pair: [string, string] = [old.toString("base64"), current.toString("base64")];
        const { png, changedPixels } = await workshop.evaluate(drawOverlay, pair);
        keep("overlay", Buffer.from(png, "base64"));
        shots.changedPixels = changedPixels;
      }
      if (old ?? current) taken.push(shots);
    }
    return taken;
  };
}
