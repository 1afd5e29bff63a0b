export * from "./public.js";
export { attachmentIssues } from "./message/prepare.js";
export { maySendAgain } from "./send-again.js";
export { formatMailbox } from "./message/address.js";
export { checkSendable } from "./capabilities.js";
export { Dispatcher, type Delivery, type QueuedDelivery } from "./dispatcher.js";
export { NO_SENDER_YET, Router } from "./router.js";
export { parseEnvelope, type ParsedEnvelope } from "./message/envelope.js";
export { toEml } from "./message/mime.js";
