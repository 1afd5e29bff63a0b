import { EmailError, nameEmail } from "../core/errors.js";
import { mapInOrder, type AnyIterable } from "../core/map-in-order.js";
import type { Envelope, EnvelopeInput, FilledOutEmail, Receipt } from "../core/message.js";
import { isRecord } from "../core/objects.js";
import { quote, refuser, throwIfAborted } from "../delivery/errors.js";
import type { Delivery, Dispatcher, Router, SendResult } from "../delivery/index.js";
import { refuseEnvelopeFields } from "../delivery/message/envelope.js";
import { PREVIEW_LINK } from "./actions/signed-links.js";
import type { EmailDefinition } from "./definition.js";
import { explainFailure } from "./explain-failure.js";
import type { DeliverOptions, RenderOptions, SendItem, SendManyOptions, SendOptions } from "./options.js";
import { runPipeline, type Pipeline } from "./pipeline.js";
import type { Registry } from "./registry.js";
import type { LoadedTenant } from "./tenants/loaded-tenant.js";
import type { HeldTenant, Tenants } from "./tenants/tenants.js";

export const DEFAULT_RENDER_CONCURRENCY = 4;

interface Parts {
  readonly pipeline: Pipeline;
  readonly router: Router;
  readonly dispatcher: Dispatcher;
  readonly registry: Registry;
  readonly tenants: Tenants;
  /** The app's `deliver`, where a subclass or a test's spy has replaced it. Such code counts on seeing every `send`. */
  readonly replacedDeliver: () => Sending["deliver"] | undefined;
}

function refusePlaceholderLinks(email: FilledOutEmail, emailId: string | undefined): void {
  if (!email?.warnings?.some(({ code }) => code === PREVIEW_LINK)) return;
  throw new EmailError(
    "invalid_message",
    `${nameEmail(emailId)} holds a placeholder for a signed link. Use send(), or pass { envelope } to render().`,
    { emailId },
  );
}

/** An app's renders and sends. Each call loads its tenant once, and holds it until the provider has answered. */
export class Sending {
  readonly #parts: Parts;
  readonly #renderedBy = new WeakMap<FilledOutEmail, EmailDefinition>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  render(email: EmailDefinition, input: unknown, options: RenderOptions): Promise<FilledOutEmail> {
    return this.#withTenant(options, email.id, async (tenant) => {
      const envelope =
        options.envelope && this.#parts.router.address(options.envelope, email.id, tenant).draft;
      return await this.#render(email, input, options, envelope, tenant);
    });
  }

  /** The router checks the envelope, the pipeline renders the email, and the dispatcher delivers it. */
  async send(
    email: EmailDefinition,
    input: unknown,
    given: EnvelopeInput,
    options: SendOptions,
  ): Promise<Receipt> {
    refuseEnvelopeFields(options, email.id);
    return await this.#withTenant(options, email.id, async (tenant) => {
      this.#parts.router.requireProvider(email.id, tenant);
      const rendered = await this.#addressAndRender(email, input, given, options, tenant);
      const { signal } = options;
      const replaced = this.#parts.replacedDeliver();
      if (replaced)
        return await replaced(rendered.email, rendered.envelope, { signal, loadedTenant: tenant });
      refusePlaceholderLinks(rendered.email, email.id);
      return await this.#parts.dispatcher.deliver(rendered, { signal });
    });
  }

  /** Finds the controller and the tenant that a rendered email belongs to, and hands it to the dispatcher. */
  async deliver(email: FilledOutEmail, given: EnvelopeInput, options: DeliverOptions): Promise<Receipt> {
    const { router, dispatcher, registry } = this.#parts;
    const emailId = options.emailId ?? this.#renderedBy.get(email)?.id;
    refuseEnvelopeFields(options, emailId);
    refusePlaceholderLinks(email, emailId);
    const controller = emailId === undefined ? undefined : registry.find(emailId)?.controller;
    const category = "category" in options ? options.category : controller?.category;
    const asked = options.loadedTenant?.id ?? options.tenant;
    if (asked != null) this.#checkRenderedFor(asked, email, emailId);
    return await this.#withTenant({ ...options, tenant: asked ?? email?.tenant }, emailId, (tenant) => {
      const provider = router.requireProvider(emailId, tenant);
      throwIfAborted(options.signal, emailId);
      const envelope = router.completeEnvelope(given, email, emailId, tenant);
      return dispatcher.deliver({ provider, email, envelope, emailId, category, tenant }, options);
    });
  }

  async *sendMany(
    email: EmailDefinition,
    items: AnyIterable<SendItem<unknown>>,
    options: SendManyOptions,
  ): AsyncGenerator<SendResult, void, undefined> {
    const { dispatcher, tenants } = this.#parts;
    const emailId = email.id;
    const held = new Map<number, HeldTenant>();
    let hasEnded = false;

    const renderItem = async (item: SendItem<unknown>, index: number): Promise<Delivery> => {
      if (!isRecord(item as unknown))
        refuser(
          "invalid_message",
          emailId,
        )("an item of sendMany is not an object. Give { payload, envelope }.");
      const { payload, envelope, locale = options.locale, timeZone = options.timeZone } = item;
      const id = item.tenant ?? options.tenant;
      const hold = id == null ? undefined : await tenants.hold(id, { signal: options.signal, emailId });
      if (hasEnded) hold?.release();
      else if (hold) held.set(index, hold);
      // Most items name no locale, and V8 is slow to add fields to a spread, so they share the call's options.
      const isAlike = locale === options.locale && timeZone === options.timeZone;
      const own = isAlike ? options : { ...options, locale, timeZone };
      return await this.#addressAndRender(email, payload, envelope, own, hold?.tenant);
    };
    const rendered = mapInOrder(items, options.concurrency ?? DEFAULT_RENDER_CONCURRENCY, (item, index) =>
      renderItem(item, index).catch((error: unknown) => explainFailure(error, emailId)),
    );
    try {
      for await (const result of dispatcher.deliverMany(rendered, {
        ...options,
        hasTenants: tenants.enabled,
      })) {
        held.get(result.index)?.release();
        held.delete(result.index);
        yield result;
      }
    } finally {
      hasEnded = true;
      for (const hold of held.values()) hold.release();
    }
  }

  #withTenant<Result>(
    { tenant, loadedTenant, signal }: Pick<SendOptions, "tenant" | "loadedTenant" | "signal">,
    emailId: string | undefined,
    work: (tenant: LoadedTenant | undefined) => Promise<Result>,
  ): Promise<Result> {
    if (loadedTenant || tenant == null) return work(loadedTenant);
    return this.#parts.tenants.use(tenant, { signal, emailId }, work);
  }

  /**
   * Refuses to deliver an email as another tenant's than it was rendered for. One from elsewhere that names no tenant
   * is allowed, as it holds no tenant's brand or links.
   */
  #checkRenderedFor(tenant: string, email: FilledOutEmail, emailId: string | undefined): void {
    const own = email?.tenant;
    if (own === tenant || (own === undefined && !this.#renderedBy.has(email))) return;
    const rendered = own === undefined ? "with no tenant" : `for the tenant ${quote(own)}`;
    refuser(
      "invalid_message",
      emailId,
    )(`it was rendered ${rendered}, and is delivered as ${quote(tenant)}. Render it with that tenant.`);
  }

  async #addressAndRender(
    definition: EmailDefinition,
    input: unknown,
    given: EnvelopeInput,
    options: SendOptions,
    tenant: LoadedTenant | undefined,
  ): Promise<Delivery> {
    const { id: emailId, controller } = definition;
    const { draft, complete } = this.#parts.router.address(given, emailId, tenant);
    const email = await this.#render(definition, input, options, draft, tenant);
    return { email, emailId, category: controller.category, tenant, ...complete(email) };
  }

  async #render(
    email: EmailDefinition,
    input: unknown,
    options: SendOptions,
    envelope: Envelope | undefined,
    tenant: LoadedTenant | undefined,
  ): Promise<FilledOutEmail> {
    const filled = await runPipeline(this.#parts.pipeline, { email, input, options, envelope, tenant });
    this.#renderedBy.set(filled, email);
    return filled;
  }
}
