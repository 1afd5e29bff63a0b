import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { API_PEERS, OUTBOX_PEERS } from "../../src/core/optional-peers.js";
import { cliPath, runCli, type RunOptions, runOrThrow } from "../support/cli.js";
import { tempFolder, tempProject } from "../support/temp-folder.js";

const manifest = (fields: object = {}) =>
  JSON.stringify({ type: "module", dependencies: { "mountaineer-email": "^0.1.0" }, ...fields });
const read = (folder: string, path: string) => readFileSync(join(folder, path), "utf8");
const readJson = (folder: string, path = "package.json") => JSON.parse(read(folder, path));

const snapshot = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .map((file) => [file, readFileSync(file, "latin1")]),
  );

async function init(cwd: string, ...args: string[]) {
  const { code, stdout, stderr } = await runCli(["init", "--yes", "--no-install", ...args], { cwd });
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout;
}

async function checkedIds(cwd: string) {
  const { stdout } = await runOrThrow(process.execPath, [cliPath, "check", "--strict", "--format", "json"], {
    cwd,
  });
  return JSON.parse(stdout).emails.map(({ id }: { id: string }) => id);
}

describe("in an existing project", () => {
  test("it only adds, in the files' own style, and a second run changes nothing", async () => {
    const scripts = { test: "jest", "email:dev": "mine" };
    const folder = tempFolder({
      "package.json": JSON.stringify(
        JSON.parse(manifest({ scripts, devDependencies: { jest: "30", zod: "^3.25.0" } })),
        null,
        "\t",
      ),
      ".gitignore": "/.env\r\ndist",
      ".env.example": "\ufeffEMAIL_FROM=me@example.com\n",
      "tsconfig.json": '{\n  // "jsx": "preserve",\n  "compilerOptions": {\n    "strict": true,\n  },\n}\n',
      "views/index.ejs": "<h1>Home</h1>",
    });
    const output = await init(folder);

    expect(readJson(folder).scripts).toMatchObject({
      ...scripts,
      "email:test": expect.stringContaining("--config"),
    });
    expect(readJson(folder).dependencies).not.toHaveProperty("zod");
    expect(output).not.toContain("zod");
    expect(read(folder, "email-views/fields.ts")).toContain('import { z } from "zod/v4";');
    expect(read(folder, "package.json")).toMatch(/^\{\n\t"type"/);
    expect(read(folder, ".gitignore")).toBe("/.env\r\ndist\r\n.email/\r\n");
    expect(read(folder, ".env.example")).toMatch(
      /^\ufeffEMAIL_FROM=me@example.com\n\n# .*\nEMAIL_PROVIDER_URL=\n$/,
    );
    expect(read(folder, "tsconfig.json")).toBe(
      '{\n  // "jsx": "preserve",\n  "compilerOptions": {\n    "jsx": "react-jsx",\n    "strict": true,\n  },\n}\n',
    );
    expect(readdirSync(join(folder, "views"))).toEqual(["index.ejs"]);
    expect(read(folder, "email.config.ts")).toContain('new URL("./email-views", import.meta.url)');
    expect(existsSync(join(folder, "email.test.ts"))).toBe(false);

    const before = snapshot(folder);
    await init(folder);
    expect(snapshot(folder)).toEqual(before);
  });

  test("a tsconfig that leaves the views out is not touched", async () => {
    const tsconfig = '{ "compilerOptions": { "module": "nodenext" }, "include": ["src/**/*"] }';
    const folder = tempFolder({ "package.json": manifest(), "tsconfig.json": tsconfig });
    await init(folder);
    expect(read(folder, "tsconfig.json")).toBe(tsconfig);
    expect(readJson(folder, "views/tsconfig.json").include).toContain("../email.config.ts");
  });

  test("the files go under an inherited rootDir, where the application can import them", async () => {
    const folder = tempFolder({
      "package.json": manifest(),
      "tsconfig.json": '{ "extends": "./config/base" }',
      "config/base.json": '{ "compilerOptions": { "rootDir": "../src", "jsx": "preserve" } }',
      "src/main.ts": "",
    });
    await init(folder);
    expect(readdirSync(join(folder, "src"))).toEqual([
      "email.config.ts",
      "email.test.ts",
      "main.ts",
      "views",
    ]);
    expect(read(folder, "tsconfig.json")).toBe('{ "extends": "./config/base" }');
  });

  test.each([
    ["server", "server/email.config.ts", 'dev --config "server/email.config.ts"\n'],
    [null, "email.config.ts", "dev\n"],
  ])("with the rootDir %j, the config is %s", async (rootDir, config, command) => {
    const tsconfig = JSON.stringify({ compilerOptions: { rootDir, outDir: null } });
    const folder = tempFolder({
      "package.json": manifest(),
      "tsconfig.json": tsconfig,
      "server/main.ts": "",
    });
    expect(await init(folder)).toContain(`mountaineer-email ${command}`);
    expect(read(folder, config)).toContain('new URL("./views", import.meta.url)');
  });

  test("beside Next.js, the views are found from the working folder", async () => {
    const folder = tempFolder({ "package.json": manifest({ devDependencies: { next: "16" } }) });
    expect(await init(folder)).toContain('serverExternalPackages: ["mountaineer-email"]');
    expect(read(folder, "email.config.ts")).toContain('viewRoot: "views",');
  });

  test.each([
    [{ "package.json": "{ oops" }, [], "package.json is not valid"],
    [{ "tsconfig.json": "{ oops" }, [], "tsconfig.json is not valid"],
    [{}, ["--email", "../escape"], "cannot be an email's id"],
    [{}, ["--email", "reciept"], 'Did you mean "receipt"?'],
  ])("%j with %j is refused before anything is written", async (files, args, message) => {
    const folder = tempFolder(files);
    const { code, stderr } = await runCli(["init", "--yes", ...args], { cwd: folder });
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(readdirSync(folder)).toEqual(Object.keys(files));
  });
});

test("a new project's tsconfig takes in every file, and one added to a project only the emails", async () => {
  const [empty, existing] = [tempFolder({}), tempFolder({ "package.json": manifest() })];
  await Promise.all([init(empty), init(existing)]);

  expect(Object.keys(readJson(empty, "tsconfig.json"))).toEqual(["compilerOptions"]);
  expect(readJson(existing, "tsconfig.json").include).toEqual(["views", "email.config.ts", "email.test.ts"]);
});

describe("--email", () => {
  test("adds a starter or a new email, registers it, and keeps edits", async () => {
    const folder = tempProject({ "package.json": manifest() });
    await init(folder, "--email", "welcome");
    const theme = read(folder, "views/theme.ts");
    await init(folder, "--email", "digest", "OrderShipped", "welcome");
    expect(await checkedIds(folder)).toEqual(["digest", "order-shipped", "welcome"]);
    expect(read(folder, "views/theme.ts")).toBe(theme);
  });

  test("keeps the starters' layout away from a project's own emails", async () => {
    const folder = tempProject({
      "package.json": manifest(),
      "mail/own.tsx": "export default () => <p>Own</p>;",
      "email.config.ts": `import { EmailApp } from "mountaineer-email";
// viewRoot: "old"
export default new EmailApp({ viewRoot: new URL("./mail/", import.meta.url) });
`,
    });
    await init(folder, "--email", "one-time-code");
    expect(readdirSync(join(folder, "mail"))).toEqual(["own.tsx", "starters"]);
    expect(await checkedIds(folder)).toEqual(["one-time-code"]);
  });

  test("says what to add to a config of another shape", async () => {
    const config = 'module.exports = require("./make-app")({ viewRoot: "views" });\n';
    const folder = tempFolder({ "package.json": manifest({ type: undefined }), "email.config.cjs": config });
    expect(await init(folder, "--email", "receipt")).toContain("app.register(new ReceiptEmail());");
    expect(read(folder, "email.config.cjs")).toBe(config);
  });
});

test("--service adds the optional peers, scripts and settings", async () => {
  const folder = tempFolder({ "package.json": manifest() });
  await init(folder, "--service");
  const { dependencies, scripts } = readJson(folder);
  for (const peer of [...OUTBOX_PEERS, ...API_PEERS]) {
    const [, name, version] = /^(.+)@(.+)$/.exec(peer)!;
    expect(dependencies[name!]).toContain(`^${version}.`);
  }
  expect(scripts["email:serve"]).toBe("mountaineer-email serve");
  expect(read(folder, ".env.example")).toContain("\nEMAIL_API_KEYS=\n");
  expect(read(folder, ".gitignore")).toBe("node_modules/\n.email/\n.env\n");
});

describe.skipIf(process.platform === "win32")("the package manager", () => {
  function managers(exitCode: number) {
    const names = ["npm", "pnpm", "yarn", "bun"];
    const bin = tempFolder(
      Object.fromEntries(names.map((name) => [name, `#!/bin/sh\necho "ran ${name} $1"\nexit ${exitCode}\n`])),
    );
    for (const name of names) chmodSync(join(bin, name), 0o755);
    return { PATH: bin + delimiter + process.env.PATH };
  }

  test.each<[string, Record<string, string>, RunOptions["env"]]>([
    ["pnpm", { "pnpm-lock.yaml": "" }, { npm_config_user_agent: "npm/10.8.2" }],
    ["yarn", { "app/package.json": manifest({ packageManager: "yarn@4.9.1" }), "package-lock.json": "" }, {}],
    ["bun", {}, { npm_config_user_agent: "bun/1.2.0" }],
  ])("is %s", async (name, files, env) => {
    const cwd = tempFolder({ ".git/HEAD": "", "app/package.json": manifest(), ...files });
    const { stdout } = await runCli(["init", "app", "--yes"], { cwd, env: { ...managers(0), ...env } });
    expect(stdout).toContain(`ran ${name} install`);
  });

  test("fails, and the files stay", async () => {
    const cwd = tempFolder({ "package.json": manifest(), "package-lock.json": "" });
    const { code, stderr } = await runCli(["init", "--yes"], { cwd, env: managers(1) });
    expect([code, stderr]).toEqual([1, expect.stringContaining('"npm install" failed')]);
    expect(existsSync(join(cwd, "email.config.ts"))).toBe(true);
  });
});

test("beside React 18 it takes that version's types, and names a peer that is too old", async () => {
  const dependencies = { "mountaineer-email": "*", react: "18.2.0", zod: "~3.4.0" };
  const folder = tempFolder({ "package.json": manifest({ dependencies }) });
  expect(await init(folder)).toMatch(/react is at least 18.3: .*18.2.0.*zod is at least 3.25/s);
  expect(readJson(folder).devDependencies["@types/react"]).toBe("^18.3.0");
});

describe("in a workspace", () => {
  const ENTRY = "./.email/build/email.config.js";

  test.for([
    ["no entry", { main: "index.js" }, { ".": ENTRY }, "emails"],
    ["an entry", { exports: "./own.js" }, { ".": "./own.js", "./email": ENTRY }, "emails/email"],
    ["a main file", { main: "own.js" }, undefined, "emails/.email/build/email.config.js"],
  ] as const)(
    "a package with %s exports its build, and keeps what it had",
    async ([, fields, exports, name]) => {
      const root = tempFolder({
        "package.json": '{ "workspaces": ["emails"] }',
        "emails/package.json": manifest({ name: "emails", ...fields }),
        "emails/own.js": "",
      });
      expect(await init(root, "emails", "--email", "welcome")).toContain(`import { app } from "${name}";`);
      expect(readJson(root, "emails/package.json").exports).toEqual(exports);
      await init(root, "emails", "--email", "digest");
      expect(read(root, "emails/email.config.ts")).toContain("export { DigestEmail, WelcomeEmail };");
    },
  );

  test("a package's config names Node's types, which an importer's tsconfig may leave out", async () => {
    const root = tempFolder({ "pnpm-workspace.yaml": "packages: [emails]" });
    await init(root, "emails");
    expect(read(root, "emails/email.config.ts")).toContain('/// <reference types="node" />');
  });

  test("an application exports nothing", async () => {
    const root = tempFolder({
      "pnpm-workspace.yaml": "packages: [api]",
      "api/package.json": manifest({ scripts: { start: "node ." } }),
    });
    await init(root, "api");
    expect(readJson(root, "api/package.json")).not.toHaveProperty("exports");
  });
});
