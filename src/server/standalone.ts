import { randomUUID } from "node:crypto";
import Fastify, {
  LogController,
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from "fastify";
import { collectDefaultMetrics } from "prom-client";
import type { ApiKey } from "./api/api-keys.js";
import { sendProblem } from "./api/error-handler.js";
import { requestForLog } from "./api/logging.js";
import type { Metrics } from "./api/metrics.js";
import { mountApi } from "./api/mount.js";
import type { EmailApiOptions } from "./api/options.js";
import { Problem } from "./api/problem.js";

const UPLOAD_TIMEOUT_MS = 120_000;
// Longer than any email address, percent-encoded.
const LONGEST_PARAMETER = 2048;
const IDLE_SWEEP_MS = 100;
const METHODS = ["GET", "HEAD", "POST", "DELETE"] as const;

class OneLineForEachRequest extends LogController {
  override incomingRequest(): void {}

  override requestCompleted(_error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const ms = Math.round(reply.elapsedTime * 10) / 10;
    reply.log.info({ ...requestForLog(request), status: reply.statusCode, ms }, "request");
  }
}

/** The server of the `serve` command. `trustProxy` lists the proxies whose `X-Forwarded-For` is believed. */
export function createServer(logger: FastifyBaseLogger, trustProxy: string | undefined): FastifyInstance {
  return Fastify({
    loggerInstance: logger,
    logController: new OneLineForEachRequest(),
    // Fastify's own ids count from 1 in each process.
    genReqId: () => randomUUID(),
    trustProxy,
    requestTimeout: UPLOAD_TIMEOUT_MS,
    // A request that reaches a stopping server is answered, and its connection then closed.
    return503OnClosing: false,
    routerOptions: { maxParamLength: LONGEST_PARAMETER },
    frameworkErrors: sendProblem,
  });
}

function noRoute({ server, url }: FastifyRequest, reply: FastifyReply): Problem {
  const allowed = METHODS.filter((method) => server.findRoute({ method, url })).join(", ");
  if (!allowed) return new Problem(404, "not_found", "No route has this path. See /docs.");
  reply.header("allow", allowed);
  return new Problem(405, "invalid_request", `This path takes only ${allowed}.`);
}

export async function mountService(
  server: FastifyInstance,
  options: EmailApiOptions,
  keys?: ApiKey[],
): Promise<Metrics> {
  // This is a hook because a not-found handler would run only after the request's body had been read.
  server.addHook("onRequest", (request, reply, done) => {
    if (!request.is404) return done();
    sendProblem(noRoute(request, reply), request, reply);
  });
  const metrics = await mountApi(server, options, keys);
  collectDefaultMetrics({ register: metrics.registry });
  return metrics;
}

/** Takes no more connections, and waits up to `timeoutMs` for the requests that have begun. */
export async function stopServer(server: FastifyInstance, timeoutMs: number): Promise<void> {
  // Node closes only the connections that are idle at the call, and would keep the others alive after their answers.
  const sweep = setInterval(() => server.server.closeIdleConnections(), IDLE_SWEEP_MS);
  const deadline = setTimeout(() => server.server.closeAllConnections(), timeoutMs);
  try {
    await server.close();
  } finally {
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}
