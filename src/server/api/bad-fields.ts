import type { EmailApp } from "../../app/email-app.js";
import { internalsOf } from "../../app/internals.js";
import type { MountedEmail } from "../../app/mounted-email.js";
import { EmailError, type PayloadIssue } from "../../core/errors.js";
import { isRecord } from "../../core/objects.js";
import { attachmentIssues } from "../../delivery/message/prepare.js";
import type { RequestedMessage } from "./requested-message.js";
import { badFields, issuesUnder, Problem, type ProblemCode } from "./problem.js";
import { MOST_IN_BATCH } from "./schemas/requests.js";

/** Where the message at an index stands in the request's body. */
export type Locate = (index: number) => PropertyKey[];

/** The messages of one request to the send or the batch route. */
export interface Submission {
  app: EmailApp;
  email: MountedEmail;
  messages: RequestedMessage[];
  locate: Locate;
}

async function payloadIssues(email: MountedEmail, payload: unknown): Promise<PayloadIssue[]> {
  try {
    await email.validate(payload);
    return [];
  } catch (error) {
    if (error instanceof EmailError && error.issues) return issuesUnder(["payload"], error.issues);
    throw error;
  }
}

/**
 * The faults of an envelope. The controller or tenant may name a sender, so a missing one counts only if the send has
 * in fact failed for it, with `refusal`.
 */
function envelopeIssues(
  app: EmailApp,
  { email, envelope }: RequestedMessage,
  refusal?: Error,
): PayloadIssue[] {
  const { issues = [] } = internalsOf(app).router.readEnvelope(envelope, email);
  return issues.filter(
    ({ path, message }) =>
      path[0] !== "from" || envelope.from !== undefined || refusal?.message.includes(message),
  );
}

/** Throws one problem that names every bad field of every message. */
export async function checkMessages(
  { app, email, messages, locate }: Submission,
  refusal?: Error,
): Promise<void> {
  const issues: PayloadIssue[][] = [];
  let code: ProblemCode = "invalid_message";
  for (const [index, message] of messages.entries()) {
    const inPayload = await payloadIssues(email, message.payload);
    if (inPayload.length > 0) code = "invalid_payload";
    issues.push(
      issuesUnder(locate(index), [
        ...inPayload,
        ...envelopeIssues(app, message, refusal),
        ...attachmentIssues(message.attachments, message.email),
      ]),
    );
  }
  if (issues.some(({ length }) => length > 0)) throw badFields(code, issues.flat());
}

/**
 * Runs `accept`, which stops at the first fault. Only if it fails are the messages checked again, to list every fault.
 */
export async function namingBadFields<Result>(
  submission: Submission,
  accept: () => Promise<Result>,
): Promise<Result> {
  // Without an outbox, these faults would show only after the render.
  if (submission.messages.some(({ attachments, email }) => attachmentIssues(attachments, email).length > 0))
    await checkMessages(submission);
  try {
    return await accept();
  } catch (error) {
    if (error instanceof EmailError && (error.code === "invalid_payload" || error.code === "invalid_message"))
      await checkMessages(submission, error);
    throw error;
  }
}

/** Adds the faults of its payloads to those of a body of the wrong shape, so that the caller learns all at once. */
export async function shapeProblem(
  refusal: Error,
  email: MountedEmail,
  messages: unknown,
  locate: Locate,
): Promise<Error> {
  if (!(refusal instanceof Problem) || !Array.isArray(messages) || messages.length > MOST_IN_BATCH)
    return refusal;
  const issues = [refusal.extras.issues ?? []];
  for (const [index, message] of (messages as unknown[]).entries()) {
    if (!isRecord(message)) continue;
    issues.push(issuesUnder(locate(index), await payloadIssues(email, email.fromJson(message.payload))));
  }
  return badFields(refusal.code, issues.flat());
}
