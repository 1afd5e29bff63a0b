import { generateKeyPairSync } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { checkDkim, checkDmarc, checkSpf, txtLookUp } from "../../src/cli/doctor/dns-records.js";
import { runCli } from "../support/cli.js";
import { startDnsServer } from "../support/dns-server.js";
import { startPostgres } from "../support/postgres.js";
import { smtpServer } from "../support/smtp-server.js";
import { tempProject } from "../support/temp-folder.js";

const rsaKey = (modulusLength: number) =>
  generateKeyPairSync("rsa", { modulusLength })
    .publicKey.export({ type: "spki", format: "der" })
    .toString("base64");
const KEY = rsaKey(2048);

let dns: Awaited<ReturnType<typeof startDnsServer>>;
beforeAll(async () => {
  dns = await startDnsServer([
    ["good.test", "site-verification=abc"],
    ["good.test", "v=spf1 mx include:relay.test include:%{i}.macro.test ~all"],
    ["relay.test", "v=spf1 ip4:192.0.2.0/24 -all"],
    ["twice.test", "v=spf1 mx -all"],
    ["twice.test", "v=spf1 a -all"],
    ["open.test", "v=spf1 +all"],
    ["typo.test", "v=spf1 inlcude:relay.test -all"],
    ["gone.test", "v=spf1 include:nothing.test -all"],
    ["loop.test", "v=spf1 include:loop.test -all"],
    ["ten.test", `v=spf1 ${"a ".repeat(9)}redirect=relay.test`],
    ["eleven.test", "v=spf1 include:ten.test -all"],
    ["_dmarc.good.test", "v=DMARC1; p=reject"],
    ["_dmarc.twice.test", "v=DMARC1; p=none"],
    ["_dmarc.twice.test", "v=DMARC1; p=reject"],
    ["_dmarc.typo.test", "v=DMARC1; policy=reject"],
    ["key.relay.test", `k=rsa; p=${KEY}`],
    ["mail._domainkey.good.test", "CNAME key.relay.test"],
    ["ed._domainkey.good.test", `v=DKIM1; k=ed25519; p=${Buffer.alloc(32, 1).toString("base64")}`],
    ["old._domainkey.good.test", "v=DKIM1; p="],
    ["cut._domainkey.good.test", `v=DKIM1; p=${KEY.slice(0, 240)}`],
    ["weak._domainkey.good.test", `v=DKIM1; p=${rsaKey(512)}`],
    ["trial._domainkey.good.test", `v=DKIM1; t=y; p=${KEY}`],
  ]);
});
afterAll(() => dns?.close());

const CHECKS = {
  spf: checkSpf,
  dmarc: checkDmarc,
  dkim: (lookUp: ReturnType<typeof txtLookUp>, selector: string) => checkDkim(lookUp, "good.test", selector),
};

test.each<[keyof typeof CHECKS, string, string, string]>([
  ["spf", "good.test", "ok", "v=spf1 mx"],
  ["spf", "ten.test", "ok", "redirect"],
  ["spf", "nothing.test", "failed", "no SPF record"],
  ["spf", "twice.test", "failed", "2 SPF records"],
  ["spf", "open.test", "failed", "anyone"],
  ["spf", "typo.test", "failed", "inlcude"],
  ["spf", "gone.test", "failed", "nothing.test"],
  ["spf", "eleven.test", "failed", "more than 10"],
  ["spf", "loop.test", "failed", "more than 10"],
  ["dmarc", "good.test", "ok", "p=reject"],
  ["dmarc", "mail.eu.good.test", "ok", "from _dmarc.good.test"],
  ["dmarc", "nothing.test", "failed", "no DMARC record"],
  ["dmarc", "twice.test", "failed", "several"],
  ["dmarc", "typo.test", "failed", "no policy"],
  ["dkim", "mail", "ok", "2048 bits"],
  ["dkim", "ed", "ok", "Ed25519"],
  ["dkim", "other", "failed", "no DKIM key"],
  ["dkim", "old", "failed", "revoked"],
  ["dkim", "cut", "failed", "cannot be read"],
  ["dkim", "weak", "failed", "512 bits"],
  ["dkim", "trial", "warning", "test"],
])("%s of %s is %s: %s", async (check, name, status, text) => {
  const verdict = await CHECKS[check](txtLookUp(dns.address), name);
  expect(verdict).toMatchObject({ status, detail: expect.stringContaining(text) });
  expect(verdict.remedy === undefined).toBe(status === "ok");
});

const project = () =>
  tempProject({
    "email.config.ts": `
      import { EmailApp, EmailController } from "mountaineer-email";
      class News extends EmailController {
        id = "news"; view = null; category = "news";
        render() { return { subject: "News", text: "News" }; }
      }
      console.log("loading");
      const tenants = { load: () => ({ from: "hello@twice.test" }) };
      export default new EmailApp({ from: "Shop <shop@good.test>", tenants }).register(new News());`,
  });

async function doctor(cwd: string, env: Record<string, string>, ...flags: string[]) {
  const args = ["doctor", "--dns-server", dns.address, "--format", "json", ...flags];
  const { code, stdout } = await runCli(args, { cwd, env });
  const results: Record<string, string>[] = JSON.parse(stdout).results;
  return {
    code,
    stdout,
    results,
    statuses: Object.fromEntries(results.map(({ check, status }) => [check, status])),
  };
}

test("it names each fault of a set-up, changes and sends nothing, and passes once they are mended", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  const { port, messages } = await smtpServer({ login: { user: "shop", pass: "right-password" } });
  const cwd = project();
  const env = {
    EMAIL_DATABASE_URL: await postgres.createDatabase(),
    EMAIL_PROVIDER_URL: `smtp://shop:wrong-password@127.0.0.1:${port}`,
    EMAIL_WEBHOOK_SENDGRID_PUBLIC_KEY: "no key",
  };
  const before = await doctor(cwd, env, "--tenant", "acme", "--dkim-selector", "mail");
  expect([before.code, before.statuses]).toEqual([
    1,
    {
      config: "ok",
      provider: "failed",
      database: "failed",
      signing: "warning",
      webhooks: "failed",
      spf: "failed",
      dmarc: "failed",
      dkim: "failed",
    },
  ]);
  expect(before.results.filter(({ status, remedy }) => status !== "ok" && !remedy)).toEqual([]);
  expect(before.stdout).toContain("Run: mountaineer-email migrate");
  expect(before.stdout).not.toContain("wrong-password");

  expect((await runCli(["migrate"], { cwd, env })).stdout).toContain("was migrated");
  const mended = {
    EMAIL_DATABASE_URL: env.EMAIL_DATABASE_URL,
    EMAIL_PROVIDER_URL: env.EMAIL_PROVIDER_URL.replace("wrong", "right"),
    EMAIL_SIGNING_KEYS: "k".repeat(32),
    EMAIL_ACTIONS_URL: "https://good.test/email/actions",
    EMAIL_WEBHOOK_MAILJET_USERNAME: "mailjet",
    EMAIL_WEBHOOK_MAILJET_PASSWORD: "password",
  };
  const after = await doctor(cwd, mended, "--dkim-selector", "mail", "--strict");
  expect([after.code, after.results.filter(({ status }) => status !== "ok")]).toEqual([0, []]);
  expect(messages).toEqual([]);
});

test("a warning fails only with --strict, and no outbox is made", async () => {
  const cwd = project();
  const env = { EMAIL_PROVIDER_URL: "memory:", EMAIL_WEBHOOK_RESEND_SECRET: "bad" };
  const { code, stdout } = await runCli(["doctor", "--no-dns"], { cwd, env });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^warning +provider \(memory\): .*\n +Set EMAIL_PROVIDER_URL/m),
  ]);
  expect(stdout).toMatch(/^warning +webhooks: .*whsec_/m);
  expect((await doctor(cwd, env, "--strict")).code).toBe(1);
  expect(existsSync(join(cwd, ".email"))).toBe(false);
});

test("a resolver that refuses, a database that is down and a config that throws are failures", async () => {
  const cwd = project();
  const closed = await smtpServer();
  await closed.close();
  const env = { EMAIL_DATABASE_URL: `postgres://shop:hunter22@127.0.0.1:${closed.port}/mail` };
  const { stdout, statuses } = await doctor(cwd, env, "--from", "shop@unknown.example");
  expect(statuses).toMatchObject({ provider: "failed", database: "failed", spf: "failed" });
  expect(stdout).toContain("gave no answer");
  expect(stdout).not.toContain("hunter22");
  expect(await doctor(cwd, { EMAIL_SIGNING_KEYS: "short" })).toMatchObject({
    code: 1,
    results: [{ check: "config", status: "failed", detail: expect.stringContaining("32 characters") }],
  });
});
