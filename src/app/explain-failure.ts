import { EmailError, messageOf, nameEmail } from "../core/errors.js";

const JSX_REMEDY =
  '. Set "jsx": "react-jsx" in a tsconfig.json that includes this file, or import React from "react" in it.';

/** JSX that is compiled in the classic way reads a `React` that the file may not import. */
const remedyFor = (cause: unknown): string => (messageOf(cause) === "React is not defined" ? JSX_REMEDY : "");

/** Turns whatever a render threw into an `EmailError` that names the email and the place in the user's source. */
export async function explainFailure(thrown: unknown, emailId: string | undefined): Promise<EmailError> {
  const known = thrown instanceof EmailError ? thrown : undefined;
  if (known?.location || (known && known.code !== "render_failed")) return known;

  const cause = known ? (known.cause ?? known) : thrown;
  // Source maps are read only after a failure. Where that code cannot load, the error goes without its place.
  const stack = await import("../loader/stack/locate-error.js").catch(() => undefined);
  const location = stack?.locateError(cause);
  const isNamed = known !== undefined && known.emailId === emailId;
  if (isNamed && !location) return known;
  const failure = isNamed ? known.message : `${nameEmail(emailId)} failed to render: ${messageOf(thrown)}`;
  const summary = failure + remedyFor(cause);
  const message = location ? `${summary}\n  at ${stack!.formatLocation(location)}` : summary;
  return new EmailError("render_failed", message, { cause, emailId, location });
}
