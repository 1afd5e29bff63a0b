import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod/v4";
import { emlOf, senderFor } from "../../../app/eml.js";
import { internalsOf } from "../../../app/internals.js";
import type { Receipt } from "../../../core/message.js";
import { withEmailDefaults } from "../../../delivery/message/defaults.js";
import type { Catalog } from "../catalog.js";
import { mailboxOf, type PanelHost } from "../host.js";
import { toCode } from "../payload/to-code.js";
import { parseInput } from "../problems.js";
import type { EmailDetail, Preview } from "../protocol.js";
import {
  ClientQuery,
  describeAddresses,
  headersOf,
  IdQuery,
  sendEml,
  showMessage,
} from "../shown-message.js";

const RenderBody = z.object({
  id: z.string(),
  payload: z.unknown().optional(),
  locale: z.string().optional(),
  tenant: z.string().optional(),
});
const DetailQuery = IdQuery.extend({ tenant: z.string().optional() });
const SendBody = RenderBody.extend({ to: z.string(), from: z.string().optional() });

/** Captured mail goes nowhere, so it can do without a real sender. */
const CAPTURE_SENDER = "dev@localhost";

/** Which of an email's locales is used when a render names none. */
function defaultAmong(locales: readonly string[], preferred: string): string {
  const language = (locale: string): string | undefined => locale.split(/[-_]/)[0];
  if (locales.includes(preferred)) return preferred;
  return locales.find((locale) => language(locale) === language(preferred)) ?? locales[0] ?? preferred;
}

export function addEmailRoutes(server: FastifyInstance, host: PanelHost, catalog: Catalog): void {
  async function render(request: FastifyRequest) {
    const { id, payload, locale, tenant } = parseInput(RenderBody, request.body);
    const { app, email, form } = await catalog.find(id);
    const input = form.read(payload);
    return { app, input, filled: await email.render(input, { locale, tenant, request }) };
  }

  server.get("/-/api/emails", () => catalog.entries());

  server.get("/-/api/email", async (request): Promise<EmailDetail> => {
    const query = parseInput(DetailQuery, request.query);
    const { app, entry, form } = await catalog.find(query.id);
    const { router, tenants } = internalsOf(app);
    // The preview reports a tenant that does not load, and the menu must stay to choose another.
    const tenant = query.tenant ? await tenants.get(query.tenant).catch(() => undefined) : undefined;
    const provider = tenant?.provider ?? app.provider;
    const destination = mailboxOf({ provider });
    return {
      ...entry,
      schema: form.schema(),
      examples: form.examples,
      timeZone: app.options.timeZone ?? "UTC",
      tenants: [...tenants.examples],
      defaultLocale: defaultAmong(entry.locales, tenant?.locale.locales[0] ?? app.locale),
      from: describeAddresses(router.senderOf(tenant).from),
      provider: provider?.name,
      captured: destination !== undefined && destination === (await host.mailbox()),
    };
  });

  server.post("/-/api/preview", async (request): Promise<Preview> => {
    const { client } = parseInput(ClientQuery, request.query);
    const { app, input, filled } = await render(request);
    const headers = headersOf(filled, withEmailDefaults({}, filled, await senderFor(app, filled)));
    return { ...showMessage(filled, { app, client, headers }), payloadCode: toCode(input) };
  });

  const { compareWithLastCommit } = host;
  if (compareWithLastCommit)
    server.post("/-/api/changes", (request) => compareWithLastCommit(parseInput(RenderBody, request.body)));

  server.post("/-/api/eml", async (request, reply) => {
    const { app, filled } = await render(request);
    return sendEml(reply, await emlOf(app, filled));
  });

  server.post("/-/api/send", async (request): Promise<Receipt> => {
    const { id, payload, locale, tenant, to, from } = parseInput(SendBody, request.body);
    const { app, email, form } = await catalog.find(id);
    const { router, tenants } = internalsOf(app);
    return tenants.use(tenant, {}, async (loadedTenant) => {
      const provider = router.requireProvider(id, loadedTenant);
      const filled = await email.render(form.read(payload), {
        envelope: { to, from },
        locale,
        loadedTenant,
        request,
      });
      const hasSender = filled.envelopeDefaults?.from ?? router.senderOf(loadedTenant).from;
      const standIn = hasSender ? undefined : mailboxOf({ provider }) && CAPTURE_SENDER;
      return app.deliver(filled, { to, from: from ?? standIn }, { loadedTenant });
    });
  });
}
