// pg-boss hands out jobs by priority and then by age, which would put one tenant's campaign ahead of everybody's mail.
// This keeps track of which tenants have jobs waiting, and lets those of one priority take turns:
// with A's 50,000 and then B's one in the queue, a batch for A is followed by a fetch that ignores A.
// Such a fetch reads past all of A's jobs, so it is made only when another tenant is known to wait.
import { APP_GROUP, type HeldJob, type WaitingGroup } from "../database/job-queue.js";
import type { Storage } from "../database/storage.js";

/** What a worker wants from one fetch. */
export interface Demand {
  count: number;
  /** Nothing less urgent is of use now. */
  minPriority: number;
  /** The most jobs worth taking for a group. */
  countFor: (group: string) => number;
  /** The groups for which that is none. */
  unwanted(): string[];
}

interface Waiting extends Pick<WaitingGroup, "priorities"> {
  /** It has no job left that is more urgent than this. */
  highest: number;
  /** The number of the fetch that last served it. The lowest goes next. */
  turn: number;
}

/** A survey of the whole queue waits this many times as long as the last one took, and so takes 3% of the time. */
const FULL_SURVEY_SPACING = 30;
const LONGEST_SURVEY_GAP_MS = 10_000;
/** A job is dated from the start of its transaction, and is seen only after the commit. */
const COMMIT_LAG_MS = 2000;
/** Of the groups that have had no turn, one with no more jobs than this goes before a campaign. */
const FEW_JOBS = 100;

const highestBelow = (priorities: readonly number[], limit: number): number =>
  priorities.reduce((highest, one) => (one < limit && one > highest ? one : highest), -Infinity);

export class FairQueue {
  readonly #storage: Storage;
  readonly #hasTenants: boolean;
  #waiting = new Map<string, Waiting>();
  #fetches = 1;
  #surveyedAt = 0;
  #fullSurveyDueAt = 0;

  constructor(storage: Storage, hasTenants: boolean) {
    this.#storage = storage;
    this.#hasTenants = hasTenants;
  }

  /** Whether a fetch is worth making before the next poll. */
  knowsOfWork({ minPriority, countFor }: Demand): boolean {
    for (const [group, { highest }] of this.#waiting)
      if (highest >= minPriority && countFor(group) > 0) return true;
    return false;
  }

  /** Without `missNothing`, a job that is dated well before its commit may be left until the next full survey. */
  async take(demand: Demand, missNothing: boolean): Promise<HeldJob[]> {
    if (this.#storage.database.whyFull?.()) {
      this.#waiting.clear();
      return [];
    }
    await this.#survey(missNothing);
    const held: HeldJob[] = [];
    try {
      await this.#takeTurns(demand, held);
    } catch (error) {
      // Jobs that were dropped here would stay locked until their lease ran out.
      if (held.length === 0) throw error;
    }
    return held;
  }

  async #takeTurns({ count, countFor, ...demand }: Demand, held: HeldJob[]): Promise<void> {
    const done = new Set(demand.unwanted());
    for (const group of this.#waiting.keys()) if (countFor(group) === 0) done.add(group);
    for (let floor = demand.minPriority; held.length < count;) {
      const open = [...this.#waiting].filter(([group]) => !done.has(group));
      const [[, first] = []] = open.sort(([, a], [, b]) => b.highest - a.highest || a.turn - b.turn);
      if (!first || first.highest < floor) return;
      const next = open.filter(([, { highest, turn }]) => highest === first.highest && turn === first.turn);
      const later = open.slice(next.length);
      const minPriority = Math.max(floor, later[0]?.[1].highest ?? -Infinity);
      const size = Math.min(
        count - held.length,
        next.reduce((sum, [group]) => sum + Math.max(1, countFor(group)), 0),
      );
      const ignored = new Set([...done, ...later.map(([group]) => group)]);
      // It saves the query that chooses between the app's two queues.
      if (!next.some(([group]) => group === APP_GROUP)) ignored.add(APP_GROUP);
      const jobs = await this.#storage.jobs.fetch(size, {
        ignoreGroups: [...ignored],
        minPriority: Number.isFinite(minPriority) ? minPriority : undefined,
      });
      held.push(...jobs);

      const turn = ++this.#fetches;
      const served = new Set(jobs.map(({ group }) => group));
      const lastPriority = jobs.reduce((least, { priority }) => Math.min(least, priority), Infinity);
      for (const [group, waiting] of next) {
        if (served.has(group)) waiting.turn = turn;
        if (jobs.length === size) waiting.highest = Math.min(waiting.highest, lastPriority);
        else waiting.highest = highestBelow(waiting.priorities, minPriority);
        if (waiting.highest === -Infinity) this.#waiting.delete(group);
      }
      if (jobs.length < size) continue;
      // These groups have more, which must not be overtaken by less urgent mail.
      floor = lastPriority;
      for (const group of served) done.add(group);
      // A group that no survey has seen yet took the batch, so the next survey has to find it.
      if (!next.some(([group]) => served.has(group))) return void (this.#fullSurveyDueAt = 0);
    }
  }

  async #survey(isFullForced: boolean): Promise<void> {
    if (!this.#hasTenants) return void this.#waiting.set(APP_GROUP, { highest: 0, priorities: [0], turn: 0 });
    const startedAt = performance.now();
    const isFull = isFullForced || startedAt >= this.#fullSurveyDueAt;
    const found = await this.#storage.jobs.waitingGroups(
      isFull ? undefined : startedAt - this.#surveyedAt + COMMIT_LAG_MS,
    );
    const known = this.#waiting;
    this.#surveyedAt = startedAt;
    if (isFull) {
      const gapMs = (performance.now() - startedAt) * FULL_SURVEY_SPACING;
      this.#fullSurveyDueAt = performance.now() + Math.min(gapMs, LONGEST_SURVEY_GAP_MS);
      this.#waiting = new Map();
    }
    for (const { group, priorities, count } of found) {
      const highest = highestBelow(priorities, Infinity);
      const before = this.#waiting.get(group);
      this.#waiting.set(group, {
        highest: Math.max(highest, before?.highest ?? highest),
        priorities: [...new Set(priorities.concat(before?.priorities ?? []))],
        turn: known.get(group)?.turn ?? Number(count > FEW_JOBS),
      });
    }
  }
}
