import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Report } from "../../../src/cli/diff/types.js";
import { noBrowser } from "../../support/browser.js";
import { runCli } from "../../support/cli.js";
import {
  axeViolations,
  button,
  dev,
  edit,
  eventually,
  field,
  isLoaded,
  usePages,
} from "../../support/panel.js";
import { BLUE_PNG, commitAll, git, readFolder, RED_PNG } from "../../support/review.js";
import { makeFolder, makeProject, removeFolder, tempProject, writeFiles } from "../../support/temp-folder.js";

const config = (subject: string) => `import { EmailApp } from "mountaineer-email";
import { z } from "zod";
// The view root is relative to the working folder, which must be the base's own.
export default new EmailApp({ viewRoot: "views", baseUrl: "https://example.com", slowRenderMs: Infinity }).register({
  id: "welcome",
  view: "welcome.tsx",
  payload: z.object({ name: z.string() }),
  examples: { ada: { name: "Ada" } },
  render: (data) => ({ subject: "${subject}", data }),
});`;
const view = (jsx: string, imports = "") =>
  `${imports}\nexport default function View({ name }) { return ${jsx}; }\nView.PreviewProps = {};`;

let connections = 0;
const imageHost = createServer((_request, response) => response.end(RED_PNG)).on(
  "connection",
  () => connections++,
);
let root: string;
let cwd: string;
let scratch: string;
const diff = (...args: string[]) => runCli(["diff", ...args], { cwd, env: { TMPDIR: join(scratch, "tmp") } });
const statusesOf = ({ changes }: Report) => Object.fromEntries(changes.map(({ id, status }) => [id, status]));

beforeAll(async () => {
  await once(imageHost.listen(0, "127.0.0.1"), "listening");
  const host = `http://127.0.0.1:${(imageHost.address() as AddressInfo).port}`;
  const remote = `<link rel="preconnect" href="${host}" /><img src="${host}/a.png" alt="" width={9} height={9} />`;
  root = makeProject({
    ".gitignore": "node_modules\n",
    ".gitattributes": "packages export-ignore\n",
    "packages/brand/package.json": '{ "name": "@shop/brand", "type": "module", "main": "index.js" }',
    "packages/brand/index.js": 'export const slogan = "Fresh daily";',
    "app/package.json": '{ "type": "module" }',
    "app/email.config.ts": config("Welcome"),
    "app/views/welcome.tsx": view(
      `<div className="dark:bg-black"><p>Hello {name}, it takes five minutes</p><a href="/start">Start</a>${remote}</div>`,
    ),
    "app/views/branded.tsx": view("<p>{slogan}</p>", 'import { slogan } from "@shop/brand";'),
    "app/views/clock.tsx": view("<p>{loaded} {new Date().toISOString()}</p>", "const loaded = Date.now();"),
    "app/views/logo.tsx": view(
      '<img src="/static/logo.png" alt="Logo" width={10} height={10} style={{ display: "block" }} />',
    ),
    "app/views/tidy.tsx": view("<p>Same</p>"),
    "app/views/old.tsx": view("<p>Old</p>"),
    "app/views/static/logo.png": RED_PNG,
  });
  cwd = join(root, "app");
  scratch = makeFolder();
  mkdirSync(join(scratch, "tmp"));
  mkdirSync(join(root, "node_modules/@shop"));
  symlinkSync("../../packages/brand", join(root, "node_modules/@shop/brand"));
  await commitAll(root);
  await runCli(["export", "--pretty", "--now", "2020-01-01", "--out", join(scratch, "export")], { cwd });

  edit(
    cwd,
    "views/welcome.tsx",
    'five minutes</p><a href="/start">Start</a>',
    'ten minutes</p><a href="http://example.com/go">Start</a>',
  );
  await git(root, "add", "--all");
  edit(root, "packages/brand/index.js", "daily", "hourly");
  edit(cwd, "views/tidy.tsx", "<p>", '<p data-test="x">');
  writeFiles(cwd, {
    "email.config.ts": config("Hello"),
    "views/new.tsx": view("<p>New</p>"),
    "views/static/logo.png": BLUE_PNG,
  });
  rmSync(join(cwd, "views/old.tsx"));
});
afterAll(() => {
  imageHost.close().closeAllConnections();
  for (const folder of [root, scratch]) removeFolder(folder);
});

const STATUSES = {
  welcome: "changed",
  branded: "changed",
  logo: "changed",
  new: "added",
  old: "removed",
  tidy: "markup",
};

test("against a ref, it names what differs, a workspace package's change too, and touches nothing", async () => {
  const state = () => [readFolder(join(root, ".git")), readFolder(cwd), readFolder(join(root, "packages"))];
  const before = state();
  const { code, stdout } = await diff("--base", "HEAD", "--format", "json", "--exit-code");
  const report = JSON.parse(stdout) as Report;
  expect([code, statusesOf(report), report.counts.unchanged]).toEqual([1, STATUSES, 1]);
  const [welcome, branded, logo] = report.changes;
  expect(welcome).toMatchObject({
    subject: { before: "Welcome", after: "Hello" },
    words: [
      expect.arrayContaining([
        { kind: "removed", text: "five" },
        { kind: "added", text: "ten" },
      ]),
    ],
    links: { removed: ["https://example.com/start"], added: ["http://example.com/go"] },
    findings: { added: [{ message: expect.stringContaining("http") }], removed: [] },
  });
  expect(welcome!.size.after).toBe(welcome!.size.before! - 7);
  expect(branded!.words![0]).toContainEqual({ kind: "added", text: "hourly" });
  expect(logo!.images!.added).toEqual([expect.stringContaining("logo.png")]);
  expect(state()).toEqual(before);
  expect(readdirSync(join(scratch, "tmp"))).toEqual([]);
});

test("against an export, it renders with that export's clock, and does without a browser", async () => {
  const out = join(scratch, "plain");
  const args = [
    "--base",
    join(scratch, "export"),
    "--out",
    out,
    "--browser",
    join(scratch, "none"),
    "--format",
    "markdown",
  ];
  const { code, stdout, stderr } = await diff(...args);
  expect([code, statusesOf(JSON.parse(readFileSync(join(out, "diff.json"), "utf8")))]).toEqual([0, STATUSES]);
  expect(stderr).toContain("There are no screenshots: Chromium did not start");
  expect(stdout).toContain("- Subject: <del>Welcome</del> <ins>Hello</ins>");
  expect(readFileSync(join(out, "comment.md"), "utf8")).toBe(stdout);
  expect(readdirSync(out).sort()).toEqual(["comment.md", "diff.json", "index.html"]);
});

test("a target may be on one side only, but not on neither", async () => {
  const { stdout } = await diff("old", "views/new.tsx");
  expect(stdout).toMatch(
    /^added {2}new\/default .*\n(.*\n)*removed {2}old\/default\n\nAgainst HEAD \(\w{7}\): 1 added, 1 removed\.\n$/,
  );
  const mistyped = await diff("welcom", "--base", join(scratch, "export"));
  expect([mistyped.code, mistyped.stderr]).toEqual([1, expect.stringContaining('named "welcom"')]);
});

test("a ref is never taken for an option of git's", async () => {
  const file = join(scratch, "written");
  const { code, stderr } = await diff(`--base=--output=${file}`);
  expect([code, stderr, existsSync(file)]).toEqual([
    1,
    expect.stringContaining("git has no commit of that name"),
    false,
  ]);
});

test("--prepare makes the files that were not committed, and a render that fails fails the command", async () => {
  const project = tempProject({
    ".gitignore": "node_modules\nmade.js\n",
    "made.js": 'export default "made";',
    "emails/a.tsx": view("<p>{made}</p>", 'import made from "../made.js";'),
    "emails/b.tsx": view("<p>b</p>"),
  });
  await commitAll(project);
  edit(project, "emails/b.tsx", "<p>b</p>", "<p>{name.first}</p>");
  const prepare = `echo 'export default "made";' > made.js`;
  const { code, stdout } = await runCli(["diff", join(project, "emails"), "--prepare", prepare], {
    cwd: scratch,
  });
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/^failed {2}b\/default\n.*Does not render.*\n\n.*1 failed, 1 unchanged\.\n$/),
  ]);
});

describe.skipIf(noBrowser)("in Chromium", () => {
  const open = usePages();

  test("the report has screenshots in three views, which took no network request", async () => {
    const out = join(scratch, "report");
    const { stdout } = await diff(
      "welcome",
      "logo",
      "tidy",
      "--base",
      join(scratch, "export"),
      "--out",
      out,
      "--format",
      "json",
    );
    const [welcome, logo, tidy] = (JSON.parse(stdout) as Report).changes;
    expect(logo!.screenshots!.map(({ view, changedPixels }) => [view, changedPixels])).toEqual([
      ["desktop", 100],
      ["phone", 100],
      ["dark", 100],
    ]);
    const [desktop, phone, dark] = welcome!.screenshots!.map(({ after }) => readFileSync(join(out, after!)));
    expect([desktop, phone, dark].map((png) => png!.readUInt32BE(16))).toEqual([720, 375, 720]);
    expect(dark).not.toEqual(desktop);
    expect(tidy).not.toHaveProperty("screenshots");

    const page = await open(pathToFileURL(join(out, "index.html")).href);
    await eventually(() => page.locator("ins").allTextContents()).toEqual([
      "Hello",
      "ten",
      "http://example.com/go",
    ]);
    for (const side of ["Before", "After", "Overlay"])
      await eventually(() => isLoaded(page.getByAltText(`${side}, desktop view`))).toBe(true);
    expect(await axeViolations(page)).toEqual([]);
    await button(page, "Live").click();
    await eventually(() => page.frameLocator("iframe[title=Before]").locator("p").textContent()).toContain(
      "five",
    );
    await page.getByRole("link", { name: /tidy/ }).click();
    await page.getByText("no reader would see it").waitFor();
    expect(await axeViolations(page)).toEqual([]);
    expect(connections).toBe(0);
  });

  test("dev shows the payload on screen through the last commit too, and follows a new commit", async () => {
    const project = tempProject({
      ".gitignore": "node_modules\n",
      "email.config.ts": config("Hi"),
      "views/welcome.tsx": view("<p>Hello {name} <i>{Date.now()}</i></p>"),
    });
    await commitAll(project);
    edit(project, "views/welcome.tsx", "Hello", "Howdy");
    const temporary = join(scratch, "dev");
    mkdirSync(temporary);
    const server = await dev({ cwd: project, env: { TMPDIR: temporary } });
    const page = await open(`${server.url}/welcome?tab=changes`);
    const textOf = (title: string) =>
      page.frameLocator(`iframe[title="${title}"]`).locator("p").textContent();
    await field(page, "name").fill("Grace");
    await eventually(() => textOf("Last commit")).toContain("Hello Grace");
    await eventually(() => textOf("Now")).toBe((await textOf("Last commit"))!.replace("Hello", "Howdy"));
    expect(await page.locator("del, ins").allTextContents()).toEqual(["Hello", "Howdy"]);
    expect(await axeViolations(page)).toEqual([]);

    await commitAll(project);
    await field(page, "name").fill("Lin");
    await page.getByText("unchanged", { exact: true }).waitFor();
    await server.stop();
    expect(readdirSync(temporary)).toEqual([]);
  });
});
