// Writes the package's JavaScript to dist/. Node takes longer to load many small modules than to run them, so they are
// joined into a few. Packages stay outside, but for two files of data and those in `JOINED`.
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { build } from "rolldown";
import { injectedBuffer, isCarried, licencesOf, webPlugin } from "./web-build.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);
const manifest = require("../package.json");

const sourceOf = (name) => join(root, "src", `${name}.ts`);
const nameOf = (file) => file.replace(/^(\.\/)?dist\/|\.js$/g, "");
const entryNames = Object.values(manifest.exports).flatMap(({ node }) => (node ? [nameOf(node)] : []));

const notice = (title, licenceFile) => `/*! ${title}\n\n${readFileSync(licenceFile, "utf8")}*/\n`;

/** An app that is bundled into one file has no node_modules to read the theme from. */
function defaultTheme() {
  const file = require.resolve("tailwindcss/theme.css");
  const theme = readFileSync(file, "utf8").replace(/\s+/g, " ").trim();
  const credit = notice("theme.css of Tailwind CSS", join(dirname(file), "LICENSE"));
  return `${credit}export const DEFAULT_THEME = ${JSON.stringify(theme)};`;
}

/** The package brings 18 MB of dependencies, of which its data needs none. */
async function caniemailData() {
  const { rawData } = await import("caniemail");
  const title =
    "The data of caniemail.com, by Rémi Parmentier and its contributors, from the caniemail package";
  const credit = notice(title, join(root, "node_modules/caniemail/LICENSE"));
  return `${credit}export const rawData = JSON.parse(${JSON.stringify(JSON.stringify(rawData))});`;
}

const data = {
  name: "data",
  resolveId: (id) => (id === "caniemail" ? id : undefined),
  load(id) {
    if (id === "caniemail") return caniemailData();
    return id === sourceOf("styles/tailwind/default-theme") ? defaultTheme() : undefined;
  },
};

/** These stay CommonJS files of their own, beside the chunks that import them, so that a user's bundler follows them. */
const COMMONJS = [
  "components/markdown/libraries",
  "components/rich-text/sanitizer",
  "components/code-block/prism",
];

const commonJs = (distFolder) => ({
  name: "own-cjs-files",
  resolveId(id) {
    const name = COMMONJS.find((name) => id === `./${basename(name)}.cjs`);
    return name && { id: `${distFolder}/${name}.cjs`, external: true };
  },
});

const importsOf = new Map();

/** Whether the module `id` is loaded along with the source `name`. */
function isLoadedBy(name, id, context) {
  if (!importsOf.has(name)) {
    const loaded = new Set([sourceOf(name)]);
    for (const one of loaded)
      for (const imported of context.getModuleInfo(one)?.importedIds ?? []) loaded.add(imported);
    importsOf.set(name, loaded);
  }
  return importsOf.get(name).has(id);
}

/** The files that the root entry loads at once, where it would otherwise load forty, and the folders in each. */
const ROOT_FILES = {
  core: ["core", "runtime"],
  render: ["clients", "styles", "render"],
  delivery: ["delivery"],
  app: ["dependencies", "loader", "app"],
};

// A group takes the imports of its modules with it, so they stand in the order of the layers.
const groups = [
  ...Object.entries(ROOT_FILES).map(([file, folders]) => ({
    debugName: file,
    name: (id, context) =>
      folders.some((folder) => id.startsWith(join(root, "src", folder, sep))) &&
      isLoadedBy("index", id, context)
        ? file
        : null,
  })),
  {
    debugName: "engine",
    name: (id, context) => (isLoadedBy("render/engine", id, context) ? "engine" : null),
  },
];

/**
 * The small packages that every first email needs: Node takes longer to find their twenty files than to run them. And
 * `diff` and `numfmt`, which take 2 MB to install and of which the commands use a few functions.
 */
const JOINED = /^(?:@csstools\/.*|css-what|email-addresses|entities\/.*|diff|numfmt)$/;

const isPackage = (id) => !id.startsWith(".") && !isAbsolute(id) && id !== "caniemail";

const FOR_NODE = {
  platform: "node",
  external: (id) => isPackage(id) && !JOINED.test(id),
  resolve: { mainFields: ["module", "main"] },
  transform: { target: "node20.19" },
  plugins: [data, commonJs(".."), { name: "licences", banner: licencesOf }],
  // Node reads ASCII faster.
  output: { dir: "dist", charset: "ascii" },
};

const FOR_WEB = {
  platform: "neutral",
  resolve: { mainFields: ["module", "main"] },
  external: (id, importer) => isPackage(id) && !isCarried(id, importer),
  transform: { target: "es2023", inject: injectedBuffer },
  // A module that nothing uses must not bring its imports of Node along.
  treeshake: { moduleSideEffects: false },
  plugins: [webPlugin, data, commonJs("../..")],
  output: { dir: "dist/web" },
};

function compile(names, { output, ...options }, chunks) {
  return build({
    cwd: root,
    input: Object.fromEntries(names.map((name) => [name, sourceOf(name)])),
    // Otherwise shared code may go into an entry, and to import it from bin.js would run the command.
    preserveEntrySignatures: "strict",
    ...options,
    // The doc comments are in the types.
    output: { format: "esm", minifyInternalExports: false, comments: { jsdoc: false }, ...output, ...chunks },
  });
}

rmSync(join(root, "dist"), { recursive: true, force: true });
const chunkFileNames = "chunks/[name]-[hash].js";
await compile([...entryNames, nameOf(manifest.bin[manifest.name])], FOR_NODE, {
  chunkFileNames,
  codeSplitting: { groups },
});
await compile(entryNames, FOR_WEB, { chunkFileNames });
buildSync({
  absWorkingDir: root,
  entryPoints: COMMONJS.map((name) => ({ in: `src/${name}.cts`, out: name })),
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
});
// `export` and `diff` write this script and its styles into their index.html, which then needs no other file.
buildSync({
  absWorkingDir: root,
  entryPoints: [{ in: "admin/src/review/main.tsx", out: "review/page" }],
  outdir: "dist",
  bundle: true,
  minify: true,
  define: { "process.env.NODE_ENV": '"production"' },
  loader: { ".svg": "dataurl" },
});
chmodSync(join(root, manifest.bin[manifest.name]), 0o755);
// `mountaineer-email build` copies this one, so it must need no other.
await compile(["loader/bundle-scope"], { ...FOR_NODE, treeshake: FOR_WEB.treeshake });
await compile(["loader/bundle-scope"], FOR_WEB);
