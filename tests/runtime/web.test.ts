import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as node from "../../src/runtime/node/index.js";
import * as web from "../../src/runtime/web/index.js";
import { runOrThrow } from "../support/cli.js";
import { checkout } from "../support/temp-folder.js";

describe("the web runtime", () => {
  test("has every name of Node's", () => {
    expect(Object.keys(web).sort()).toEqual(Object.keys(node).sort());
  });

  test("gives Node's hashes", () => {
    const part = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.uint8Array({ maxLength: 200 }),
      fc.constant("\ud800"),
    );
    const encodings = fc.constantFrom("hex", "base64", "base64url");
    const property = fc.property(part, fc.oneof(part, fc.array(part)), encodings, (key, data, encoding) => {
      expect(web.sha256(data, encoding)).toBe(node.sha256(data, encoding));
      expect(web.hmacSha256(key, data, encoding)).toBe(node.hmacSha256(key, data, encoding));
    });
    fc.assert(property, { seed: 1 });
  });

  test.for([
    "bücher.test",
    "ÉCOLE.fr",
    "例え。テスト",
    "faß.de",
    "a b.test",
    "ü@b.test",
    "ü.test:25",
    "xn--.ü",
    "",
  ])("writes the domain %j as Node does", (domain) =>
    expect(web.domainToASCII(domain)).toBe(node.domainToASCII(domain)),
  );
});

describe("the web build", () => {
  const { exports } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const entries = Object.entries<Record<string, string>>(exports).filter(
    ([name]) => name !== "./package.json",
  );

  test("is chosen for each entry by the same conditions, with node before browser", () => {
    for (const [name, conditions] of entries) {
      const forWeb = conditions.node?.replace("dist/", "dist/web/");
      expect([name, Object.entries(conditions).filter(([condition]) => condition !== "types")]).toEqual([
        name,
        Object.entries({
          workerd: forWeb,
          "edge-light": forWeb,
          node: conditions.node,
          browser: forWeb,
          default: conditions.node,
        }),
      ]);
    }
  });

  test("exports what Node's does", async () => {
    const namesIn = async (file: string) =>
      Object.keys(await import(pathToFileURL(join(checkout, file)).href));
    for (const [name, conditions] of entries)
      expect([name, await namesIn(conditions.browser!)]).toEqual([name, await namesIn(conditions.node!)]);
  });

  test("imports none of Node's modules, but for the test helpers' assertions", () => {
    const folder = join(checkout, "dist/web");
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) =>
      file.endsWith(".js"),
    );
    const usingNode = files.filter((file) =>
      /(?:from |import ?\(?)"node:/.test(readFileSync(join(folder, file), "utf8")),
    );
    expect(usingNode).toEqual([join("testing", "index.js")]);
  });
});

test("stopBusyLoops: false touches no prototype or global, and keeps the deadline for what waits", async () => {
  const script = `
    const { AsyncLocalStorage } = require("node:async_hooks");
    const { renderEmail } = require("./dist/index.js");
    const { createElement } = require("react");
    async function observe(stopBusyLoops) {
      const seen = new Set();
      let { run } = AsyncLocalStorage.prototype;
      Object.defineProperty(AsyncLocalStorage.prototype, "run", { get: () => run, set: (to) => (seen.add("run"), (run = to)) });
      const View = () => {
        if ("then" in RangeError.prototype) seen.add("then");
        if ("__mountaineerEmailWork" in globalThis) seen.add("global");
        return new Promise(() => {});
      };
      const { code } = await renderEmail(createElement(View), { stopBusyLoops, renderTimeoutMs: 1500 }).catch((error) => error);
      console.log(code, ...[...seen].sort());
    }
    observe(false).then(() => observe(true)).then(() => observe("no"));`;
  const { stdout } = await runOrThrow(process.execPath, ["--eval", script], { cwd: checkout });
  expect(stdout).toBe("render_timeout\nrender_timeout global run then\ninvalid_config\n");
});
