import type { FastifyInstance } from "fastify";
import { z } from "zod/v4";
import type { Envelope, FilledOutEmail } from "../../../core/message.js";
import { toEml } from "../../../delivery/index.js";
import { isDateHeader } from "../../../delivery/message/header-lines.js";
import { formatMailDate } from "../../../delivery/message/headers.js";
import { withoutRecipients } from "../../../outbox/addresses.js";
import { stableEnvelope } from "../../../outbox/stable-envelope.js";
import type { OutboxMessage } from "../../../outbox/types.js";
import type { PanelHost, WithOutbox } from "../host.js";
import { toJsonPayload } from "../json.js";
import { findLeftOut } from "../left-out.js";
import { notFound, PanelError, parseInput } from "../problems.js";
import type { ShownMessage } from "../protocol.js";
import { envelopeHeaders, headersOf, IdQuery, sendEml, showMessage } from "../shown-message.js";

/** `attemptCount` is what the page showed when the operator decided. */
const RetryBody = z.object({ id: z.string(), attemptCount: z.int().optional() });

/** The envelope with the sender and recipients that the provider was given. */
function addressedAsSent({
  envelope,
  sentEnvelope,
  suppressedRecipients,
  erasedAt,
}: OutboxMessage): Envelope {
  if (sentEnvelope) return { ...envelope, cc: undefined, bcc: undefined, ...sentEnvelope };
  // An erased message may have nobody left in `to`, which is no envelope to parse.
  return erasedAt ? envelope : (withoutRecipients(envelope, suppressedRecipients) ?? envelope);
}

/** A message gets its Date as it leaves, unless it has one of its own. */
function datedAsSent(email: FilledOutEmail, { sentAt, attempts }: OutboxMessage): FilledOutEmail {
  const time = sentAt ?? attempts.findLast(({ provider }) => provider)?.startedAt;
  if (!time || Object.entries(email.headers).some(isDateHeader)) return email;
  return { ...email, headers: { Date: formatMailDate(time), ...email.headers } };
}

function asSent(message: OutboxMessage): { email: FilledOutEmail; envelope: Envelope } {
  const { id, email } = message;
  if (!email) throw notFound("This message has not been rendered, is sensitive, or has lost its content.");
  return {
    email: datedAsSent(email, message),
    envelope: stableEnvelope(id, addressedAsSent(message), email),
  };
}

/** One message of the outbox. */
export function addMessageRoutes(server: FastifyInstance, host: PanelHost, withOutbox: WithOutbox): void {
  async function find(id: string): Promise<OutboxMessage> {
    const message = await withOutbox((outbox) => outbox.get(id));
    if (message) return message;
    throw notFound("The outbox has no message with this id.");
  }

  server.get("/-/api/outbox/message", async (request) => {
    const message = await find(parseInput(IdQuery, request.query).id);
    const { email, envelope, sentEnvelope: _shownAsHeaders, payload, ...rest } = message;
    const tags = Object.entries(envelope.tags ?? {}).map(([name, value]) => [`Tag ${name}`, value]);
    return {
      ...rest,
      payload: toJsonPayload(payload),
      envelope: [...envelopeHeaders(addressedAsSent(message)), ...tags],
      leftOut: await withOutbox((outbox) =>
        Promise.all(message.suppressedRecipients.map((address) => findLeftOut(outbox, message, address))),
      ),
      hasMail: email !== undefined,
    };
  });

  server.get("/-/api/outbox/mail", async (request): Promise<ShownMessage> => {
    const { id, client } = parseInput(IdQuery, request.query);
    const { email, envelope } = asSent(await find(id));
    return showMessage(email, { app: await host.app(), client, headers: headersOf(email, envelope) });
  });

  server.get("/-/api/outbox/eml", async (request, reply) => {
    const { email, envelope } = asSent(await find(parseInput(IdQuery, request.query).id));
    return sendEml(reply, await toEml(email, envelope));
  });

  server.post("/-/api/outbox/retry", async (request) => {
    const { id, attemptCount } = parseInput(RetryBody, request.body);
    const message = await find(id);
    if (message.inDoubt && attemptCount !== undefined && attemptCount !== message.attemptCount) {
      throw new PanelError(
        409,
        "invalid_state",
        "Nothing was retried: the message has been tried meanwhile, and may have been sent. Look at its attempts first.",
      );
    }
    return withOutbox((outbox) => outbox.retry(id));
  });

  server.post("/-/api/outbox/cancel", (request) => {
    const { id } = parseInput(IdQuery, request.body);
    return withOutbox((outbox) => outbox.cancel(id));
  });
}
