import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { run, runOrThrow } from "../support/cli.js";
import { INSTALL_TIMEOUT_MS } from "../support/examples.js";
import { NODES } from "../support/nodes.js";
import { makePackedProject, packedTarball } from "../support/packed.js";
import { smtpServer } from "../support/smtp-server.js";
import { checkout, removeFolder } from "../support/temp-folder.js";

const SEND = `
  class WelcomeEmail extends EmailController {
    id = "welcome";
    view = "welcome/page.tsx";
    payload = z.object({ name: z.string() });
    render(data) {
      return { subject: "Grüße, " + data.name, data, attachments: [{ filename: "a.txt", content: "é" }] };
    }
  }
  const app = new EmailApp({
    viewRoot: "views",
    from: "hello@example.com",
    provider: smtp({ host: "127.0.0.1", port: Number(process.env.SMTP_PORT) }),
    slowRenderMs: Infinity,
  }).register(new WelcomeEmail());
  app.render(WelcomeEmail, { name: "Zoë" }).then(async ({ html }) => {
    const { accepted } = await app.send(WelcomeEmail, { name: "Zoë" }, { to: "zoe@example.com" });
    console.log(JSON.stringify({ html, accepted }));
    await app.close();
  });`;

const FILES = {
  "import.mjs": `import { EmailApp, EmailController } from "mountaineer-email";
    import { smtp } from "mountaineer-email/providers/smtp";
    import { z } from "zod";${SEND}`,
  "require.cjs": `const { EmailApp, EmailController } = require("mountaineer-email");
    const { smtp } = require("mountaineer-email/providers/smtp");
    const { z } = require("zod");${SEND}`,
  "views/layout.tsx": 'export default ({ children }) => <div className="bg-white">{children}</div>;',
  "views/welcome/page.tsx": `import { useServer } from "mountaineer-email";
    import { Text } from "mountaineer-email/components";
    export default () => <Text className="p-2 sm:p-6">Hi {useServer().name as string}</Text>;`,
  "email.config.ts": `import { EmailApp } from "mountaineer-email";
    import { ReceiptEmail } from "./node_modules/mountaineer-email/views/emails/receipt/controller.ts";
    export default new EmailApp({
      viewRoot: "node_modules/mountaineer-email/views",
      baseUrl: "https://example.com",
      from: "hello@example.com",
    }).register(new ReceiptEmail());`,
  // Vitest itself cannot be required, and so neither can the matchers.
  "entries.cjs": `const entries = Object.keys(require("mountaineer-email/package.json").exports);
    for (const entry of entries.filter((name) => name !== "./testing")) require("mountaineer-email" + entry.slice(1));`,
};

let cwd: string;
beforeAll(async () => {
  cwd = await makePackedProject(FILES);
}, INSTALL_TIMEOUT_MS);
afterAll(() => cwd && removeFolder(cwd));

describe.for(NODES)("the packed package on Node $major", (node) => {
  test.for(["import.mjs", "require.cjs"])("%s renders and sends", async (script, { skip }) => {
    const smtp = await smtpServer();
    const env = { SMTP_PORT: String(smtp.port) };
    const { stdout, stderr } = await runOrThrow(node.path(skip), [script], { cwd, env });
    const { html, accepted } = JSON.parse(stdout);
    expect({ accepted, stderr }).toEqual({ accepted: ["zoe@example.com"], stderr: "" });
    expect(html).toMatch(/@media \(min-width:640px\).*background-color:#fff.*padding:8px/s);
    expect(smtp.messages).toHaveLength(1);
    const { mail } = smtp.messages[0]!;
    expect(mail.subject).toBe("Grüße, Zoë");
    expect(String(mail.html).trim()).toBe(html.trim());
    expect(mail.text?.trim()).toBe("Hi Zoë");
    expect(mail.attachments.map(({ content }) => content.toString())).toEqual(["é"]);
  });

  test("every entry point can be required with no optional peer", async ({ skip }) => {
    expect(await run(node.path(skip), ["entries.cjs"], { cwd })).toEqual({ code: 0, stdout: "", stderr: "" });
  });

  test("the command sends a starter email from a TypeScript config", async ({ skip }) => {
    const smtp = await smtpServer();
    const command =
      "node_modules/.bin/mountaineer-email send receipt --example subscription --to ada@example.com";
    await runOrThrow(node.path(skip), command.split(" "), { cwd, env: { EMAIL_PROVIDER_URL: smtp.url } });
    expect(smtp.messages.map(({ to }) => to)).toEqual([["ada@example.com"]]);
    expect(smtp.messages[0]!.mail.html).toMatch(/<td [^>]*style="[^"]*padding/);
    expect(smtp.messages[0]!.mail.text).toContain("\nTotal paid | $75.82\n");
  });
});

test.for([
  ["publint", "--strict"],
  // The package is ES modules, which Node can require from 20.19 on.
  ["attw", "--ignore-rules=cjs-resolves-to-esm"],
] as const)("%s finds no fault in the tarball", async ([tool, flag]) => {
  const result = await run(join(checkout, "node_modules/.bin", tool), [await packedTarball(), flag]);
  expect(result.code === 0 ? "" : `${result.code}: ${result.stdout}${result.stderr}`).toBe("");
});
