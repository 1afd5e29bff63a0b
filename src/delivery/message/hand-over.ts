import type { Envelope } from "../../core/message.js";
import { sha256 } from "../../runtime/index.js";
import { refuser } from "../errors.js";
import type { HookMessage } from "../types.js";
import { parseEnvelope, parseMessageId, type ParsedEnvelope } from "./envelope.js";
import { keepParsed, keptParsed } from "./parsed.js";
import { withThreadHeaders } from "./thread.js";

/** Resend takes no longer key. */
const LONGEST_READABLE_KEY = 256;

/**
 * Prefixes a key with the tenant. Two tenants may share an account, and equal keys must not count there as a repeat.
 */
export function keyOfTenant(tenant: string | undefined, key: string): string {
  if (tenant === undefined) return key;
  const scoped = `tenant:${encodeURIComponent(tenant)}:${key}`;
  if (scoped.length <= LONGEST_READABLE_KEY) return scoped;
  return `tenant:${sha256(scoped, "base64url")}`;
}

/** What the Message-ID is made from: the envelope's `messageId`, else the email's header, else `fallback`. */
export function messageKeyOf({ email, envelope }: HookMessage, fallback: string): string {
  const header = Object.entries(email.headers).find(([name]) => name.toLowerCase() === "message-id");
  return envelope.messageId ?? header?.[1] ?? fallback;
}

/** Gives the message a whole Message-ID. A `key` with no domain takes the sender's. */
export function withMessageId(message: HookMessage, key: string): HookMessage {
  const { envelope, emailId } = message;
  const parsed = parseEnvelope(envelope, emailId);
  const messageId = parseMessageId(key, parsed.from, refuser("invalid_message", emailId));
  if (messageId === envelope.messageId) return message;
  return { ...message, envelope: keepParsed({ ...envelope, messageId }, { ...parsed, messageId }) };
}

/** A copy with a key that we made, which needs no check. So the rest of the envelope is not parsed again. */
export function withIdempotencyKey(envelope: Envelope, idempotencyKey: string): Envelope {
  const parsed = keptParsed<ParsedEnvelope>(envelope);
  const copy = { ...envelope, idempotencyKey };
  return parsed ? keepParsed(copy, { ...parsed, idempotencyKey }) : copy;
}

/**
 * Turns a thread and a tenant into what every provider knows: headers, and an idempotency key. This comes after the
 * hooks, as they may change the sender.
 */
export function forProvider(message: HookMessage): HookMessage {
  const { envelope, emailId, tenant } = message;
  if (message.email.threadKey === undefined && tenant === undefined) return message;
  const { threadKey, tenant: _tenant, ...email } = message.email;
  email.headers = withThreadHeaders(
    email.headers,
    { threadKey, tenant },
    parseEnvelope(envelope, emailId).from,
  );
  // `memory()` reads the tenant for the test matchers. It is not enumerable, so other providers never pass it on.
  if (tenant !== undefined) Object.defineProperty(email, "tenant", { value: tenant });
  const { idempotencyKey: key } = envelope;
  const isScoped = tenant !== undefined && key !== undefined;
  return {
    ...message,
    email,
    envelope: isScoped ? withIdempotencyKey(envelope, keyOfTenant(tenant, key)) : envelope,
  };
}
