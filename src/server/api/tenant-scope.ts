// Holds a tenant's API key to that tenant. The routes know nothing of keys: this puts the key's tenant into each
// request once it has been validated. A route that is not listed here is refused, so a new one cannot leak.
import type { FastifyRequest } from "fastify";
import { EmailError, type PayloadIssue } from "../../core/errors.js";
import { badFields, Problem } from "./problem.js";

type Place = "nowhere" | "query" | "oneMessage" | "body" | "batch";

/** Where each operation takes its tenant. */
const PLACES: Readonly<Record<string, Place>> = {
  listEmails: "nowhere",
  renderEmail: "body",
  sendEmail: "body",
  sendEmailBatch: "batch",
  collectItem: "body",
  listMessages: "query",
  getMessage: "oneMessage",
  retryMessage: "oneMessage",
  cancelMessage: "oneMessage",
  retryMessages: "body",
  cancelMessages: "body",
  getOverview: "query",
  eraseAddress: "body",
  listSuppressions: "query",
  addSuppression: "body",
  removeSuppression: "query",
};

/** On a shared account, these would let a tenant send as someone else. */
const OPERATORS_FIELDS = ["from", "returnPath", "providerOptions"];

/** Sets the tenant, and gives the fields that its key may not set. */
function scope(given: unknown, tenant: string, path: PropertyKey[] = []): PayloadIssue[] {
  const fields = given as Record<string, unknown>;
  const issues = OPERATORS_FIELDS.filter((field) => fields[field] != null).map((field) => ({
    path: [...path, field],
    message: "A tenant's API key cannot set it",
  }));
  if ((fields.tenant ?? tenant) !== tenant)
    issues.push({ path: [...path, "tenant"], message: "This API key is another tenant's. Leave it out" });
  fields.tenant = tenant;
  return issues;
}

/** Some routes take `?tenant=`. On the others it would be ignored, and an erasure would reach every tenant's mail. */
export function refuseMisplacedTenant({ routeOptions, query }: FastifyRequest): void {
  const place = PLACES[routeOptions.schema?.operationId ?? ""];
  if ((place !== "body" && place !== "batch") || (query as { tenant?: unknown }).tenant === undefined) return;
  const where = place === "batch" ? "each message" : "the body";
  throw new Problem(400, "invalid_request", `This route does not read ?tenant=. Give "tenant" in ${where}.`);
}

export function holdToTenant(
  { routeOptions, query, body, validationError }: FastifyRequest,
  tenant: string,
): void {
  const place = PLACES[routeOptions.schema?.operationId ?? ""];
  if (!place) throw new Problem(403, "forbidden", "A tenant's API key cannot use this route.");
  // A route that gets its request's faults only answers with them.
  if (place === "nowhere" || validationError) return;
  const issues =
    place === "batch"
      ? (body as { messages: unknown[] }).messages.flatMap((one, index) =>
          scope(one, tenant, ["messages", index]),
        )
      : scope(place === "body" ? body : query, tenant);
  if (issues.length === 0) return;
  if (place === "oneMessage")
    throw new EmailError("unknown_message", "The outbox has no message with this id.");
  const { message, extras } = badFields("forbidden", issues);
  throw new Problem(403, "forbidden", message, extras);
}
