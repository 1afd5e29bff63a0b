// What `dev`, `check`, `export` and `diff` are given: ids, view files and folders, or nothing, with or without a config.
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { EmailApp } from "../app/email-app.js";
import { type EmailChoice, listEmails, mountEvenIfBroken, VIEW_EXTENSION } from "../app/loose-emails.js";
import type { MountedEmail } from "../app/mounted-email.js";
import type { EmailAppOptions } from "../app/options.js";
import { EmailError } from "../core/errors.js";
import { Inputs } from "../loader/sources/inputs.js";
import { ancestors, displayPath, isFolder, isInside, portablePath } from "../loader/paths.js";
import { findConfig, findNearestConfig, requireConfig } from "./find-config.js";
import { loadConfig } from "./load-app.js";

export interface TargetFlags {
  config?: string | undefined;
  /** A folder of views to show with no config, as `dev --dir` takes. */
  dir?: string | undefined;
  /** What relative URLs resolve against, for views that no config covers. */
  baseUrl?: string | undefined;
}

export interface OpenedTargets {
  /** The caller closes it. */
  app: EmailApp;
  /** Missing when `app` is not a config's. */
  configFile?: string;
  choice: EmailChoice;
}

const USUAL_VIEW_FOLDERS = ["emails", "src/emails", "views"];

export const hasUsualViewFolder = (): boolean => USUAL_VIEW_FOLDERS.some(isFolder);

const folderOf = (path: string): string => (isFolder(path) ? path : dirname(path));
const isViewPath = (target: string): boolean =>
  isFolder(target) || (VIEW_EXTENSION.test(target) && existsSync(target));

/** The outermost `views` or `emails` folder around a path in its package, or else the path's own folder. */
export function guessViewRoot(path: string): string {
  let root = folderOf(path);
  for (const folder of ancestors(root)) {
    if (["views", "emails"].includes(basename(folder))) root = folder;
    if (folder === process.cwd() || existsSync(join(folder, "package.json"))) break;
  }
  return root;
}

/** A real path as the app names it, if it is under the app's `viewRoot`. */
export function pathInApp({ viewRoot }: EmailApp, path: string): string | undefined {
  if (viewRoot === undefined || !existsSync(viewRoot)) return undefined;
  const root = realpathSync(viewRoot);
  return isInside(root, path) ? portablePath(root, path) : undefined;
}

/** An app for views that no config covers. It borrows the look of the project's config, if there is one. */
export function appForViews(viewRoot: string, flags: TargetFlags, project: EmailAppOptions = {}): EmailApp {
  const { tailwind, alias, esbuild, locale, timeZone, checks } = project;
  const baseUrl = flags.baseUrl ?? project.baseUrl;
  // The first render of a process is always slow, and with no config the user could not raise `slowRenderMs`.
  return new EmailApp({
    viewRoot,
    baseUrl,
    tailwind,
    alias,
    esbuild,
    locale,
    timeZone,
    checks,
    slowRenderMs: Infinity,
  });
}

/** Every component under `viewRoot` is an email, as in React Email. */
function openViewFolder(viewRoot: string, flags: TargetFlags, ids: readonly string[]): OpenedTargets {
  if (isFolder(viewRoot)) return { app: appForViews(viewRoot, flags), choice: { ids, everyComponent: true } };
  throw new EmailError(
    "invalid_config",
    `There is no folder ${viewRoot}. Name the one that holds the views.`,
  );
}

function openPaths(
  paths: string[],
  ids: string[],
  flags: TargetFlags,
  project?: EmailAppOptions,
): OpenedTargets {
  const roots = paths.map(guessViewRoot);
  const viewRoot = [...ancestors(roots[0]!)].find((folder) => roots.every((root) => isInside(folder, root)))!;
  return {
    app: appForViews(viewRoot, flags, project),
    choice: { ids, paths: paths.map((path) => portablePath(viewRoot, path)), everyComponent: true },
  };
}

/** A path belongs to the config above it, which need not be the working folder's. */
function configFor(targets: readonly string[], flags: TargetFlags, inputs: Inputs): string | undefined {
  const onlyPaths = flags.config === undefined && targets.length > 0 && targets.every(isViewPath);
  const nearest = onlyPaths ? findNearestConfig(folderOf(resolve(targets[0]!)), inputs) : undefined;
  return nearest ?? findConfig(flags.config, inputs);
}

/**
 * The app that renders `targets`, and which of its emails they name. With no config and no path, the views are in
 * `emails`, `src/emails` or `views`, or else in `lastResort`.
 */
export async function openTargets(
  targets: readonly string[],
  flags: TargetFlags,
  { inputs = new Inputs(), lastResort }: { inputs?: Inputs; lastResort?: string } = {},
): Promise<OpenedTargets> {
  if (flags.dir !== undefined && flags.config === undefined)
    return openViewFolder(resolve(flags.dir), flags, targets);
  const configFile = configFor(targets, flags, inputs);
  const app = configFile === undefined ? undefined : (await loadConfig(configFile, inputs)).app;
  const registered = new Set(app?.emails().map(({ id }) => id));
  const ids = targets.filter((target) => registered.has(target) || !isViewPath(target));
  const paths = targets.filter((target) => !ids.includes(target)).map((path) => realpathSync(path));

  if (!app) {
    if (paths.length > 0) return openPaths(paths, ids, flags);
    const folder = USUAL_VIEW_FOLDERS.find(isFolder) ?? lastResort;
    if (folder !== undefined) return openViewFolder(resolve(folder), flags, ids);
    const missing = ids.find((id) => VIEW_EXTENSION.test(id) || id.includes("/"));
    if (missing === undefined) requireConfig(flags.config);
    throw new EmailError("view_not_found", `There is nothing at ${resolve(missing!)}. Correct the path.`);
  }
  // A folder that holds the config stands for all of its emails.
  if (paths.some((path) => isInside(path, realpathSync(configFile!)))) return { app, configFile, choice: {} };
  const outside = paths.filter((path) => pathInApp(app, path) === undefined);
  if (outside.length === 0) {
    const everyComponent = registered.size === 0;
    return {
      app,
      configFile,
      choice: { ids, paths: paths.map((path) => pathInApp(app, path)!), everyComponent },
    };
  }
  await app.close();
  if (outside.length === targets.length) return openPaths(paths, ids, flags, app.options);
  throw new EmailError(
    "invalid_config",
    `${displayPath(outside[0]!)} is outside the config's viewRoot, and the rest are the config's. Give it in a command of its own.`,
  );
}

/** The emails that were asked for, which may be none. */
export async function mountChoice({ app, choice }: OpenedTargets): Promise<MountedEmail[]> {
  const emails: MountedEmail[] = [];
  for (const listed of listEmails(app, choice)) emails.push(await mountEvenIfBroken(app, listed));
  return emails;
}

/** As `mountChoice`, but that there are none is an error, in which `verb` says what they were wanted for. */
export async function mountTargets(opened: OpenedTargets, verb: string): Promise<MountedEmail[]> {
  const { app, configFile, choice } = opened;
  const emails = await mountChoice(opened);
  if (emails.length > 0) return emails;
  const folders = (choice.paths?.length ? choice.paths : [""]).map((path) => join(app.viewRoot ?? "", path));
  throw new EmailError(
    "invalid_config",
    configFile !== undefined && !choice.paths?.length
      ? `The config has no emails to ${verb}. Add them with app.register(…).`
      : `There are no emails to ${verb} in ${folders.map(displayPath).join(" or ")}. An email is a file whose default export is a component${choice.everyComponent ? "" : " with PreviewProps, or the view of a controller"}.`,
  );
}
