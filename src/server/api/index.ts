import type { FastifyInstance } from "fastify";
import { API_PEERS, loadWithPeers } from "../../core/optional-peers.js";
import type { EmailApiOptions } from "./options.js";
import { requireZodForApi } from "./zod-version.js";

export type { TenantApiKey } from "./api-keys.js";
export type { EmailApiOptions } from "./options.js";
export type { ActionPage, PageBrand, ShownActionPage } from "./reader/types.js";

/**
 * The HTTP API as a Fastify plugin. Its hooks, parsers and error handler apply to its own routes alone.
 *
 * @example
 * ```ts
 * await fastify.register(emailApi, { app, outbox, prefix: "/email", apiKeys: process.env.EMAIL_API_KEYS });
 * ```
 */
export async function emailApi(fastify: FastifyInstance, options: EmailApiOptions): Promise<void> {
  requireZodForApi();
  const { mountApi } = await loadWithPeers("The HTTP API", API_PEERS, () => import("./mount.js"));
  await mountApi(fastify, options);
}
