import cluster from "node:cluster";
import { setTimeout as delay } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import { MAKE_A_KEY } from "../../app/actions/signer.js";
import { EmailError, messageOf } from "../../core/errors.js";
import { API_PEERS, OUTBOX_PEERS, requirePeers } from "../../core/optional-peers.js";
import { isPostgresUrl } from "../../outbox/database/place.js";
import type { OutboxWorker } from "../../outbox/types.js";
import { apiKeysFromEnvironment, parseApiKeys } from "../../server/api/api-keys.js";
import { requireZodForApi } from "../../server/api/zod-version.js";
import { loadApp } from "../load-app.js";
import { openProjectOutbox, projectDatabase } from "../service/environment.js";
import { createLogger } from "../service/logger.js";
import { runUntilSignal, stopSignal } from "../service/signals.js";
import { type WorkerFlags, workOptionsFrom } from "../service/worker-flags.js";
import { misspeltWebhookVariables, webhooksFromEnvironment } from "./webhook-environment.js";

export interface ServeFlags extends WorkerFlags {
  config?: string;
  port: number;
  host: string;
  bodyLimit?: number;
  rateLimit?: number | false;
  trustProxy?: string;
  processes: number;
  docs: boolean;
  worker: boolean;
}

const REQUESTS_TIMEOUT_MS = 15_000;
const DUE_MAIL_TIMEOUT_MS = 5000;
const SHORTEST_SAFE_KEY = 16;

function needsPostgres(flag: string): EmailError {
  const reason = "as no other process can open the embedded outbox";
  return new EmailError("invalid_config", `${flag} needs PostgreSQL, ${reason}. Set EMAIL_DATABASE_URL.`);
}

async function listen(server: FastifyInstance, { host, port }: ServeFlags): Promise<void> {
  await server.ready();
  await server.listen({ host, port }).catch((cause: unknown) => {
    const message = `serve cannot listen on ${host}:${port} (${messageOf(cause)}). Choose another --port or --host.`;
    throw new EmailError("invalid_config", message, { cause });
  });
}

export async function runServe(flags: ServeFlags): Promise<void> {
  const keys = parseApiKeys(apiKeysFromEnvironment(process.env));
  if (keys.length === 0)
    throw new EmailError(
      "invalid_config",
      `serve does not start without an API key. Set EMAIL_API_KEYS to the output of: ${MAKE_A_KEY}`,
    );
  const webhooks = webhooksFromEnvironment(process.env);
  requireZodForApi();
  requirePeers("serve", [...API_PEERS, ...OUTBOX_PEERS]);
  const { processes } = flags;
  const isOneOfSeveral = processes > 1 && cluster.isWorker;
  if (processes > 1 && !isOneOfSeveral) {
    if (!isPostgresUrl(projectDatabase(flags.config))) throw needsPostgres("--processes");
    return (await import("./processes.js")).superviseProcesses(processes, createLogger());
  }
  // This is imported late, as it loads Fastify's plugins, which are optional peer dependencies.
  const { createServer, mountService, stopServer } = await import("../../server/standalone.js");

  const logger = createLogger();
  if (keys.some(({ key }) => key.length < SHORTEST_SAFE_KEY))
    logger.warn({}, `An API key is short enough to guess. Make one with: ${MAKE_A_KEY}`);
  for (const warning of misspeltWebhookVariables(process.env)) logger.warn({}, warning);
  const signal = stopSignal(logger);
  const server = createServer(logger, flags.trustProxy);
  const app = await loadApp(flags);
  const outbox = await openProjectOutbox(app, logger, flags);
  const close = (): Promise<void> => outbox.close().finally(() => app.close());

  let worker: OutboxWorker | undefined;
  try {
    if (!flags.worker && outbox.embedded) throw needsPostgres("--no-worker");
    const { bodyLimit, rateLimit, docs } = flags;
    const metrics = await mountService(server, { app, outbox, bodyLimit, rateLimit, docs, webhooks }, keys);
    if (isOneOfSeveral) (await import("./shared-metrics.js")).shareMetrics(metrics);
    // Each tenant may bring its own provider.
    if (flags.worker && (app.provider || app.options.tenants))
      worker = await outbox.work({
        ...workOptionsFrom({ ...flags, rate: flags.rate && flags.rate / processes }),
        onResult: (result) => metrics.countAttempt(result),
      });
    await listen(server, flags);
  } catch (error) {
    await close();
    throw error;
  }
  const database = outbox.embedded ? "embedded" : "postgres";
  if (flags.worker && !worker)
    logger.warn(
      {},
      "There is no provider, so mail is queued and not sent. Set EMAIL_PROVIDER_URL or the app's provider.",
    );
  logger.info(
    {
      database,
      provider: app.provider?.name,
      worker: worker !== undefined,
      webhooks: Object.keys(webhooks),
      links: app.actions.enabled ? app.actions.url : undefined,
    },
    "The service is running.",
  );

  async function stop(): Promise<void> {
    try {
      await stopServer(server, REQUESTS_TIMEOUT_MS);
      // What is left stays stored, but there may be no other worker to send it until the next start.
      if (worker) await Promise.race([worker.idle(), delay(DUE_MAIL_TIMEOUT_MS)]);
    } finally {
      await close();
    }
  }
  await runUntilSignal(stop, logger, signal);
}
