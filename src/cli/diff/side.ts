// One side of a comparison. It may lack an email, a folder or even the config that the other side has.
import { existsSync } from "node:fs";
import { type EmailChoice, listEmails } from "../../app/loose-emails.js";
import { StoppedClock } from "../export/clock.js";
import { takeSnapshot } from "../export/snapshot.js";
import type { RenderMode, Snapshot } from "../export/types.js";
import { findConfig } from "../find-config.js";
import {
  hasUsualViewFolder,
  mountChoice,
  type OpenedTargets,
  openTargets,
  type TargetFlags,
} from "../targets.js";

export interface SideTargets extends TargetFlags {
  targets: string[];
  /** The folder of views where there is no config, path or usual folder. */
  lastResort?: string | undefined;
}

export interface SideSnapshot extends Snapshot {
  /** The targets that this side has. */
  found: string[];
  choice?: EmailChoice;
}

/** Gives nothing for a side that has no emails at all. */
export async function openSide({
  targets,
  lastResort,
  ...flags
}: SideTargets): Promise<OpenedTargets | undefined> {
  const source = flags.config ?? flags.dir;
  if (source !== undefined && !existsSync(source)) return undefined;
  const hasViews =
    hasUsualViewFolder() || lastResort !== undefined || targets.some((target) => existsSync(target));
  if (!hasViews && findConfig(flags.config) === undefined) return undefined;
  const opened = await openTargets(targets, flags, { lastResort });
  const { app, choice } = opened;
  const known = new Set(listEmails(app, { ...choice, ids: [], paths: [] }).map(({ id }) => id));
  return { ...opened, choice: { ...choice, ids: choice.ids?.filter((id) => known.has(id)) } };
}

export function snapshotSide(side: SideTargets, mode: RenderMode, now: number): Promise<SideSnapshot> {
  return new StoppedClock(now).run(async () => {
    const opened = await openSide(side);
    if (!opened) return { captures: [], skipped: [], found: [] };
    const { app, choice } = opened;
    try {
      const found = side.targets.filter((target) => choice.ids?.includes(target) || existsSync(target));
      const emails = side.targets.length > 0 && found.length === 0 ? [] : await mountChoice(opened);
      return { ...(await takeSnapshot(app, emails, mode)), found, choice };
    } finally {
      await app.close();
    }
  });
}
