import { STATUS_CODES } from "node:http";
import type { z } from "zod";
import { DeliveryError, EmailError, nameEmail } from "../../core/errors.js";
import type { DeliveryOutcome, EmailErrorCode, PayloadIssue } from "../../core/errors.js";
import type { ProblemDocument } from "./schemas/responses.js";

export type ProblemCode =
  | EmailErrorCode
  | "invalid_request"
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "rate_limited"
  | "unavailable"
  | "internal_error";

interface ProblemExtras {
  issues?: readonly PayloadIssue[];
  outcome?: DeliveryOutcome;
  retryAfterMs?: number;
}

/** A failure whose message may be shown to the caller. Paths of `issues` start at the request's body. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: ProblemCode,
    detail: string,
    readonly extras: ProblemExtras = {},
  ) {
    super(detail);
  }

  /** An RFC 9457 problem document. Its `type` is `about:blank`, so its `title` is the status's own phrase. */
  toDocument(): z.output<typeof ProblemDocument> {
    return {
      type: "about:blank",
      title: STATUS_CODES[this.status] ?? "Error",
      status: this.status,
      detail: this.message,
      code: this.code,
      issues: this.extras.issues?.slice(0, MOST_ISSUES).map(toFieldIssue),
      outcome: this.extras.outcome,
    };
  }
}

const MOST_ISSUES = 1000;
const ISSUES_IN_DETAIL = 3;

/** `pointer` is the same place as a JSON Pointer, which is how RFC 9457 names a field. */
function toFieldIssue({ path, message }: PayloadIssue) {
  const steps = path.map((step) => (typeof step === "number" ? step : String(step)));
  const pointer = steps.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`);
  return { path: steps, pointer: pointer.join(""), message };
}

export function issuesUnder(path: readonly PropertyKey[], issues: readonly PayloadIssue[]): PayloadIssue[] {
  return issues
    .slice(0, MOST_ISSUES)
    .map((issue) => ({ path: [...path, ...issue.path], message: issue.message }));
}

export function badFields(code: ProblemCode, issues: readonly PayloadIssue[]): Problem {
  const named = issues
    .slice(0, ISSUES_IN_DETAIL)
    .map(({ path, message }) => `${path.map(String).join(".") || "body"}: ${message.replace(/\.$/, "")}`);
  if (issues.length >= MOST_ISSUES) named.push("and many more");
  else if (issues.length > named.length) named.push(`and ${issues.length - named.length} more`);
  return new Problem(400, code, `The request is not valid. ${named.join("; ")}.`.replace(/\?\.$/, "?"), {
    issues,
  });
}

const STATUSES: Record<EmailErrorCode, number> = {
  invalid_payload: 400,
  invalid_message: 400,
  invalid_link: 400,
  expired_link: 410,
  unknown_email: 404,
  unknown_message: 404,
  unknown_tenant: 404,
  expired: 410,
  idempotency_conflict: 409,
  invalid_state: 409,
  limit_exceeded: 413,
  unsupported_feature: 422,
  cancelled: 422,
  view_not_found: 500,
  render_failed: 500,
  render_timeout: 500,
  invalid_config: 500,
  delivery_failed: 502,
  aborted: 503,
  storage_failed: 503,
  tenant_unavailable: 503,
};

const SEE_LOG = "The server's log has the cause.";

/** Some errors quote the application's own exceptions, source files or database, which stay on the server. */
export function publicMessage({
  code,
  message,
  emailId,
}: Pick<EmailError, "code" | "message" | "emailId">): string {
  if (code === "storage_failed") return `The outbox's database failed. Try again. ${SEE_LOG}`;
  if (code === "tenant_unavailable") return `The tenant could not be loaded. Try again. ${SEE_LOG}`;
  if (code === "render_failed" || code === "view_not_found")
    return `${nameEmail(emailId)} could not be rendered. ${SEE_LOG}`;
  return message;
}

function fromEmailError(error: EmailError): Problem {
  if (error instanceof DeliveryError) {
    const { outcome, retryAfterMs } = error;
    return new Problem(outcome === "retryable" ? 503 : STATUSES[error.code], error.code, error.message, {
      outcome,
      retryAfterMs,
    });
  }
  const root = error.code === "invalid_payload" ? ["payload"] : [];
  return new Problem(STATUSES[error.code] ?? 500, error.code, publicMessage(error), {
    issues: error.issues && issuesUnder(root, error.issues),
  });
}

const CODES_OF_STATUSES: Record<number, ProblemCode> = {
  401: "unauthorized",
  404: "not_found",
  413: "limit_exceeded",
  429: "rate_limited",
};

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof EmailError) return fromEmailError(error);
  // Fastify, its plugins and a host's hooks mark the caller's faults with a `statusCode`.
  if (error instanceof Error && "statusCode" in error && typeof error.statusCode === "number") {
    const status = error.statusCode;
    if (status >= 400 && status < 500)
      return new Problem(status, CODES_OF_STATUSES[status] ?? "invalid_request", error.message);
  }
  return new Problem(500, "internal_error", `The request failed. ${SEE_LOG}`);
}
