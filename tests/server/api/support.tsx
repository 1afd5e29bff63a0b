import type { AddressInfo } from "node:net";
import Fastify, { type FastifyInstance, type FastifyRequest, type FastifyServerOptions } from "fastify";
import { onTestFinished, vi } from "vitest";
import { z } from "zod";
import { memory } from "../../../src/delivery/providers/memory/index.js";
import { EmailApp, EmailController, type EmailAppOptions, type RenderContext } from "../../../src/index.js";
import { emailApi, type EmailApiOptions } from "../../../src/server/api/index.js";

export const KEY = "a-key-for-the-tests";

export const Text = ({ text }: { text: string }) => <p className="text-lg">{text}</p>;

export class WelcomeEmail extends EmailController {
  readonly id = "welcome";
  readonly view = Text;
  readonly payload = z.object({ name: z.string().min(1), seats: z.int().optional() });

  render({ name }: z.output<this["payload"]>, { locale }: RenderContext) {
    return { subject: `Welcome ${name}`, data: { text: `Hi ${name} (${locale})` } };
  }
}

class InvoiceEmail extends EmailController {
  readonly id = "order-invoice";
  readonly view = Text;
  readonly payload = z.object({
    due: z.date(),
    lines: z.array(z.object({ euros: z.number().transform((euros) => euros * 100) })),
  });

  render({ due, lines }: z.output<this["payload"]>) {
    return {
      subject: `${lines[0]?.euros} cents by ${due.toISOString()}`,
      data: { text: "Thank you" },
      attachments: [{ filename: "invoice.bin", content: Buffer.from([0, 255, 128]) }],
    };
  }
}

class TenantEmail extends EmailController {
  readonly id = "tenant";
  readonly view = Text;

  async render(_payload: undefined, { depends }: RenderContext) {
    const tenant = await depends(({ request }) => (request as FastifyRequest).headers["x-tenant"]);
    return { subject: `For ${String(tenant)}`, data: { text: "Hello" } };
  }
}

class BrokenEmail extends EmailController {
  readonly id = "broken";
  readonly view = Text;

  render(): { subject: string; data: { text: string } } {
    throw Object.assign(new Error("no route to the users database"), { parameters: ["a-bound-value"] });
  }
}

export class DigestEmail extends EmailController {
  readonly id = "digest";
  readonly view = Text;
  readonly category = "digests";

  render(_payload: undefined, { unsubscribeUrl }: RenderContext) {
    return { subject: "This week", data: { text: unsubscribeUrl() } };
  }
}

export const SIGNING = { baseUrl: "https://example.com", signingKeys: ["s".repeat(32)] };

/** The path and query of the signed link in `text`, to ask of a server on loopback. */
export const linkIn = (text: string) => /https:\/\/example\.com(\S+token=[\w.-]+)/.exec(text)![1]!;

export function makeApp(options: EmailAppOptions = {}) {
  const provider = memory();
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const app = new EmailApp({ from: "hello@example.com", provider, logger, slowRenderMs: 60_000, ...options });
  app.register(new WelcomeEmail(), new InvoiceEmail(), new TenantEmail(), new BrokenEmail());
  return { app, provider, logger };
}

export function clientOf(url: string, key = KEY) {
  async function call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const isRaw = body === undefined || typeof body === "string" || Buffer.isBuffer(body);
    const response = await fetch(url + path, {
      method,
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json", ...headers },
      body: (isRaw ? body : JSON.stringify(body)) as string | undefined,
    });
    const text = await response.text();
    const json: any =
      text && response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json };
  }
  return {
    url,
    call,
    get: (path: string, headers?: Record<string, string>) => call("GET", path, undefined, headers),
    post: (path: string, body?: unknown, headers?: Record<string, string>) =>
      call("POST", path, body, headers),
  };
}

/** Listens on loopback until the running test ends. */
export async function listen(server: FastifyInstance) {
  onTestFinished(() => server.close());
  await server.listen({ host: "127.0.0.1", port: 0 });
  return clientOf(`http://127.0.0.1:${(server.server.address() as AddressInfo).port}`);
}

export async function startApi(
  options: EmailApiOptions & { prefix?: string },
  host: FastifyServerOptions = {},
) {
  const log: string[] = [];
  const logger = { stream: { write: (line: string) => void log.push(line) } };
  // The first mount compiles the API's sources, which a busy machine may not do within Fastify's limit.
  const server = Fastify({ logger, forceCloseConnections: true, pluginTimeout: 0, ...host });
  await server.register(emailApi, { apiKeys: [KEY], ...options });
  return { ...(await listen(server)), log };
}

export const pointersOf = (problem: { issues: { pointer: string }[] }) =>
  problem.issues.map(({ pointer }) => pointer);
