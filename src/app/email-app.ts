import { abortedError } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import { defaultLogger, forwardLogs, type Logger } from "../core/logger.js";
import { mapInOrder, type AnyIterable } from "../core/map-in-order.js";
import type { Envelope, EnvelopeInput, FilledOutEmail, Receipt } from "../core/message.js";
import { refuseEnvelopeFields } from "../delivery/message/envelope.js";
import { Dispatcher, Router, type EmailProvider, type SendResult } from "../delivery/index.js";
import { openScope, runInScope } from "../dependencies/provide.js";
import { checkOverrides, type Scope } from "../dependencies/scope.js";
import type { DependencyContext, ScopeOptions } from "../dependencies/types.js";
import { BuiltViews } from "../loader/built/built-views.js";
import type { ViewBuild } from "../loader/built/view-build.js";
import { createActions, type Actions } from "./actions/actions.js";
import { resolveLinkSettings } from "./actions/link-settings.js";
import type { Checked, Controller, EmailController, EmailRef, PayloadAnd, PayloadOf } from "./controller.js";
import { defineEmail, type EmailDefinition } from "./definition.js";
import { explainFailure } from "./explain-failure.js";
import { bindApp } from "./get-email-template.js";
import { INTERNALS, INTERNALS_VERSION, type AppInternals } from "./internals.js";
import { mountEmail, type MountedEmail } from "./mounted-email.js";
import {
  warnOfUnknownOptions,
  type DeliverOptions,
  type EmailAppOptions,
  type ManyOptions,
  type RenderOptions,
  type SendItem,
  type SendManyOptions,
  type SendOptions,
} from "./options.js";
import type { Pipeline } from "./pipeline.js";
import { pluginRegistration, type EmailPlugin, type PluginOptions } from "./plugin.js";
import { Registry } from "./registry.js";
import { awaitable, type RenderResult, type Results } from "./results.js";
import { DEFAULT_RENDER_CONCURRENCY, Sending } from "./sending.js";
import { resolveSettings } from "./settings.js";
import { Tenants } from "./tenants/tenants.js";

/**
 * Holds your emails and their settings, renders them, and hands them to a provider. Make one for the process.
 *
 * @example
 * ```ts
 * const app = new EmailApp({
 *   viewRoot: new URL("./views", import.meta.url),
 *   baseUrl: "https://example.com",
 *   from: "Example <hello@example.com>",
 *   provider: smtp({ host: "localhost", port: 1025 }),
 * }).register(new WelcomeEmail());
 * ```
 */
export class EmailApp {
  /** Verifies the signed links in this app's emails. */
  readonly actions: Actions;
  /** Where warnings go. It can be replaced at any time. */
  logger: Logger;
  readonly #options: EmailAppOptions;
  readonly #pipeline: Pipeline;
  readonly #router: Router;
  readonly #dispatcher: Dispatcher;
  readonly #registry = new Registry();
  readonly #tenants: Tenants;
  readonly #sending: Sending;

  constructor(options: EmailAppOptions = {}) {
    checkOverrides(options.overrides);
    this.logger = options.logger ?? defaultLogger;
    warnOfUnknownOptions(options, this.logger);
    const settings = resolveSettings({ ...options, logger: forwardLogs(() => this.logger) });
    const { limits, logger } = settings;
    const links = resolveLinkSettings(options, settings.baseUrl);
    this.#options = options;
    this.#router = new Router(options, limits);
    this.#dispatcher = new Dispatcher(this.#router, { ...options, limits, logger });
    this.#pipeline = {
      ...settings,
      links,
      layoutFor: (file) => this.#registry.layoutFor(file),
      checkLayouts: (request, source) => this.#registry.checkLayouts(request, source),
      openScope: (call, email) => this.#openScope(call, email),
    };
    this.#tenants = new Tenants(options.tenants, {
      locale: settings.locale,
      logger,
      timeoutMs: settings.renderTimeoutMs,
      provider: () => this.provider,
      provide: (use) => this.provide(use),
    });
    this.#sending = new Sending({
      pipeline: this.#pipeline,
      router: this.#router,
      dispatcher: this.#dispatcher,
      registry: this.#registry,
      tenants: this.#tenants,
      replacedDeliver: () => (this.deliver === OWN_DELIVER ? undefined : this.deliver.bind(this)),
    });
    this.actions = createActions(links, {
      ...settings,
      findController: (id) => this.#registry.find(id)?.controller,
      tenants: this.#tenants,
      provide: (use, call) => this.provide(use, call),
    });
  }

  /** @internal Read it with `internalsOf`. */
  get [INTERNALS](): AppInternals {
    const { root, loader, renderer, links } = this.#pipeline;
    const roots = () => new Set([root, ...this.#registry.all().flatMap((email) => email.roots)]);
    return {
      version: INTERNALS_VERSION,
      loader,
      renderer,
      links,
      router: this.#router,
      dispatcher: this.#dispatcher,
      tenants: this.#tenants,
      viewRoots: () => [...roots()].filter((known) => known !== undefined),
      mount: (controller, { loose = false } = {}) => {
        const email = defineEmail(controller, { root });
        return this.#mount({ ...email, request: email.request && { ...email.request, loose } });
      },
    };
  }

  /** The options as they were given. */
  get options(): Readonly<EmailAppOptions> {
    return this.#options;
  }

  /** The absolute path of the folder of views. */
  get viewRoot(): string | undefined {
    return this.#pipeline.root?.directory;
  }

  /** The default locale. */
  get locale(): string {
    return this.#pipeline.locale.locales[0];
  }

  /** The limits in force, with their defaults. */
  get limits(): Readonly<Limits> {
    return this.#pipeline.limits;
  }

  /** What delivers the mail. Assign to it to swap it, as tests do. */
  get provider(): EmailProvider | undefined {
    return this.#router.provider;
  }

  set provider(provider: EmailProvider | undefined) {
    this.#router.provider = provider;
  }

  /** Adds email and layout controllers. It does not compile unless each one's schema, `render` and view agree. */
  register<const Given extends readonly Controller[]>(
    ...controllers: Given & { [Index in keyof Given]: Checked<Given[Index]> }
  ): this {
    this.#registry.add(controllers, { root: this.#pipeline.root });
    return this;
  }

  /** Adds a plugin's emails. */
  use(plugin: EmailPlugin, options: PluginOptions = {}): this {
    const registration = pluginRegistration(plugin, options, this.#pipeline.root);
    this.#registry.add(plugin.controllers, registration);
    return this;
  }

  /** Takes views from what `mountaineer-email build` wrote, and so needs no sources and no esbuild. */
  useBuild(build: { readonly format: number }): this {
    const built = build as ViewBuild;
    const { root, loader, renderer } = this.#pipeline;
    const views = new BuiltViews(built);
    loader.use(views);
    renderer.usePrecompiled(built.styles, root && views.directoryOf(root));
    return this;
  }

  /** Every email, in the order of registration. */
  emails(): MountedEmail[] {
    return this.#registry.all().map((email) => this.#mount(email));
  }

  /** One registered email, by its class, its instance or its id. Any other throws `unknown_email`. */
  email<Email extends EmailController = EmailController>(email: EmailRef<Email>): MountedEmail<Email> {
    return this.#mount(this.#registry.get(email)) as MountedEmail<Email>;
  }

  /**
   * Validates the payload and renders the email, without sending it.
   *
   * @example
   * ```ts
   * const { subject, html, text } = await app.render(WelcomeEmail, { name: "Ada" }, { locale: "de" });
   * ```
   */
  render<Email extends EmailController = EmailController>(
    email: EmailRef<Email>,
    ...args: PayloadAnd<NoInfer<Email>, [options: RenderOptions]>
  ): Promise<FilledOutEmail>;
  async render(email: EmailRef, payload?: unknown, options: RenderOptions = {}): Promise<FilledOutEmail> {
    return await this.#sending.render(this.#registry.get(email), payload, options);
  }

  /**
   * Renders the email and hands it to the provider. If that fails, the `DeliveryError`'s `outcome` says whether the
   * mail may have gone.
   *
   * @example
   * ```ts
   * const { messageId } = await app.send(WelcomeEmail, { name: "Ada" }, { to: "ada@example.com" });
   * ```
   */
  async send<Email extends EmailController = EmailController>(
    email: EmailRef<Email>,
    payload: PayloadOf<NoInfer<Email>>,
    envelope: EnvelopeInput,
    options: SendOptions = {},
  ): Promise<Receipt> {
    return await this.#sending.send(this.#registry.get(email), payload, envelope, options);
  }

  /**
   * Sends an email that is already rendered.
   *
   * @example
   * ```ts
   * const email = await app.render(WelcomeEmail, { name: "Ada" });
   * await app.deliver(email, { to: "ada@example.com" });
   * ```
   */
  async deliver(
    email: FilledOutEmail,
    envelope: EnvelopeInput,
    options: DeliverOptions = {},
  ): Promise<Receipt> {
    return await this.#sending.deliver(email, envelope, options);
  }

  /** Renders one email for many payloads, and gives a result for each, in order. A failure does not stop the rest. */
  renderMany<Email extends EmailController = EmailController>(
    email: EmailRef<Email>,
    payloads: AnyIterable<PayloadOf<NoInfer<Email>>>,
    options: ManyOptions = {},
  ): Results<RenderResult> {
    const { concurrency = DEFAULT_RENDER_CONCURRENCY, signal } = options;
    const definition = this.#registry.get(email);
    return awaitable(
      mapInOrder(payloads, concurrency, async (payload, index): Promise<RenderResult> => {
        try {
          return { ok: true, index, email: await this.#sending.render(definition, payload, options) };
        } catch (error) {
          if (signal?.aborted) throw abortedError(signal, definition.id);
          return { ok: false, index, error: await explainFailure(error, definition.id) };
        }
      }),
    );
  }

  /**
   * Sends one email to many, and gives a result for each item, in order. A failure does not stop the rest.
   *
   * @example
   * ```ts
   * const items = [{ payload: { name: "Ada" }, envelope: { to: "ada@example.com" } }];
   * for await (const result of app.sendMany(WelcomeEmail, items)) {
   *   if (!result.ok) console.error(result.index, result.error.message);
   * }
   * ```
   */
  sendMany<Email extends EmailController = EmailController>(
    email: EmailRef<Email>,
    items: AnyIterable<SendItem<PayloadOf<NoInfer<Email>>>>,
    options: SendManyOptions = {},
  ): Results<SendResult> {
    const definition = this.#registry.get(email);
    refuseEnvelopeFields(options, definition.id);
    return awaitable(this.#sending.sendMany(definition, items, options));
  }

  /** The envelope, checked and with the app's sender filled in. It throws where `send` would. */
  resolveEnvelope(envelope: EnvelopeInput, emailId?: string): Envelope {
    return this.#router.resolveEnvelope(envelope, emailId);
  }

  /** Runs `use` in a scope of dependencies that is bound to this app. */
  async provide<Result>(
    use: (context: DependencyContext) => Result,
    options: ScopeOptions = {},
  ): Promise<Awaited<Result>> {
    return await runInScope(this.#openScope(options), use);
  }

  /**
   * Drops what `tenants.load` gave for a tenant, so that the next call loads it again. It reaches this process alone.
   *
   * @example
   * ```ts
   * app.forgetTenant("acme");
   * ```
   */
  forgetTenant(id: string): void {
    this.#tenants.forget(id);
  }

  /** Closes the providers' connections and lets go of tenants, compiled views and styles. */
  async close(): Promise<void> {
    this.#pipeline.loader.close();
    this.#pipeline.renderer.close();
    await Promise.all([this.#tenants.close(), this.provider?.close?.()]);
  }

  /** `inherited` holds the options of the call that asked for this email through `getEmailTemplate`. */
  #mount(email: EmailDefinition, inherited: SendOptions = {}): MountedEmail {
    const { values, request, overrides = [], locale, timeZone, tenant, signal, placeholderLinks } = inherited;
    const merge = <Options extends SendOptions>(options: Options): Options => ({
      values,
      request,
      locale,
      timeZone,
      signal,
      placeholderLinks,
      ...options,
      tenant: options.tenant ?? tenant,
      overrides: [...overrides, ...(options.overrides ?? [])],
    });
    return mountEmail(email, this.#pipeline, {
      exampleTenants: this.#tenants.examples,
      render: (input?: unknown, options: RenderOptions = {}) =>
        this.#sending.render(email, input, merge(options)),
      send: (input, envelope, options = {}) => this.#sending.send(email, input, envelope, merge(options)),
    });
  }

  #openScope(call: SendOptions, email?: EmailDefinition): Scope {
    checkOverrides(call.overrides);
    const overrides = [
      bindApp((wanted) => this.#mount(this.#registry.get(wanted), call)),
      ...(this.#options.overrides ?? []),
      ...(email?.controller.overrides ?? []),
      ...(call.overrides ?? []),
    ];
    return openScope({ values: call.values, request: call.request, overrides }, this.logger);
  }
}

const OWN_DELIVER: unknown = Reflect.get(EmailApp.prototype, "deliver");
