import emailAddresses from "email-addresses";
import { EmailError } from "../../core/errors.js";
import type { AddressList } from "../../core/message.js";
import { domainToASCII } from "../../runtime/index.js";
import { encodeWords, readsAsWritten } from "./encoded-words.js";
import { quote, type Refuse } from "../errors.js";

/** One parsed address. Its domain is in lower case and ASCII; the part before the `@` is as written. */
export interface Mailbox {
  email: string;
  name?: string;
}

const LONGEST_ADDRESS = 254;
const LONGEST_NAME = 256;
const LONGEST_ENTRY = 800;
const LONGEST_LIST = 50_000;

const ATOM = /[\w!#$%&'*+/=?^`{|}~-]|[^\0-\x7f\p{Z}\p{C}]/u.source;
export const DOT_ATOM = new RegExp(`^(?:${ATOM})+(?:\\.(?:${ATOM})+)*$`, "u");
const HOST_NAME = /^(?!-)[a-z\d_-]{1,63}(?<!-)(?:\.(?!-)[a-z\d_-]{1,63}(?<!-))*$/;
const ADDRESS_LITERAL = /^\[(?:[\d.]+|ipv6:[\da-f:.]+)\]$/i;
const BARE_ADDRESS = /^([^\s"(),:;<>@]+)@([^\s"(),:;<>@]+)$/;
const NAME_AND_ADDRESS = /^("(?:[^"\\]|\\.)*"\s*|[^<>@]*)<([^<>]+)>$/s;
const QUOTED = /^"((?:[^"\\]|\\.)*)"$/s;
// The parser takes exponential time over nested comments, and quadratic time over one long entry of a list.
const LIST_ENTRY = /(?:"(?:[^"\\]|\\.)*"?|\([^)]*\)?|[^,;])+/gs;
const NESTED_COMMENT = /\([^)]*[(\\]/;

export const CONTROL_CHARACTER = /[^\P{Cc}\t]/u;

export function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text);
}

function quoteString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function joinAddress(local: string, domain: string): string | undefined {
  // Punycode takes quadratic time.
  if (domain.length > LONGEST_ENTRY) return undefined;
  let host = domain.toLowerCase();
  // `domainToASCII` parses a URL's host, so it would stop at "/" and decode "%".
  if (!isAscii(host) && !/[/\\?#%]/.test(host)) host = domainToASCII(domain);
  if (!HOST_NAME.test(host) && !ADDRESS_LITERAL.test(host)) return undefined;
  const email = `${local}@${host}`;
  return email.length <= LONGEST_ADDRESS ? email : undefined;
}

function named(email: string, name: string | null | undefined): Mailbox {
  const trimmed = name?.trim();
  return trimmed ? { email, name: trimmed } : { email };
}

function isQuickToParse(input: string): boolean {
  if (input.length > LONGEST_LIST || NESTED_COMMENT.test(input)) return false;
  return !input.match(LIST_ENTRY)?.some(({ length }) => length > LONGEST_ENTRY);
}

/** Whether the text is a list of addresses by RFC 5322, with none of the slips that `parseField` forgives. */
export function isWellFormedList(input: string): boolean {
  return isQuickToParse(input) && emailAddresses.parseAddressList({ input, strict: true }) !== null;
}

function parseByGrammar(input: string): Mailbox[] | undefined {
  if (!isQuickToParse(input)) return undefined;
  const options = { input, atInDisplayName: true };
  const parsed =
    emailAddresses.parseAddressList(options) ??
    // Outlook separates addresses with semicolons.
    emailAddresses.parseAddressList({ ...options, addressListSeparator: ";" });
  if (!parsed) return undefined;
  const mailboxes: Mailbox[] = [];
  for (const { local, domain, name } of parsed.flatMap((one) =>
    one.type === "group" ? one.addresses : one,
  )) {
    const plain = DOT_ATOM.test(local);
    if (!plain && !/^[ -;=?-~]+$/.test(local)) return undefined;
    const email = joinAddress(plain ? local : quoteString(local), domain);
    if (!email) return undefined;
    mailboxes.push(named(email, name));
  }
  return mailboxes.length > 0 ? mailboxes : undefined;
}

function parseText(text: string): Mailbox[] | undefined {
  const bare = BARE_ADDRESS.exec(text);
  if (bare) {
    const email = DOT_ATOM.test(bare[1]!) ? joinAddress(bare[1]!, bare[2]!) : undefined;
    return email ? [{ email }] : undefined;
  }
  // People leave `Acme (EU), Inc. <a@b>` unquoted, which the grammar would split or shorten.
  const single = NAME_AND_ADDRESS.exec(text);
  if (!single) return parseByGrammar(text);
  const [mailbox, ...others] = parseText(single[2]!.trim()) ?? [];
  if (!mailbox || others.length > 0) return undefined;
  const name = single[1]!.trim();
  return [named(mailbox.email, QUOTED.exec(name)?.[1]!.replace(/\\(.)/g, "$1") ?? name)];
}

function parseEntry(entry: unknown, field: string, refuse: Refuse): Mailbox[] {
  const isObject = typeof entry === "object" && entry !== null;
  const { email: text, name } = (isObject ? entry : { email: entry }) as { email?: unknown; name?: unknown };
  if (typeof text !== "string" || (name != null && typeof name !== "string")) {
    refuse(`"${field}" holds ${quote(entry)}. Give a string or { email, name }, with strings for both.`);
  }
  for (const part of [text, name ?? ""]) {
    if (CONTROL_CHARACTER.test(part)) {
      refuse(`${quote(part)} in "${field}" has a line break or a control character. Remove it.`);
    }
  }
  const parsed = parseText(text.trim());
  if (!parsed || (isObject && parsed.length > 1)) {
    refuse(
      `${quote(text)} in "${field}" is not an email address. Write it as ada@example.com or Ada <ada@example.com>.`,
    );
  }
  const mailboxes = name ? [named(parsed[0]!.email, name)] : parsed;
  if (mailboxes.some((mailbox) => (mailbox.name?.length ?? 0) > LONGEST_NAME)) {
    refuse(`a name in "${field}" has more than ${LONGEST_NAME} characters. Shorten it.`);
  }
  return mailboxes;
}

/** Whether an entry can be read without the grammar, which is a hundred times slower. */
function isPlainEntry(text: string): boolean {
  return text.length <= LONGEST_ENTRY && BARE_ADDRESS.test(NAME_AND_ADDRESS.exec(text)?.[2] ?? text);
}

export function parseField(list: unknown, field: string, refuse: Refuse): Mailbox[] {
  if (list == null || list === "") return [];
  const entries: unknown[] = Array.isArray(list) ? list : [list];
  let slowLength = 0;
  return entries.flatMap((entry) => {
    const text = (Object(entry) as { email?: unknown }).email ?? entry;
    if (typeof text === "string" && !isPlainEntry(text.trim())) slowLength += text.length;
    if (slowLength > LONGEST_LIST) {
      refuse(`"${field}" holds very long text. Give an array, with one plain address in each entry.`);
    }
    return parseEntry(entry, field, refuse);
  });
}

/**
 * Reads addresses in any form that an envelope takes. Throws `invalid_message` for one that is not valid.
 *
 * @example
 * ```ts
 * parseAddresses("Ada <ada@Example.com>"); // [{ email: "ada@example.com", name: "Ada" }]
 * ```
 */
export function parseAddresses(list: AddressList | undefined): Mailbox[] {
  return parseField(list, "address", (problem) => {
    throw new EmailError("invalid_message", `An address cannot be read: ${problem}`);
  });
}

/** `Name <address>`, with the name quoted where it has to be. */
export function formatMailbox({ email, name }: Mailbox): string {
  if (name === undefined) return email;
  return `${/[()<>[\]:;@\\,."]/.test(name) ? quoteString(name) : name} <${email}>`;
}

/** As `formatMailbox`, for a header: a name that is more than plain ASCII is encoded by RFC 2047. */
export function encodeMailbox({ email, name }: Mailbox): string {
  if (name === undefined) return email;
  if (!readsAsWritten(name)) return `${encodeWords(name).join(" ")} <${email}>`;
  return `${/[^\w ]| {2}/.test(name) ? quoteString(name) : name} <${email}>`;
}

export function domainOf({ email }: Mailbox): string {
  return email.slice(email.lastIndexOf("@") + 1);
}
