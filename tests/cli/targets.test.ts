import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { dev } from "../support/panel.js";
import { tempProject } from "../support/temp-folder.js";
import { PROJECT } from "./support.js";

const TEMPLATES = {
  "emails/invite.tsx": 'export default function Invite({ team = "Enigma" }) { return <p>Join {team}</p>; }',
  "emails/billing/receipt.jsx": `const Receipt = ({ total }) => <p>{total.toFixed(2)}</p>;
    Receipt.PreviewProps = { total: 3 };
    export { Receipt as default };`,
  "emails/billing/layout.tsx": "export default ({ children }) => <div>Frame {children}</div>;",
  "emails/billing/refund.tsx":
    'import Layout from "./layout";\nexport default () => <Layout>Refund</Layout>;',
  "emails/_parts/footer.tsx": "export default () => <p>Footer</p>;",
  "emails/button.tsx": "// export default Button;\nexport const Button = () => <a />;",
  "emails/theme.tsx": "const theme = { logo: <b /> };\nexport default theme;",
  "emails/tailwind.config.js": "export default { theme: {} };",
};

async function checked(cwd: string, ...targets: string[]) {
  const { stdout, stderr } = await runCli(["check", "--format", "json", ...targets], { cwd });
  return stdout ? JSON.parse(stdout).emails.map(({ id }: { id: string }) => id) : stderr;
}

test("with no config, dev lists every default-exported component, and renders it with its defaults", async () => {
  const { url } = await dev({ cwd: tempProject(TEMPLATES) });
  const listed = (await (await fetch(`${url}/-/api/emails`)).json()) as { id: string }[];
  expect(listed.map(({ id }) => id)).toEqual(["invite", "billing/receipt", "billing/refund"]);
  const textOf = async (id: string) => {
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ id }),
    };
    return ((await (await fetch(`${url}/-/api/preview`, init)).json()) as { text: string }).text.trim();
  };
  expect(await textOf("invite")).toBe("Join Enigma");
  expect(await textOf("billing/refund")).toBe("Frame Refund");
});

test("dev shows only what it is given", async () => {
  const { url } = await dev({ cwd: tempProject(TEMPLATES) }, ["emails/invite.tsx"]);
  expect(await (await fetch(`${url}/-/api/emails`)).json()).toMatchObject([{ id: "invite" }]);
});

test("check takes files, folders and ids with no config", async () => {
  const cwd = tempProject(TEMPLATES);
  expect(await checked(cwd)).toEqual(["billing/receipt", "billing/refund", "invite"]);
  expect(await checked(cwd, "emails/billing")).toEqual(["billing/receipt", "billing/refund"]);
  expect(await checked(cwd, "invite", "emails/_parts/footer.tsx")).toEqual(["invite", "_parts/footer"]);
  expect(await checked(cwd, "invit")).toContain('Did you mean "invite"?');
});

test("check takes the views of a config that has no controllers", async () => {
  const config = `import { EmailApp } from "mountaineer-email";
    export default new EmailApp({ viewRoot: new URL("./emails", import.meta.url) });`;
  const cwd = tempProject({ ...TEMPLATES, "email.config.ts": config });
  expect(await checked(cwd)).toEqual(["billing/receipt", "billing/refund", "invite"]);
});

test("with a config, a path stands for its controller, and an id beats a folder of that name", async () => {
  const cwd = tempProject({ ...PROJECT, ...TEMPLATES, "welcome/other.tsx": "export default () => <p />;" });
  expect(await checked(cwd, "views/welcome/page.tsx")).toEqual(["welcome"]);
  expect(await checked(cwd, "welcome")).toEqual(["welcome"]);
  expect(await checked(cwd, "emails/invite.tsx")).toEqual(["invite"]);
  expect(await checked(cwd, "welcome", "emails")).toContain("emails is outside the config's viewRoot");
});
