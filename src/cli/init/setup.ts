import { readdirSync } from "node:fs";
import { posix } from "node:path";
import { PACKAGE_NAME } from "../../core/own-folder.js";
import { API_PEERS, OUTBOX_PEERS } from "../../core/optional-peers.js";
import type { Changes } from "./changes.js";
import type { NewEmail } from "./emails.js";
import { type Additions, hasTestScript, rangeOf, versionIn } from "./manifest.js";
import { ownSource, testedRanges } from "./own-package.js";
import { importPath, type Project } from "./project.js";
import { importLine } from "./register.js";
import * as templates from "./templates.js";
import { addTsconfig } from "./tsconfig.js";

const OLDEST_PEERS = { react: "18.3", "react-dom": "18.3", zod: "3.25" };
const OWN_VITEST_CONFIG = "vitest.email.config.mjs";

export function addConfig(
  changes: Changes,
  project: Project,
  theme: string,
  emails: readonly NewEmail[],
): void {
  const types = project.tsconfig?.compilerOptions.types;
  // Next.js moves the config into its bundle, and tsc into its outDir. The views stay behind.
  const isMoved = project.isNext || project.isCompiled;
  const besideConfig = project.isEsm ? "import.meta" : "__dirname";
  const text = templates.config({
    viewsFrom: isMoved ? "working folder" : besideConfig,
    // A shared package's types lead to its config, which each importer then compiles under its own tsconfig.
    needsNodeTypes: project.isShared || (project.tsconfig !== undefined && !types?.includes("node")),
    views: isMoved ? project.views : posix.relative(posix.dirname(project.config), project.views),
    imports: [
      ...emails.toSorted((a, b) => a.id.localeCompare(b.id, "en")).map((email) => importLine(project, email)),
      `import { theme } from "${importPath(project, project.config, theme)}";`,
    ],
    classNames: emails.map(({ className }) => className),
    isShared: project.isShared,
  });
  changes.create(project.config, text);
  const advice = hostAdvice(changes, project);
  if (advice) changes.advice.push(advice);
}

/** What the application needs before it can use the config. */
function hostAdvice(changes: Changes, project: Project): string | undefined {
  if (project.isShared) return undefined;
  if (project.isNext) return `Add serverExternalPackages: ["${PACKAGE_NAME}"] to the Next.js config.`;
  if (project.isCompiled) {
    return `Deploy ${project.views}/ with the compiled code, and start it from this folder: viewRoot is a path from here.`;
  }
  if (project.tsconfig || !changes.has("package.json")) return undefined;
  const built = '"./.email/build/email.config.js"';
  const line = project.isEsm ? `import app from ${built};` : `const app = require(${built}).default;`;
  return `To use the emails from JavaScript, run the script email:build, and write: ${line}`;
}

/** Adds the test and what type-checks it, and gives the scripts and packages for both. */
export function addTooling(changes: Changes, project: Project): Additions {
  const { manifest, config } = project;
  // Jest or Node's runner would pick up a file named as a test, and cannot run this one.
  const hasOtherRunner =
    rangeOf(manifest, "jest") !== undefined ||
    (hasTestScript(manifest) && !manifest.scripts?.test?.includes("vitest"));
  const testFile = posix.join(posix.dirname(config), hasOtherRunner ? "email.vitest.ts" : "email.test.ts");
  changes.create(testFile, templates.test(importPath(project, testFile, config)));
  addTsconfig(changes, project.tsconfig, project.views, [config, testFile]);

  // The project's own Vite or Vitest config may look for tests elsewhere, or in a browser.
  const hasOwnRunner =
    hasOtherRunner ||
    (changes.has(".") && readdirSync(changes.folder).some((name) => /^vite(st)?\.config\./.test(name)));
  if (hasOwnRunner) changes.create(OWN_VITEST_CONFIG, templates.vitestConfig(testFile));
  const runTest = hasOwnRunner ? `vitest run --config ${OWN_VITEST_CONFIG}` : `vitest run ${testFile}`;
  return {
    scripts: {
      "email:dev": commandFor(project, "dev"),
      "email:check": commandFor(project, "check --strict"),
      "email:build": commandFor(project, "build"),
      "email:test": runTest,
      ...(!hasTestScript(manifest) && { test: hasOwnRunner || project.isCompiled ? runTest : "vitest run" }),
    },
    devDependencies: {
      ...testedRanges("@types/node", "@types/react", "typescript", "vitest"),
      ...(versionIn(rangeOf(manifest, "react")) < 19 && { "@types/react": "^18.3.0" }),
    },
  };
}

export function commandFor({ config }: Project, command: string): string {
  const isFound = /^(src\/)?email\.config\.\w+$/.test(config);
  return `${PACKAGE_NAME} ${command}${isFound ? "" : ` --config ${JSON.stringify(config)}`}`;
}

export function runtimePackages(changes: Changes, { manifest }: Project): Additions {
  const ranges = testedRanges(...Object.keys(OLDEST_PEERS));
  for (const [name, oldest] of Object.entries(OLDEST_PEERS)) {
    const range = rangeOf(manifest, name);
    if (versionIn(range) < versionIn(oldest)) {
      changes.advice.push(`See that ${name} is at least ${oldest}: the project has ${range}.`);
    }
    ranges[name] = manifest.peerDependencies?.[name] ?? ranges[name]!;
  }
  const needsUs = rangeOf(manifest, PACKAGE_NAME) === undefined && manifest.name !== PACKAGE_NAME;
  // React refuses to run beside another version of react-dom.
  const react = rangeOf(manifest, "react");
  if (react && /^[~^]?\d/.test(react)) ranges["react-dom"] = react;
  return { dependencies: { ...ranges, ...(needsUs && { [PACKAGE_NAME]: ownSource(changes) }) } };
}

export function serviceAdditions(changes: Changes, project: Project): Additions {
  if (versionIn(rangeOf(project.manifest, "zod")) < 4) {
    changes.advice.push("Upgrade zod: the HTTP API needs 4.1.5 or later.");
  }
  const peers = [...OUTBOX_PEERS, ...API_PEERS].map((peer) => peer.slice(0, peer.lastIndexOf("@")));
  const scripts = ["serve", "worker", "migrate"].map(
    (name) => [`email:${name}`, commandFor(project, name)] as const,
  );
  return { scripts: Object.fromEntries(scripts), dependencies: testedRanges(...peers) };
}

export function addSettings(changes: Changes, settings: Record<string, string>): void {
  const text = changes.read(".env.example") ?? "";
  const missing = Object.entries(settings).filter(([name]) => !new RegExp(`\\b${name}\\s*=`).test(text));
  changes.append(
    ".env.example",
    missing.map(([name, meaning], index) => `${text || index > 0 ? "\n" : ""}# ${meaning}\n${name}=`),
  );
}

export function addIgnores(changes: Changes): void {
  // Short input: the project's own .gitignore, a line at a time.
  const bare = (line: string) => line.trim().replace(/^(\*\*)?\/|[/*]+$/g, "");
  const ignored = new Set(changes.read(".gitignore")?.split("\n").map(bare));
  const wanted = [...(changes.has(".gitignore") ? [] : ["node_modules/"]), ".email/", ".env"];
  changes.append(
    ".gitignore",
    wanted.filter((line) => !ignored.has(bare(line))),
  );
}
