import { EmailError } from "../core/errors.js";
import type { Dispatcher, Router } from "../delivery/index.js";
import type { ViewRoot } from "../loader/types.js";
import type { ViewLoader } from "../loader/view-loader.js";
import type { Renderer } from "../render/index.js";
import type { LinkSettings } from "./actions/signed-links.js";
import type { EmailController } from "./controller.js";
import type { MountedEmail } from "./mounted-email.js";
import type { Tenants } from "./tenants/tenants.js";

/**
 * What the command, the panel and the outbox need of an app, beyond its public members. They may come from another copy
 * of this package than the app does, so any change here, or to a type that is reached from here, raises the version.
 */
export interface AppInternals {
  readonly version: typeof INTERNALS_VERSION;
  readonly loader: ViewLoader;
  readonly renderer: Renderer;
  readonly router: Router;
  readonly dispatcher: Dispatcher;
  readonly links: LinkSettings;
  readonly tenants: Tenants;
  /** The app's own folder of views, and its plugins'. */
  viewRoots(): ViewRoot[];
  /** An email that renders with the app's settings and is not registered, such as a view with no controller. */
  mount(controller: EmailController, options?: { loose?: boolean }): MountedEmail;
}

export const INTERNALS_VERSION = 1;
export const INTERNALS = Symbol.for("mountaineer-email.internals");

export function internalsOf(app: object): AppInternals {
  const internals = Reflect.get(app, INTERNALS) as AppInternals | undefined;
  if (internals?.version === INTERNALS_VERSION) return internals;
  throw new EmailError(
    "invalid_config",
    "This EmailApp comes from another version of mountaineer-email than the code that was given it. " +
      'Install one version ("npm ls mountaineer-email" lists them), and run the command that is in your project.',
  );
}

/** Calls `onChange` when a view or one of its files changes. It gives a function that stops the watch. */
export async function watchViews(app: object, onChange: (files: string[]) => void): Promise<() => void> {
  const internals = internalsOf(app);
  const directories = internals.viewRoots().map(({ directory }) => directory);
  return (await internals.loader.source()).watch?.(directories, onChange) ?? (() => {});
}
