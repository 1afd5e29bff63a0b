import { EmailError } from "../core/errors.js";
import type { Receipt } from "../core/message.js";
import { tracingChannel } from "../runtime/index.js";
import { unwrap, type ReceiptOrError } from "./call-provider.js";

/** What the tracing channel `mountaineer-email:send` carries. It has no subject, body or attachment. */
export interface SendTrace {
  emailId: string | undefined;
  provider: string;
  result?: Receipt;
  error?: unknown;
}

const channel = tracingChannel<unknown, SendTrace>("mountaineer-email:send");

export async function traceSend(
  trace: SendTrace,
  send: () => Promise<ReceiptOrError>,
): Promise<ReceiptOrError> {
  if (!channel.hasSubscribers) return await send();
  try {
    return await (channel.tracePromise(
      async () => unwrap(await send()),
      trace,
    ) as unknown as Promise<Receipt>);
  } catch (error) {
    if (error instanceof EmailError) return error;
    throw error;
  }
}
