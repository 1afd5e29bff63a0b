// Checks that api/ describes the built package's public interface. With --write, it updates the report.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = join(root, ".email", "api");
const packageJsonFullPath = join(root, "package.json");
const write = process.argv.includes("--write");

// Each entry point is a namespace of one module, so that a type which several of them use is reported once.
const namespaces = Object.entries(JSON.parse(readFileSync(packageJsonFullPath, "utf8")).exports)
  .filter(([, conditions]) => conditions.node)
  .map(([subpath, { node: file }]) => {
    const name = subpath.replace(".", "entry").replaceAll("/", "_");
    return `import * as ${name} from "../../${file}";\nexport { ${name} };\n`;
  });
const entry = join(scratch, "entries.d.ts");
for (const folder of [scratch, join(root, "api")]) mkdirSync(folder, { recursive: true });
writeFileSync(entry, namespaces.join(""));

const silent = { default: { logLevel: "none" } };
const compilerOptions = {
  target: "ES2023",
  module: "NodeNext",
  strict: true,
  skipLibCheck: true,
  types: ["node"],
};
const config = ExtractorConfig.prepare({
  packageJsonFullPath,
  configObject: {
    projectFolder: root,
    mainEntryPointFilePath: entry,
    newlineKind: "lf",
    compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
    apiReport: {
      enabled: true,
      reportFolder: join(root, "api"),
      reportTempFolder: scratch,
      // A type that only appears in a signature is part of the interface too.
      includeForgottenExports: true,
    },
    messages: {
      compilerMessageReporting: { default: { logLevel: "error" } },
      extractorMessageReporting: silent,
      tsdocMessageReporting: silent,
    },
  },
});

const { succeeded } = Extractor.invoke(config, {
  localBuild: write,
  printApiReportDiff: !write,
  messageCallback: (message) =>
    (message.handled = message.logLevel === "info" || message.logLevel === "verbose"),
});
if (!succeeded) {
  console.error('The public interface differs from its report. If the change is meant, run "npm run api".');
  process.exit(1);
}
