export interface ConfigParts {
  /** What `views` is a path from. */
  viewsFrom: "import.meta" | "__dirname" | "working folder";
  /** Whether a tsconfig that compiles the config may leave out Node's types. */
  needsNodeTypes: boolean;
  views: string;
  imports: string[];
  classNames: string[];
  /** Other packages reach the app and its controllers only through the config's exports. */
  isShared: boolean;
}

export function config({
  viewsFrom,
  needsNodeTypes,
  views,
  imports,
  classNames,
  isShared,
}: ConfigParts): string {
  const viewRoot = {
    "import.meta": `new URL("./${views}", import.meta.url)`,
    __dirname: `join(__dirname, "${views}")`,
    "working folder": `"${views}"`,
  }[viewsFrom];
  const head = [
    ...(needsNodeTypes ? ['/// <reference types="node" />'] : []),
    ...(viewsFrom === "__dirname" ? ['import { join } from "node:path";'] : []),
    'import { EmailApp } from "mountaineer-email";',
    'import { providerFromUrl } from "mountaineer-email/providers";',
    ...imports,
  ];
  return `${head.join("\n")}

${isShared ? `export { ${classNames.join(", ")} };\n\nexport ` : ""}const app = new EmailApp({
  viewRoot: ${viewRoot},
  baseUrl: theme.website,
  from: process.env["EMAIL_FROM"] || { name: theme.name, email: theme.supportEmail },
});

// With no provider, the preview captures what you send, and sending from anywhere else fails.
const providerUrl = process.env["EMAIL_PROVIDER_URL"];
if (providerUrl) app.provider = providerFromUrl(providerUrl);

export default app.register(
${classNames.map((name) => `  new ${name}(),\n`).join("")});
`;
}

export function test(configImport: string): string {
  return `import { checkEmail } from "mountaineer-email/checks";
import { captureEmails, sentEmails } from "mountaineer-email/testing";
import { afterAll, beforeEach, expect, test } from "vitest";
import app from "${configImport}";

// Nothing leaves this process, whatever the environment says.
beforeEach(() => void captureEmails(app));
afterAll(() => app.close());

for (const email of app.emails()) {
  for (const [example, payload] of Object.entries(email.examples)) {
    test(\`\${email.id} is sent, and is fit for an inbox: \${example}\`, async () => {
      await email.send(payload, { from: "hello@example.com", to: "ada@example.com" });

      const sent = sentEmails(app, { to: "ada@example.com" });
      expect(sent).toHaveLength(1);
      const findings = checkEmail(sent[0]!.email, app.options.checks);
      expect(findings.filter(({ severity }) => severity !== "note")).toEqual([]);
    }, 30_000);
  }
}
`;
}

export function vitestConfig(testFile: string): string {
  return `export default { test: { include: ["${testFile}"] } };\n`;
}

export function blankController(id: string, className: string): string {
  const subject = id[0]!.toUpperCase() + id.slice(1).replaceAll("-", " ");
  return `import { EmailController } from "mountaineer-email";
import { z } from "zod";

const Payload = z.object({ name: z.string().min(1) });

export class ${className} extends EmailController {
  readonly id = "${id}";
  readonly view = "emails/${id}/page.tsx";
  override readonly payload = Payload;
  override readonly examples = { ada: { name: "Ada" } };

  render({ name }: z.output<typeof Payload>) {
    return {
      subject: "${subject}",
      preheader: "The line that an inbox shows after the subject.",
      data: { name },
    };
  }
}
`;
}

export function blankPage(className: string): string {
  return `import type { ViewProps } from "mountaineer-email";
import { Paragraph, Title } from "../../components.js";
import type { ${className} } from "./controller.js";

export default function Page({ name }: ViewProps<${className}>) {
  return (
    <>
      <Title>Hi {name}</Title>
      <Paragraph>Write your email here.</Paragraph>
    </>
  );
}
`;
}

/** Each setting with its explanation. All are empty, so that a copy of the file changes nothing. */
export const SETTINGS = {
  EMAIL_PROVIDER_URL: "Where mail goes, such as smtp://user:password@host:587 or resend://API_KEY",
  EMAIL_FROM: "The sender, on a domain that your provider has verified, such as Acme <hello@example.com>",
};

export const SERVICE_SETTINGS = {
  EMAIL_API_KEYS: "Bearer keys for the HTTP API, comma-separated. Make one with: openssl rand -hex 32",
  EMAIL_SIGNING_KEYS: "Keys that sign unsubscribe and action links, comma-separated. Make one the same way",
  EMAIL_DATABASE_URL: "The outbox, as a postgres:// URL. Without one, it is a folder under .email/",
};
