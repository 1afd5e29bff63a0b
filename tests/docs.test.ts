// Each page's samples compile as one project, over the config and the welcome email of Getting started,
// which a page may replace. Use `declare const` for what is beside the point.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import * as checks from "../src/checks/index.js";
import * as components from "../src/components/index.js";
import * as providers from "../src/delivery/providers/index.js";
import * as root from "../src/index.js";
import * as server from "../src/server/index.js";
import * as testing from "../src/testing/index.js";
import { runOrThrow } from "./support/cli.js";
import { docCommentExamples, samplesOf } from "./support/doc-samples.js";
import { checkout, tempFolder, tempProject, writeFiles } from "./support/temp-folder.js";
import { STRICT_TSCONFIG, typeErrors } from "./support/typescript.js";

const pages = [
  ...readdirSync(checkout),
  ...readdirSync(join(checkout, "docs"), { recursive: true, encoding: "utf8" }).map((path) =>
    join("docs", path),
  ),
].filter((path) => path.endsWith(".md"));

/** An `@example` may use these without importing them. */
const IMPORTS = new Map([
  ...Object.entries({
    "/components": components,
    "/checks": checks,
    "/providers": providers,
    "/fastify": server,
    "/testing": testing,
    "": root,
  }).flatMap(([entry, exports]) =>
    Object.keys(exports).map(
      (name) => [name, `import { ${name} } from "mountaineer-email${entry}";`] as const,
    ),
  ),
  ["expect", 'import { expect } from "vitest";'],
  ["fastify", 'declare const fastify: import("fastify").FastifyInstance;'],
  ["outbox", 'declare const outbox: import("mountaineer-email/outbox").Outbox;'],
  ["signUp", "declare function signUp(address: string): Promise<void>;"],
  ["z", 'import { z } from "zod";'],
  ["app", 'import app from "./email.config.js";'],
  ["WelcomeEmail", 'import { WelcomeEmail } from "./views/emails/welcome/controller.js";'],
]);

function withImports(example: string) {
  const declared =
    example
      .match(/^import [^;]*|^(?:const|class|function) \w+/gm)
      ?.join(" ")
      .match(/\w+/g) ?? [];
  const used = [...new Set(example.match(/\w+/g))].filter((name) => !declared.includes(name));
  return `${used.map((name) => IMPORTS.get(name) ?? "").join("")}export {};\n${example}`;
}

test("every TypeScript sample compiles, in the pages and in doc comments", async () => {
  const project = tempFolder({ "package.json": '{ "type": "module" }', "tsconfig.json": STRICT_TSCONFIG });
  symlinkSync(join(checkout, "node_modules"), join(project, "node_modules"));
  mkdirSync(join(project, "pages/node_modules"), { recursive: true });
  symlinkSync(checkout, join(project, "pages/node_modules/mountaineer-email"));

  const base = samplesOf("docs/start/getting-started.md");
  expect(base).toHaveProperty(["email.config.ts"]);
  const shared = Object.fromEntries(
    Object.entries(base).filter(([name]) => /^(email\.config|views\/)/.test(name)),
  );
  // tests/e2e compiles and runs the recipes, beside the packages that they need.
  for (const page of pages.filter((page) => basename(page) !== "recipes.md")) {
    const own = samplesOf(page);
    // A page that rewrites the controller brings its own view, if it needs one.
    const files = { ...shared, ...own };
    if (own["views/emails/welcome/controller.ts"] && !own["views/emails/welcome/page.tsx"]) {
      delete files["views/emails/welcome/page.tsx"];
    }
    writeFiles(join(project, "pages", page), files);
  }
  const examples = Object.entries(docCommentExamples()).map(([name, code]) => [name, withImports(code)]);
  expect(examples.length).toBeGreaterThan(10);
  writeFiles(join(project, "pages/src"), { ...shared, ...Object.fromEntries(examples) });
  expect(await typeErrors(project)).toBe("");
});

// These are what tsx gives a new project, and one in CommonJS whose tsconfig leaves the file out.
test.for([
  { format: "esm", jsx: "automatic", output: "hello.mjs" },
  { format: "cjs", jsx: "transform", output: "hello.cjs" },
] as const)("the README's example sends its email as $format", async ({ format, jsx, output }) => {
  const cwd = tempProject(samplesOf("README.md"));
  buildSync({
    entryPoints: [join(cwd, "hello.tsx")],
    outfile: join(cwd, output),
    format,
    jsx,
    tsconfigRaw: {},
  });
  await runOrThrow(process.execPath, [output], { cwd });

  const mailbox = join(cwd, ".email/mailbox");
  const sent = readdirSync(mailbox).map((name) => readFileSync(join(mailbox, name), "utf8"));
  expect(sent).toEqual([expect.stringContaining("Subject: Welcome, Ada")]);
});

test("the README leads to every page", () => {
  const readme = readFileSync(join(checkout, "README.md"), "utf8");
  const unlisted = pages.filter((page) => !readme.includes(`](${page.replaceAll("\\", "/")})`));
  expect(unlisted).toEqual(["README.md"]);
});

const proseOf = (file: string) => readFileSync(file, "utf8").replace(/```.*?```/gs, "");

function anchorsOf(file: string): string[] {
  return Array.from(proseOf(file).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every relative link leads to a file, and to its heading", () => {
  const broken = pages.flatMap((page) => {
    const own = join(checkout, page);
    const prose = proseOf(own).replace(/`[^`\n]*`/g, "");
    return [...prose.matchAll(/(?<=\]\(|src=")(?![a-z]+:)([^)"#\s]*)(?:#([^)"\s]+))?/g)]
      .filter(([, target, anchor]) => {
        const file = target ? join(dirname(own), target) : own;
        return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`);
  });
  expect(broken).toEqual([]);
});
