import type { EnvelopeDefaults, EnvelopeInput, FilledOutEmail } from "../core/message.js";
import { toEml } from "../delivery/index.js";
import { internalsOf } from "./internals.js";

/** What the email's tenant, or else the app, gives to an envelope. */
export async function senderFor(app: object, { tenant }: FilledOutEmail): Promise<EnvelopeDefaults> {
  const { router, tenants } = internalsOf(app);
  return router.senderOf(tenant === undefined ? undefined : await tenants.get(tenant));
}

/** The `.eml` file of an email that `app` rendered, with the sender that it would have if it were sent. */
export async function emlOf(
  app: object,
  email: FilledOutEmail,
  envelope: Partial<EnvelopeInput> = {},
): Promise<Buffer> {
  return toEml(email, envelope, await senderFor(app, email));
}
