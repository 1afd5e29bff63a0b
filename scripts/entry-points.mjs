import { readdirSync } from "node:fs";
import { createRequire } from "node:module";

const { exports } = createRequire(import.meta.url)("../package.json");

const providers = readdirSync(new URL("../src/delivery/providers", import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name)
  .sort();

/**
 * Each import path of the package, with its file for Node. `./providers/*` stands for every provider's folder. Nothing
 * else can match that pattern, as the build writes no other file of those folders.
 */
export const ENTRY_POINTS = Object.entries(exports)
  .filter(([, conditions]) => conditions.node)
  .flatMap(([subpath, { node: file }]) =>
    subpath === "./providers/*"
      ? providers.map((name) => ({ subpath: subpath.replace("*", name), file: file.replace("*", name) }))
      : { subpath, file },
  );
