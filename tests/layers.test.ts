import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { loadedBy } from "./support/loaded-modules.js";
import { checkout } from "./support/temp-folder.js";

const LAYERS = [
  "core",
  "runtime",
  "dependencies",
  "styles",
  "render",
  "clients",
  "components",
  "loader",
  "checks",
  "delivery",
  "app",
  "index",
  "spreadsheet",
  "outbox",
  "server",
  "testing",
  "cli",
];

const source = join(checkout, "src");
const files = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((file) =>
  /\.c?tsx?$/.test(file),
);
const layerOf = (file: string) => LAYERS.indexOf(file.split(sep)[0]!.replace(/\.[jt]s$/, ""));

test("every source file is in a known layer", () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

const stemOf = (file: string) => file.replace(/\.c?[jt]sx?$/, "");

/** What each file imports, at once or later, for its values or its types. */
const importsOf = new Map(
  files.map((file) => {
    const imports = readFileSync(join(source, file), "utf8").matchAll(
      /^(?! \*).*?(?:from |import\(?\s*)"(\.[^"]+\.c?js)"/gm,
    );
    return [stemOf(file), Array.from(imports, ([, path]) => stemOf(join(dirname(file), path!)))];
  }),
);

test("a folder imports only from the folders above it", () => {
  const upward = [...importsOf].flatMap(([file, imports]) =>
    imports
      .filter((imported) => layerOf(imported) > layerOf(file))
      .map((imported) => `${file} imports ${imported}`),
  );
  expect(upward).toEqual([]);
});

function reachedFrom(file: string) {
  const reached = new Set(importsOf.get(file));
  for (const next of reached) for (const imported of importsOf.get(next) ?? []) reached.add(imported);
  return reached;
}

test("no files import each other in a circle", () => {
  const circular = [...importsOf.keys()].filter((file) => reachedFrom(file).has(file));
  expect(circular).toEqual([]);
});

test("importing the root loads no Fastify, compiler, database or provider SDK", async () => {
  const { packages, sources } = await loadedBy('import "mountaineer-email";', checkout);
  expect(packages).toEqual(["react"]);
  expect(sources).toContain("app/email-app.ts");
  expect(
    sources.filter((file) => /^(server|outbox|cli|loader\/(sources|stack)|delivery\/providers)\//.test(file)),
  ).toEqual([]);
});

test("each provider's folder has its import path", () => {
  const { exports } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const folders = readdirSync(join(source, "delivery/providers")).filter((name) => !name.endsWith(".ts"));
  expect(
    Object.keys(exports)
      .filter((path) => path.startsWith("./providers/"))
      .toSorted(),
  ).toEqual(folders.map((name) => `./providers/${name}`).toSorted());
});
