import type { EmailApp } from "../app/email-app.js";
import { watchViews } from "../app/internals.js";
import type { EmailChoice } from "../app/loose-emails.js";
import { anyImportAppeared } from "../loader/sources/compile.js";
import { followCssReferences } from "../loader/sources/css-references.js";
import { Inputs } from "../loader/sources/inputs.js";
import { Watcher } from "../loader/sources/watcher.js";
import { loadEnvFiles } from "./env-files.js";
import { applyProviderUrl } from "./load-app.js";
import { printError } from "./output.js";
import { type OpenedTargets, openTargets } from "./targets.js";

export interface WatchAppOptions {
  config?: string;
  /** A folder of views to show with no config. */
  dir?: string;
  /** Ids, view files and folders. The default is every email. */
  targets?: string[];
  /** Called once the caches have forgotten what changed, so that the next render is fresh. */
  onChange(): void;
}

export interface WatchedApp {
  /** The same app until the config or one of its imports changes. It rejects while the config is broken. */
  readonly app: () => Promise<EmailApp>;
  readonly choice: () => Promise<EmailChoice>;
  readonly close: () => Promise<void>;
}

async function openApp(
  { config, dir, targets = [] }: WatchAppOptions,
  inputs: Inputs,
): Promise<OpenedTargets> {
  loadEnvFiles(config, inputs);
  const opened = await openTargets(targets, { config, dir }, { inputs, lastResort: "." });
  const { app } = opened;
  followCssReferences(app.options.tailwind?.css ?? "", app.viewRoot ?? process.cwd(), inputs);
  await applyProviderUrl(app);
  return opened;
}

class Generation {
  readonly inputs = new Inputs();
  readonly opened: Promise<OpenedTargets>;
  readonly app: Promise<EmailApp>;

  constructor(options: WatchAppOptions, onViewChange: () => void, onSettled: () => void) {
    this.opened = openApp(options, this.inputs);
    this.app = this.opened.then(async ({ app }) => {
      await watchViews(app, onViewChange);
      return app;
    });
    this.app.then(onSettled, onSettled);
  }

  async close(): Promise<void> {
    const app = await this.app.catch(() => undefined);
    await app?.close();
  }
}

/** Keeps an app as fresh as its files. An edit to a view keeps the app, and an edit to the config makes a new one. */
export function watchApp(options: WatchAppOptions): WatchedApp {
  let viewsChanged = false;
  const watcher = new Watcher(
    () => current.inputs.paths,
    async () => {
      const { inputs } = current;
      const stale = inputs.changed().length > 0 || (await anyImportAppeared(inputs.missingImports));
      if (closed || !(stale || viewsChanged)) return;
      viewsChanged = false;
      if (stale) {
        current.close().catch(printError);
        current = open();
      }
      options.onChange();
    },
  );
  // An edit to a controller among the views is seen by both watchers. Passing it to this one reports it only once.
  const onViewChange = () => {
    viewsChanged = true;
    watcher.wake();
  };
  const open = () => new Generation(options, onViewChange, watcher.wake);
  let current: Generation = open();
  let closed = false;
  return {
    app: () => current.app,
    choice: async () => (await current.opened).choice,
    close() {
      closed = true;
      watcher.close();
      return current.close();
    },
  };
}
