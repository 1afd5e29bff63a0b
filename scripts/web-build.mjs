// What makes the build for Workers, edge runtimes and browsers differ from Node's. It comes from the same sources.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const sourceOf = (name) => join(root, "src", `${name}.ts`);

/** Each module that needs Node, and the names that `runtime/web/node-only.ts` exports in its place. */
const NODE_ONLY = {
  "delivery/providers/file/index": ["file", "DEFAULT_MAILBOX"],
  "delivery/providers/ses/index": ["ses"],
  "delivery/providers/smtp/index": ["smtp"],
  "loader/sources/source-views": ["SourceViews"],
  "loader/stack/locate-error": ["locateError", "formatLocation"],
  "loader/stack/source-location": ["formatLocation"],
  "server/index": ["emailAdmin", "emailApi"],
  "styles/tailwind/files": ["importModule", "readCssFile", "readModule", "workingFolder"],
};

const STAND_INS = JSON.stringify(sourceOf("runtime/web/node-only"));

const replacements = new Map([
  [sourceOf("runtime/node/index"), `export * from ${JSON.stringify(sourceOf("runtime/web/index"))};`],
  // The outbox's lists of statuses are plain data, for a client of the HTTP API too.
  [sourceOf("outbox/index"), `export * from "./types.js"; export { openOutbox } from ${STAND_INS};`],
  ...Object.entries(NODE_ONLY).map(([module, names]) => [
    sourceOf(module),
    `export { ${names.join()} } from ${STAND_INS};`,
  ]),
]);

/** What the sources import, and the web build holds itself: stand-ins for Node's modules, packages that it trims, and those that are not installed. */
const CARRIED =
  /^(?:node:path|pathe|buffer\/index\.js|@noble\/hashes\/.*|nodemailer\/lib\/mime-funcs|juice(?:\/client\.js)?|@csstools\/.*|email-addresses)$/;

/**
 * juice only reads XML for us. So it gets the cheerio that has no parse5, and our own copy of the table of entities.
 * That saves a Worker a sixth of its size.
 */
const FOR_JUICE = {
  cheerio: 'export { load } from "cheerio/slim";',
  entities: 'export { decode } from "entities";',
};
const JUICE = join(root, "node_modules", "juice", "lib");
const standInFor = (id) => join(JUICE, `${id}.stand-in.mjs`);
for (const [id, code] of Object.entries(FOR_JUICE)) replacements.set(standInFor(id), code);

export function isCarried(id, importer = "") {
  if (id === "entities/decode" || importer === standInFor("entities")) return false;
  return CARRIED.test(id) || importer.startsWith(join(root, "node_modules"));
}

/** A package's licence file, or where it has none, the licence and the author that its manifest names. */
function licenceOf(folder) {
  const { name, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(join(folder, file), "utf8") : `${license}, by ${author?.name ?? author}\n`;
  return `/*! ${name}\n\n${text}*/\n`;
}

/** The licences of the packages that a file of the build holds. */
export function licencesOf({ moduleIds }) {
  const folders = moduleIds.flatMap((id) => /^.*node_modules.(?:@[^/\\]+.)?[^/\\]+/.exec(id) ?? []);
  return [...new Set(folders)]
    .filter((folder) => folder.startsWith(root))
    .map(licenceOf)
    .join("");
}

export const webPlugin = {
  name: "web",
  banner: licencesOf,
  resolveId(id, importer) {
    if (id === "node:path") return this.resolve("pathe", importer);
    if (id === "juice") return this.resolve("juice/client.js", importer);
    if (importer?.startsWith(JUICE) && Object.hasOwn(FOR_JUICE, id)) return standInFor(id);
    // The rest of nodemailer's helpers need Node's streams. Only its table of content types is used.
    if (id !== "nodemailer/lib/mime-funcs") return undefined;
    return fileURLToPath(new URL("mime-types.js", import.meta.resolve(id)));
  },
  load: (id) => replacements.get(id),
};

export const injectedBuffer = { Buffer: [sourceOf("runtime/web/buffer"), "Buffer"] };
