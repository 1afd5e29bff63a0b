import fastifyRateLimit from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest, RegisterOptions } from "fastify";
import { EmailError } from "../../core/errors.js";
import { type ApiKey, apiKeysFromEnvironment, indexOfKey, parseApiKeys } from "./api-keys.js";
import { acceptOnlyJson } from "./bodies.js";
import { sendProblem } from "./error-handler.js";
import { requestForLog } from "./logging.js";
import { Metrics } from "./metrics.js";
import { addDocumentation } from "./openapi/document.js";
import { checkOptions, DEFAULT_BODY_LIMIT, DEFAULT_RATE_LIMIT, type EmailApiOptions } from "./options.js";
import { Problem } from "./problem.js";
import { addActionRoutes } from "./routes/actions.js";
import { addEmailRoutes } from "./routes/emails.js";
import { addMessageRoutes } from "./routes/messages.js";
import { addHealthRoutes, addMetricsRoute } from "./routes/monitoring.js";
import { addOverviewRoute } from "./routes/overview.js";
import { addSendRoutes } from "./routes/send.js";
import { addSuppressionRoutes } from "./routes/suppressions.js";
import { addWebhookRoutes } from "./routes/webhooks.js";
import { holdToTenant, refuseMisplacedTenant } from "./tenant-scope.js";
import { laneOf, Turns } from "./turns.js";
import { validateWithZod } from "./validation.js";

async function limitRate(scope: FastifyInstance, keys: ApiKey[], perMinute: number): Promise<void> {
  await scope.register(fastifyRateLimit, {
    max: perMinute,
    timeWindow: 60_000,
    keyGenerator({ headers, ip }: FastifyRequest) {
      const index = indexOfKey(keys, headers.authorization);
      return index < 0 ? ip : `key ${index}`;
    },
    errorResponseBuilder: (_request, { after }) =>
      new Problem(429, "rate_limited", `The limit is ${perMinute} requests a minute. Try again in ${after}.`),
  });
}

/** The tenant of each request that came with a tenant's key. */
const keyTenants = new WeakMap<FastifyRequest, string>();

function requireKey(scope: FastifyInstance, keys: ApiKey[]): void {
  // preParsing comes after the rate limit, so wrong keys count against that, and before the body is read.
  scope.addHook("preParsing", (request, reply, body, done) => {
    const key = keys[indexOfKey(keys, request.headers.authorization)];
    if (key?.tenant !== undefined) keyTenants.set(request, key.tenant);
    if (key) return done(null, body);
    reply.header("www-authenticate", "Bearer");
    done(new Problem(401, "unauthorized", "Send a valid API key, as Authorization: Bearer KEY."));
  });
  scope.addHook("preHandler", (request, _reply, done) => {
    const tenant = keyTenants.get(request);
    if (tenant !== undefined) holdToTenant(request, tenant);
    done();
  });
}

/** Makes requests that render take turns. With an outbox a send does not render, and is stored fastest in a batch. */
function renderInTurns(scope: FastifyInstance, hasOutbox: boolean): void {
  const turns = new Turns();
  scope.addHook("preValidation", (request, _reply, done) => {
    const renders = hasOutbox ? request.routeOptions.url!.endsWith("/render") : request.method === "POST";
    if (renders) turns.wait(`${keyTenants.get(request) ?? ""}\n${laneOf(request)}`, done);
    else done();
  });
}

function readKeys({ app, apiKeys }: EmailApiOptions): ApiKey[] {
  const keys = parseApiKeys(apiKeys ?? apiKeysFromEnvironment(process.env));
  if (keys.length === 0 && apiKeys === undefined)
    app.logger.warn({}, "emailApi has no key, so /v1 refuses every request. Set apiKeys or EMAIL_API_KEYS.");
  return keys;
}

/** `parsedKeys` take the place of `options.apiKeys`, for `serve`, which checks its keys before it opens anything. */
export async function mountApi(
  host: FastifyInstance,
  options: EmailApiOptions,
  parsedKeys?: ApiKey[],
): Promise<Metrics> {
  checkOptions(options);
  const { app, outbox, bodyLimit = DEFAULT_BODY_LIMIT, rateLimit = DEFAULT_RATE_LIMIT } = options;
  const keys = parsedKeys ?? readKeys(options);
  if (!app.options.tenants && keys.some(({ tenant }) => tenant !== undefined))
    throw new EmailError(
      "invalid_config",
      "An API key names a tenant, and the app has none. Give the EmailApp tenants: { load }.",
    );
  const metrics = new Metrics(outbox);

  // Each `register` opens a scope, whose hooks and parsers reach only its own routes.
  async function addKeyedRoutes(scope: FastifyInstance): Promise<void> {
    requireKey(scope, keys);
    if (app.options.tenants)
      scope.addHook("preValidation", (request, _reply, done) => {
        refuseMisplacedTenant(request);
        done();
      });
    acceptOnlyJson(scope, app.limits.depth);
    renderInTurns(scope, outbox !== undefined);
    const typed = validateWithZod(scope);
    addEmailRoutes(typed, app, metrics);
    addSendRoutes(typed, app, outbox, metrics);
    if (!outbox) return;
    addMessageRoutes(typed, outbox);
    addOverviewRoute(typed, outbox);
    addSuppressionRoutes(typed, outbox.suppressions);
  }

  async function addCallerRoutes(scope: FastifyInstance): Promise<void> {
    if (options.metrics !== false) metrics.watchRequests(scope);
    if (rateLimit !== false) await limitRate(scope, keys, rateLimit);
    if (options.docs !== false) await addDocumentation(scope, app);
    await scope.register(addKeyedRoutes, { prefix: "/v1" });
    if (outbox)
      await scope.register(async (webhooks) => addWebhookRoutes(webhooks, outbox, options, metrics));
    if (options.actionLinks !== false)
      await scope.register(async (actions) => addActionRoutes(actions, options));
  }

  async function addAllRoutes(scope: FastifyInstance): Promise<void> {
    scope.setErrorHandler(sendProblem);
    scope.addHook("onRoute", (route) => void (route.bodyLimit ??= bodyLimit));
    if (options.health !== false) addHealthRoutes(scope, outbox);
    if (options.metrics !== false) addMetricsRoute(scope, metrics);
    await scope.register(addCallerRoutes);
  }

  const logSerializers = { req: requestForLog } as unknown as RegisterOptions["logSerializers"];
  await host.register(addAllRoutes, { logSerializers });
  return metrics;
}
