import { isRecord } from "../../core/objects.js";
import { noSuchKey, refuseConfig, unknownKeys } from "../../core/options.js";
import { sameSecret } from "../../core/secrets.js";
import { isTenantId } from "../../app/tenants/tenants.js";

/** An API key that sees and sends one tenant's mail alone. */
export interface TenantApiKey {
  /** The secret, which the caller sends as `Authorization: Bearer KEY`. */
  key: string;
  /** The tenant's id. */
  tenant: string;
}

/** A checked key. One with no tenant reaches every tenant's mail. */
export interface ApiKey {
  key: string;
  tenant?: string;
}

const FIELDS = ["key", "tenant"];

function readEntry(entry: unknown, index: number): ApiKey {
  if (typeof entry === "string") return { key: entry.trim() };
  if (!isRecord(entry))
    refuseConfig("apiKeys must be a list of strings, or of { key, tenant }. Is a variable not set?");
  const [stray] = unknownKeys(entry, FIELDS);
  if (stray !== undefined) refuseConfig(`API key ${index + 1} has ${noSuchKey(stray, FIELDS, "field")}`);
  const { key, tenant } = entry;
  if (typeof key !== "string" || key.trim() === "")
    refuseConfig(`API key ${index + 1} has no key. Is a variable not set?`);
  // Taking this for a key with no tenant would give it everybody's mail.
  if (!isTenantId(tenant))
    refuseConfig(
      `API key ${index + 1} has no tenant's id. Give { key, tenant }, or a string for a key to all mail.`,
    );
  return { key: key.trim(), tenant };
}

/** The keys of a list or of a comma-separated string. */
export function parseApiKeys(given: string | readonly (string | TenantApiKey)[]): ApiKey[] {
  const listed: unknown = typeof given === "string" ? given.split(",") : given;
  if (!Array.isArray(listed)) refuseConfig("apiKeys must be a list of strings, or of { key, tenant }.");
  const keys = listed.map(readEntry).filter(({ key }) => key !== "");
  const tenants = new Map<string, string | undefined>();
  for (const [index, { key, tenant }] of keys.entries()) {
    if (!/^[!-~]+$/.test(key))
      refuseConfig(
        `API key ${index + 1} has a space or a character outside ASCII, so no header can carry it. ` +
          "Separate keys with commas.",
      );
    if (tenants.has(key) && tenants.get(key) !== tenant)
      refuseConfig(
        `API key ${index + 1} is listed before with another tenant, or with none. Give each its own key.`,
      );
    tenants.set(key, tenant);
  }
  return keys;
}

/** The entries of `EMAIL_API_KEYS`, and the `TENANT=KEY` pairs of `EMAIL_TENANT_API_KEYS`. */
export function apiKeysFromEnvironment(environment: NodeJS.ProcessEnv): (string | TenantApiKey)[] {
  const entriesOf = (list = ""): string[] => list.split(",").filter((entry) => entry.trim() !== "");
  const ofTenants = entriesOf(environment.EMAIL_TENANT_API_KEYS).map((pair, index) => {
    const [tenant = "", ...rest] = pair.split("=").map((part) => part.trim());
    // A key in base64 ends in "=", and must not be read as a tenant's id.
    if (!tenant || !rest[0])
      refuseConfig(`Entry ${index + 1} of EMAIL_TENANT_API_KEYS is not of the form TENANT=KEY.`);
    return { key: rest.join("="), tenant };
  });
  return [...entriesOf(environment.EMAIL_API_KEYS), ...ofTenants];
}

/** Which of the keys an `Authorization` header holds, or -1. All are compared, so that timing does not tell which. */
export function indexOfKey(keys: readonly ApiKey[], authorization: string | undefined): number {
  const offered = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
  return offered === undefined ? -1 : keys.map(({ key }) => sameSecret(offered, key)).indexOf(true);
}
