import { EmailError, messageOf } from "../../core/errors.js";
import type { Address, AddressList } from "../../core/message.js";
import { isRecord } from "../../core/objects.js";
import { checkNumber, keysOf, noSuchKey, refuseConfig, unknownKeys } from "../../core/options.js";
import { assertProvider } from "../../delivery/call-provider.js";
import type { EmailProvider } from "../../delivery/index.js";
import { parseField } from "../../delivery/message/address.js";
import type { WebhookOptions } from "../../delivery/webhooks/index.js";
import { checkBaseUrl } from "../links.js";
import { defaultLocale, type ResolvedLocale } from "../locale.js";
import type { Tenant, TenantData, TenantSettings } from "./types.js";

/** A tenant's settings, checked. It holds credentials, so it is never stored, logged or shown to a view. */
export interface LoadedTenant {
  readonly id: string;
  /** What controllers and views see. */
  readonly shown: Tenant;
  readonly from: Address | undefined;
  readonly replyTo: AddressList | undefined;
  readonly baseUrl: string | undefined;
  readonly actionsUrl: string | undefined;
  /** With the app's locale and time zone where the tenant has none. */
  readonly locale: ResolvedLocale;
  readonly theme: { readonly tenant: string; readonly values: Readonly<Record<string, string>> } | undefined;
  /** Missing for a tenant who sends through the app's. */
  readonly provider: EmailProvider | undefined;
  readonly webhooks: WebhookOptions | undefined;
  readonly ratePerSecond: number | undefined;
}

const SETTINGS = keysOf<TenantSettings>({
  from: 0,
  replyTo: 0,
  baseUrl: 0,
  actionsUrl: 0,
  locale: 0,
  timeZone: 0,
  theme: 0,
  provider: 0,
  webhooks: 0,
  ratePerSecond: 0,
  data: 0,
});

/** A database gives `null` for a column that is not set. */
function withoutNulls<Fields extends object>(
  fields: Fields,
): { [Name in keyof Fields]: Exclude<Fields[Name], null> } {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value != null)) as never;
}

function readSettings(id: string, given: TenantSettings, appLocale: ResolvedLocale): LoadedTenant {
  if (!isRecord(given as unknown))
    refuseConfig("load() gave no object. Return { from, theme, data }, or nothing.");
  // Ignoring a misspelt "provider" or "from" would send the tenant's mail as the app's own.
  const [stray] = unknownKeys(given, SETTINGS);
  if (stray !== undefined)
    refuseConfig(`a tenant has ${noSuchKey(stray, SETTINGS, "setting")} Put your own under "data".`);
  const settings = withoutNulls(given);
  const { from, replyTo, baseUrl, actionsUrl, locale, timeZone, theme, provider, ratePerSecond, data } =
    settings;

  if (from !== undefined && parseField(from, "from", refuseConfig).length !== 1)
    refuseConfig(`"from" must hold one address.`);
  parseField(replyTo, "replyTo", refuseConfig);
  if (provider !== undefined) assertProvider(provider, `"provider"`);
  for (const name of ["theme", "webhooks", "data"] as const)
    if (settings[name] !== undefined && !isRecord(settings[name]))
      refuseConfig(`"${name}" is not an object.`);
  const [first, ...fallbacks] = new Set([
    ...(locale ? defaultLocale({ locale }).locales : []),
    ...appLocale.locales,
  ]);
  return {
    id,
    shown: Object.freeze({ id, data: (data ?? {}) as TenantData }),
    from,
    replyTo,
    baseUrl: baseUrl === undefined ? undefined : checkBaseUrl(baseUrl, "baseUrl"),
    actionsUrl: actionsUrl === undefined ? undefined : checkBaseUrl(actionsUrl, "actionsUrl"),
    locale: {
      locales: [first!, ...fallbacks],
      timeZone: timeZone ? defaultLocale({ timeZone }).timeZone : appLocale.timeZone,
    },
    theme: theme && { tenant: id, values: withoutNulls(theme) as Record<string, string> },
    provider,
    webhooks: settings.webhooks,
    ratePerSecond:
      ratePerSecond === undefined ? undefined : checkNumber("ratePerSecond", ratePerSecond, { above: 0 }),
  };
}

/** Checks what `load` gave. A fault is `invalid_config`, and names the tenant. */
export function toLoadedTenant(id: string, given: TenantSettings, appLocale: ResolvedLocale): LoadedTenant {
  try {
    return readSettings(id, given, appLocale);
  } catch (cause) {
    const message = `The settings of tenant ${JSON.stringify(id)} are not usable: ${messageOf(cause)}`;
    throw new EmailError("invalid_config", message, { cause });
  }
}
