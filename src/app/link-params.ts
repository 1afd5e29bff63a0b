import { refuseConfig } from "../core/options.js";
import type { LinkParams } from "../render/write/link-params.js";
import type { EmailAppOptions } from "./options.js";

const isHost = (host: unknown): boolean =>
  typeof host === "string" && !/[/*?#@\s]/.test(host) && URL.canParse(`https://${host}`);

export function checkLinkParams({
  linkParams,
  linkHosts = [],
  baseUrl,
  tenants,
}: EmailAppOptions): LinkParams | undefined {
  if (!Array.isArray(linkHosts) || !linkHosts.every(isHost))
    refuseConfig('linkHosts must be a list of host names, such as ["shop.example.com"].');
  if (linkParams === undefined) return undefined;
  const isRecord = Object.prototype.toString.call(linkParams) === "[object Object]";
  const entries = isRecord ? Object.entries(linkParams).filter(([, value]) => value !== undefined) : [];
  if (!isRecord || entries.some(([name, value]) => name === "" || typeof value !== "string"))
    refuseConfig('linkParams must be an object of strings, such as { utm_source: "email" }.');
  if (baseUrl === undefined && linkHosts.length === 0 && !tenants)
    refuseConfig(
      "linkParams applies to links on the app's own hosts, and it has none. Set baseUrl or linkHosts.",
    );
  const pairs = entries.map(
    ([name, value]) => [name, String(new URLSearchParams({ [name]: value! }))] as const,
  );
  return { pairs: new Map(pairs), hosts: linkHosts };
}
