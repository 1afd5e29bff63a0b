import { EmailError } from "../../core/errors.js";
import { Catalog } from "../../server/admin/catalog.js";
import type { PanelHost } from "../../server/admin/host.js";
import { PageImages } from "../export/images.js";
import { compare } from "./compare.js";
import { GitBase, repositoryOf } from "./git-base.js";
import { findCommit } from "./git-tree.js";
import { renderOne } from "./render-one.js";
import type { SideTargets } from "./side.js";
import type { SinceCommit } from "./types.js";

/**
 * The panel's Changes view: one payload through the working tree and through `HEAD`, whose copy is kept until it moves.
 * There is none outside a git repository, or without git.
 */
export async function lastCommitComparer(
  host: PanelHost,
  side: SideTargets,
): Promise<PanelHost["compareWithLastCommit"]> {
  const repository = await repositoryOf(side).catch(() => undefined);
  if (repository === undefined) return undefined;
  const catalog = new Catalog(host);
  let base: GitBase | undefined;

  return async (request): Promise<SinceCommit> => {
    const commit = await findCommit(repository, "HEAD");
    if (commit === undefined)
      throw new EmailError("invalid_config", "The repository has no commit to compare with yet.");
    if (base?.commit !== commit) {
      base?.close();
      base = new GitBase(repository, commit, side);
    }
    const now = Date.now();
    const [before, after] = await Promise.all([
      base.call("render", request, now),
      renderOne(catalog, request, now),
    ]);
    const images = new PageImages();
    const change = { ...compare({ before, after }), ...images.showSides({ before, after }) };
    return { commit, change, images: images.all };
  };
}
