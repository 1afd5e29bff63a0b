import type { z } from "zod";
import { EmailError } from "../../../core/errors.js";
import { parseAddresses } from "../../../delivery/message/address.js";
import type { AttemptError, MessageSummary, Outbox, OutboxMessage } from "../../../outbox/types.js";
import { operation } from "../openapi/operation.js";
import { publicMessage } from "../problem.js";
import { EraseBody, FilterBody, IdParameter, MessageQuery, TenantQuery } from "../schemas/requests.js";
import * as responses from "../schemas/responses.js";
import type { ZodScope } from "../validation.js";

function withPublicError<Item extends { error?: AttemptError }>(item: Item, emailId: string): Item {
  if (!item.error) return item;
  return { ...item, error: { code: item.error.code, message: publicMessage({ ...item.error, emailId }) } };
}

function summarise(message: MessageSummary): z.output<typeof responses.MessageSummary> {
  return responses.MessageSummary.parse(withPublicError(message, message.emailId));
}

/** The schema leaves out the payload and the body, which may hold a password reset's link. */
function detail(message: OutboxMessage): z.output<typeof responses.Message> {
  const attempts = message.attempts.map((attempt) => withPublicError(attempt, message.emailId));
  const [sender] = parseAddresses((message.sentEnvelope ?? message.envelope).from || undefined);
  return responses.Message.parse({
    ...withPublicError(message, message.emailId),
    from: sender?.email,
    attempts,
  });
}

export function addMessageRoutes(scope: ZodScope, outbox: Outbox): void {
  scope.get(
    "/messages",
    operation("messages", "listMessages", "List messages", {
      querystring: MessageQuery,
      response: { 200: responses.MessagePage },
    }),
    async ({ query }) => {
      const { items, nextCursor } = await outbox.list(query);
      return { items: items.map(summarise), nextCursor };
    },
  );

  scope.get(
    "/messages/:id",
    operation("messages", "getMessage", "Get a message's status, attempts and events", {
      params: IdParameter,
      querystring: TenantQuery,
      response: { 200: responses.Message },
    }),
    async ({ params, query }) => {
      const message = await outbox.get(params.id, query);
      if (!message) throw new EmailError("unknown_message", "The outbox has no message with this id.");
      return detail(message);
    },
  );

  const change = {
    params: IdParameter,
    querystring: TenantQuery,
    response: { 200: responses.MessageSummary },
  };

  scope.post(
    "/messages/:id/retry",
    operation("messages", "retryMessage", "Queue a message again", change),
    async ({ params, query }) => summarise(await outbox.retry(params.id, query)),
  );

  scope.post(
    "/messages/:id/cancel",
    operation("messages", "cancelMessage", "Cancel a message that is not yet sent", change),
    async ({ params, query }) => summarise(await outbox.cancel(params.id, query)),
  );

  const changeMany = { body: FilterBody, response: { 200: responses.Count } };

  scope.post(
    "/messages/retry",
    operation(
      "messages",
      "retryMessages",
      "Queue again the messages that match, by default the failed ones",
      changeMany,
    ),
    ({ body }) => outbox.retryMany(body),
  );

  scope.post(
    "/messages/cancel",
    operation(
      "messages",
      "cancelMessages",
      "Cancel the messages that match, such as the one under a key",
      changeMany,
    ),
    ({ body }) => outbox.cancelMany(body),
  );

  // The address is in the body, which keeps it out of access logs.
  scope.post(
    "/erase",
    operation("messages", "eraseAddress", "Erase an address and its mail", {
      body: EraseBody,
      response: { 200: responses.Count },
    }),
    ({ body }) => outbox.erase(body),
  );
}
