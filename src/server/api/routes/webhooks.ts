import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { EmailApp } from "../../../app/email-app.js";
import { internalsOf } from "../../../app/internals.js";
import { EmailError } from "../../../core/errors.js";
import {
  createWebhookReceivers,
  type WebhookOptions,
  type WebhookReceiver,
  webhookWarnings,
} from "../../../delivery/webhooks/index.js";
import type { Outbox } from "../../../outbox/types.js";
import { acceptRawBodies } from "../bodies.js";
import { errorForLog } from "../../../core/logger.js";
import type { Metrics } from "../metrics.js";
import type { EmailApiOptions } from "../options.js";
import { Problem } from "../problem.js";

const CODES = { 400: "invalid_request", 401: "unauthorized", 503: "unavailable" } as const;

// Anyone may post here, so the limit is not the API's, which a user may raise for attachments.
const ROUTE = { bodyLimit: 5 * 1024 * 1024, schema: { hide: true } };

interface Source {
  provider: string;
  tenant?: string;
}

/** A receiver may keep what it has fetched, such as a certificate, so it lasts as long as its settings. */
const tenantReceivers = new WeakMap<WebhookOptions, ReadonlyMap<string, WebhookReceiver>>();

/** Anyone may ask, so the answer tells neither whether the tenant exists nor what is wrong with its settings. */
async function receiverOf(app: EmailApp, { provider, tenant }: Required<Source>): Promise<WebhookReceiver> {
  try {
    const { webhooks = {} } = await internalsOf(app).tenants.get(tenant);
    if (!tenantReceivers.has(webhooks)) tenantReceivers.set(webhooks, createWebhookReceivers(webhooks));
    const receive = tenantReceivers.get(webhooks)!.get(provider);
    if (receive) return receive;
  } catch (cause) {
    const code = cause instanceof EmailError ? cause.code : undefined;
    if (code === "tenant_unavailable") throw cause;
    if (code !== "unknown_tenant")
      throw new Error(`The webhooks of tenant ${JSON.stringify(tenant)} cannot be used.`, { cause });
  }
  throw new Problem(404, "not_found", "No tenant has a webhook at this path.");
}

export function addWebhookRoutes(
  scope: FastifyInstance,
  outbox: Outbox,
  { app, webhooks = {}, onEvent }: EmailApiOptions,
  metrics: Metrics,
): void {
  async function take(
    receive: WebhookReceiver,
    source: Source,
    request: FastifyRequest,
    reply: FastifyReply,
  ) {
    const { provider, tenant } = source;
    const result = await receive({
      body: (request.body as Buffer | undefined) ?? "",
      headers: request.headers,
    });
    if (!result.ok) {
      request.log.warn({ ...source, reason: result.reason }, "webhook refused");
      if (provider === "postmark") reply.header("www-authenticate", 'Basic realm="webhooks"');
      throw new Problem(result.status, CODES[result.status], result.reason);
    }
    const recorded = await outbox.recordEvents(result.events, { tenant });
    for (const event of recorded) {
      metrics.countEvent(event);
      try {
        await (tenant === undefined ? onEvent?.(event) : onEvent?.(event, { tenant }));
      } catch (error) {
        request.log.error({ ...source, eventId: event.id, error: errorForLog(error) }, "onEvent failed");
      }
    }
    return { received: result.events.length, recorded: recorded.length };
  }

  acceptRawBodies(scope);
  for (const [provider, receive] of createWebhookReceivers(webhooks))
    scope.post(`/webhooks/${provider}`, ROUTE, (request, reply) =>
      take(receive, { provider }, request, reply),
    );
  for (const warning of webhookWarnings(webhooks))
    app.logger.warn({}, `${warning} Copy the signing secret from the provider's page for this webhook.`);
  if (!app.options.tenants) return;
  scope.post<{ Params: Required<Source> }>("/webhooks/:provider/:tenant", ROUTE, async (request, reply) => {
    const { provider, tenant } = request.params;
    return take(await receiverOf(app, { provider, tenant }), { provider, tenant }, request, reply);
  });
}
