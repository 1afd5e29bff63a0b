import type { FastifyRequest } from "fastify";
import type { z } from "zod";
import type { EmailApp } from "../../../app/email-app.js";
import { collect, mapInOrder } from "../../../core/map-in-order.js";
import type { Outbox } from "../../../outbox/types.js";
import { checkMessages, namingBadFields, shapeProblem, type Locate, type Submission } from "../bad-fields.js";
import { DirectSender } from "../direct-sender.js";
import { explainAndLog } from "../error-handler.js";
import type { Metrics } from "../metrics.js";
import { operation } from "../openapi/operation.js";
import { toRequestedMessage, type RequestedMessage } from "../requested-message.js";
import { badFields } from "../problem.js";
import { BatchBody, CollectBody, IdParameter, SendBody, SendHeaders } from "../schemas/requests.js";
import { Enqueued, EnqueuedBatch, Receipt, SentBatch } from "../schemas/responses.js";
import type { ZodScope } from "../validation.js";

const SENDS_AT_ONCE = 8;

const inBody: Locate = () => [];
const inBatch: Locate = (index) => ["messages", index];

type BatchResult = z.output<typeof SentBatch>["messages"][number];

function idempotencyKeyOf(request: {
  headers: z.output<typeof SendHeaders>;
  body: Pick<SendBody, "idempotencyKey">;
}): string | undefined {
  const key = request.headers["idempotency-key"];
  if (key === undefined || (request.body.idempotencyKey ?? key) === key) return key;
  const message = "It differs from the Idempotency-Key header. Give only one of them";
  throw badFields("invalid_request", [{ path: ["idempotencyKey"], message }]);
}

/** With no outbox a message is sent at once, so these could only be ignored. */
function refuseOutboxFields(bodies: readonly SendBody[], locate: Locate): void {
  const issues = bodies.flatMap((body, index) =>
    (["key", "expiresAt"] as const)
      .filter((field) => body[field] !== undefined)
      .map((field) => ({
        path: [...locate(index), field],
        message: "It needs an outbox, and this server has none",
      })),
  );
  if (issues.length > 0) throw badFields("invalid_request", issues);
}

function addCollectRoute(scope: ZodScope, app: EmailApp, outbox: Outbox): void {
  const route = operation("emails", "collectItem", "Add an item to a digest, or open one", {
    params: IdParameter,
    headers: SendHeaders,
    body: CollectBody,
    response: { 202: Enqueued },
  });
  scope.post("/emails/:id/collect", route, async (request, reply) => {
    const { item, windowMs, maxItems, ...body } = request.body;
    // The item is put into a payload of its own, as only the email's schema knows which of its strings are dates or
    // bytes.
    const alone = { ...body, sendAt: undefined, payload: { ...body.payload, items: [item] } };
    const {
      email,
      payload: whole,
      envelope,
      ...options
    } = toRequestedMessage(app.email(request.params.id), alone, idempotencyKeyOf(request));
    const { items, ...payload } = whole as { items: unknown[] };
    if (body.payload && "items" in body.payload)
      throw badFields("invalid_request", [
        { path: ["payload", "items"], message: 'Give one at a time, as "item"' },
      ]);
    const digest = await outbox.collect(email, items[0], envelope, {
      ...options,
      key: body.key,
      windowMs,
      maxItems,
      payload,
    });
    return reply.code(202).send(digest);
  });
}

export function addSendRoutes(
  scope: ZodScope,
  app: EmailApp,
  outbox: Outbox | undefined,
  metrics: Metrics,
): void {
  const direct = new DirectSender(app);
  if (outbox) addCollectRoute(scope, app, outbox);

  /** The document has only the answer that this server gives, so that a generated client has one type for it. */
  function responses<Stored, Sent>(stored: Stored, sent: Sent): { 200: Sent; 202: Stored } {
    return (outbox ? { 202: stored } : { 200: sent }) as { 200: Sent; 202: Stored };
  }

  /** Refuses a request of the wrong shape, and reads its messages. `keyAt` gives the default idempotency key of each. */
  async function readSubmission(
    { params, validationError }: FastifyRequest<{ Params: { id: string } }>,
    bodies: SendBody[],
    locate: Locate,
    keyAt: (index: number) => string | undefined,
  ): Promise<Submission> {
    const email = app.email(params.id);
    if (validationError) throw await shapeProblem(validationError, email, bodies, locate);
    if (!outbox) refuseOutboxFields(bodies, locate);
    const messages = bodies.map((body, index) => toRequestedMessage(email, body, keyAt(index)));
    return { app, email, messages, locate };
  }

  async function sendOneOfMany(message: RequestedMessage, request: FastifyRequest): Promise<BatchResult> {
    try {
      const receipt = await direct.send(message, request);
      metrics.countAccepted(message.email, 1);
      return { receipt };
    } catch (error) {
      return { problem: explainAndLog(error, request).toDocument() };
    }
  }

  const parts = { params: IdParameter, headers: SendHeaders };
  const send = operation("emails", "sendEmail", "Send one message", {
    ...parts,
    body: SendBody,
    response: responses(Enqueued, Receipt),
  });
  scope.post("/emails/:id/send", { ...send, attachValidation: true }, async (request, reply) => {
    const submission = await readSubmission(request, [request.body], inBody, () => idempotencyKeyOf(request));
    const message = submission.messages[0]!;
    const answer = await namingBadFields<z.output<typeof Enqueued | typeof Receipt>>(submission, () =>
      outbox
        ? outbox.enqueue(message.email, message.payload, message.envelope, message)
        : direct.send(message, request),
    );
    metrics.countAccepted(message.email, 1);
    return reply.code(outbox ? 202 : 200).send(answer);
  });

  const summary = "Send up to 1,000 messages, unless any of them is not valid";
  const batch = operation("emails", "sendEmailBatch", summary, {
    ...parts,
    body: BatchBody,
    response: responses(EnqueuedBatch, SentBatch),
  });
  scope.post("/emails/:id/batch", { ...batch, attachValidation: true }, async (request, reply) => {
    const key = request.headers["idempotency-key"];
    const keyAt = (index: number) => key && `${key}/${index}`;
    const submission = await readSubmission(request, request.body?.messages, inBatch, keyAt);
    const { email, messages } = submission;
    if (outbox) {
      const stored = await namingBadFields(submission, () => outbox.enqueueMany(messages));
      metrics.countAccepted(email.id, stored.length);
      return reply.code(202).send({ messages: stored });
    }
    await checkMessages(submission);
    const results = mapInOrder(messages, SENDS_AT_ONCE, (message) => sendOneOfMany(message, request));
    return reply.code(200).send({ messages: await collect(results) });
  });
}
