import { parseIcalEvent } from "../../core/message-calendar.js";
import { toBuffer } from "../../core/message-forms.js";
import type { PayloadIssue } from "../../core/errors.js";
import type { Attachment, AttachmentInput, FilledOutEmail } from "../../core/message.js";
import { isRecord } from "../../core/objects.js";
import { CONTROL_CHARACTER, parseField } from "./address.js";
import { withEmailDefaults } from "./defaults.js";
import { parseEnvelope, parseMessageId, type ParsedEnvelope } from "./envelope.js";
import { quote, refuser, type Refuse } from "../errors.js";
import { parseHeaders } from "./headers.js";
import { Issues, keptParsed } from "./parsed.js";
import { checkThreadKey, withThreadHeaders } from "./thread.js";
import type { OutgoingMessage } from "../types.js";

export type Content = Pick<
  FilledOutEmail,
  "subject" | "html" | "text" | "headers" | "attachments" | "icalEvent"
>;

/** A valid message, with its addresses parsed and its files as bytes. `defineProvider` gives one to `send`. */
export interface PreparedMessage extends Content, ParsedEnvelope {
  emailId: string | undefined;
}

const LONGEST_FILE_NAME = 255;
/** Postfix cuts a header off at about this size. */
const LONGEST_HEADERS = 100_000;
const MEDIA_TYPE = /^(?!multipart\/)[\w!#$&^.+-]+\/[\w!#$&^.+-]+(?: *;[ -~]{0,500})?$/i;
const CONTENT_ID = /^[!-;=?-~]{1,250}$/;

type AttachmentLabels = Omit<AttachmentInput, "content">;

/** Checks all that an attachment's headers are written from. A caller's file may leave its type to its name. */
function checkLabels({ filename, contentType, cid }: AttachmentLabels, refuse: Refuse): void {
  if (typeof filename !== "string" || !filename.trim() || filename.length > LONGEST_FILE_NAME) {
    refuse(`an attachment is named ${quote(filename)}. Give a name of 1 to ${LONGEST_FILE_NAME} characters.`);
  }
  const named = `the attachment ${quote(filename)}`;
  if (CONTROL_CHARACTER.test(filename)) {
    refuse(`${named} has a line break or a control character in its name. Remove it.`);
  }
  if (contentType !== undefined && (typeof contentType !== "string" || !MEDIA_TYPE.test(contentType))) {
    refuse(`${named} has ${quote(contentType)} as its contentType. Give one such as "application/pdf".`);
  }
  if (cid != null && (typeof cid !== "string" || !CONTENT_ID.test(cid))) {
    refuse(`${named} has ${quote(cid)} as its cid. Use ASCII with no spaces or angle brackets.`);
  }
}

/** The faults of a caller's files that can be known before the email is rendered. */
export function attachmentIssues(files: readonly AttachmentLabels[] = [], emailId?: string): PayloadIssue[] {
  const issues = new Issues(emailId);
  for (const [index, file] of files.entries())
    issues.at(["attachments", index], (refuse) => checkLabels(file, refuse));
  return issues.list;
}

function parseAttachment(attachment: Attachment, refuse: Refuse): Attachment {
  if (!isRecord(attachment)) refuse(`"attachments" holds ${quote(attachment)}. Give { filename, content }.`);
  const { filename, content, contentType = "", cid } = attachment as Partial<Attachment> & AttachmentLabels;
  checkLabels({ filename, contentType, cid }, refuse);
  return { filename, content: bytesOf(content, filename, refuse), contentType, ...(cid && { cid }) };
}

function bytesOf(content: unknown, filename: string, refuse: Refuse): Buffer {
  // What JSON makes of a Buffer, as when an email has passed through a queue.
  if (isRecord(content) && content.type === "Buffer" && Array.isArray(content.data))
    return Buffer.from(content.data as number[]);
  // Any other object here would make nodemailer read a file or a URL.
  if (typeof content !== "string" && !ArrayBuffer.isView(content))
    refuse(`the attachment ${quote(filename)} has no bytes. Give its content as a Buffer.`);
  return toBuffer(content);
}

function checkHeaderSize(subject: string, fields: object, what: string, emailId: string | undefined): void {
  const texts = Object.entries(fields)
    .flat()
    .filter((text) => typeof text === "string");
  const length = texts.reduce((sum, text) => sum + text.length, subject.length);
  if (length <= LONGEST_HEADERS) return;
  const refuse = refuser("limit_exceeded", emailId);
  refuse(`${what} have ${length} characters, and the limit is ${LONGEST_HEADERS}. Shorten them.`);
}

/** Validates a rendered email, unless the dispatcher has and it is unchanged. Throws `invalid_message`. */
export function prepareContent(email: FilledOutEmail, emailId?: string): Content {
  const kept = keptParsed<Content>(email);
  if (kept) return kept;
  const refuse: Refuse = refuser("invalid_message", emailId);
  if (!isRecord(email) || typeof email.subject !== "string") {
    refuse("it is not a rendered email with a subject. Pass the awaited result of render().");
  }
  const { subject, html = "", text = "", headers = {}, attachments = [] } = email as Partial<Content>;
  if (typeof html !== "string" || typeof text !== "string" || html + text === "") {
    refuse(`it has no body. Give "html" and "text" as strings.`);
  }
  if (!isRecord(headers)) refuse(`"headers" is not an object. Write it as { "X-Name": "value" }.`);
  if (!Array.isArray(attachments)) refuse(`"attachments" is not an array. Give a list of files.`);
  checkHeaderSize(subject!, headers, "its subject and headers", emailId);
  checkThreadKey(email.threadKey, refuse);
  return {
    subject: subject!.replace(/[\r\n]+/g, " "),
    html,
    text,
    headers: parseHeaders(headers, refuse),
    attachments: attachments.map((attachment) => parseAttachment(attachment, refuse)),
    ...(email.icalEvent != null && { icalEvent: parseIcalEvent(email.icalEvent, refuse) }),
  };
}

/** Joins the parsed envelope and the parsed email into what a provider translates. Throws `invalid_message`. */
export function prepareMessage({ email, envelope, emailId }: OutgoingMessage): PreparedMessage {
  const parsed = parseEnvelope(withEmailDefaults(envelope, email), emailId);
  const message = { emailId, ...parsed, ...prepareContent(email, emailId) };
  checkHeaderSize("", message.tags, "its tags", emailId);
  const refuse = refuser("invalid_message", emailId);
  message.headers = { ...withThreadHeaders(message.headers, email, message.from) };
  // A controller can set Message-ID and Reply-To only as headers, while the HTTP APIs take them only as fields.
  for (const [name, value] of Object.entries(message.headers)) {
    const lowerCase = name.toLowerCase();
    if (lowerCase === "message-id") message.messageId ??= parseMessageId(value, message.from, refuse);
    else if (lowerCase !== "reply-to") continue;
    else if (message.replyTo.length === 0) message.replyTo = parseField(value, name, refuse);
    delete message.headers[name];
  }
  return message;
}

const base64Bytes = (bytes: number): number => Math.ceil(bytes / 3) * 4;

/** The size of the bodies and of the attachments as base64. */
export function encodedBytes({
  html = "",
  text = "",
  attachments,
  icalEvent,
}: Pick<Content, "attachments"> & Partial<Content>): number {
  const bodies = Buffer.byteLength(html) + Buffer.byteLength(text);
  // MIME holds an invitation twice: as a body, and as a file.
  const invitation = icalEvent ? 2 * base64Bytes(Buffer.byteLength(icalEvent.content)) : 0;
  return attachments.reduce((sum, { content }) => sum + base64Bytes(content.length), bodies + invitation);
}
