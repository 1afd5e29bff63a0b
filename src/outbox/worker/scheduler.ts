// Decides which of the messages that a worker holds starts next, and how many more it should fetch.
// Each tenant, and the app itself, has a lane. Whatever stops one lane (a pause, a 429, its rate, a slow
// provider, a `load` that fails) leaves the worker's slots to the others.
import type { LoadedTenant } from "../../app/tenants/loaded-tenant.js";
import { backOff, pause } from "../../core/timers.js";
import { APP_GROUP } from "../database/job-queue.js";
import { accountOf } from "../tenant.js";
import type { AccountPauses } from "./account-pauses.js";
import type { Demand } from "./fair-queue.js";
import { advance, type Lane, newLane, priorityOf, type Run, runCount } from "./lane.js";
import { Pacer } from "./pacer.js";
import type { WorkSettings } from "./settings.js";
import { Slots } from "./slots.js";
import { inSendingOrder, type Task } from "./tasks.js";
import type { TenantRates } from "./tenant-rates.js";
import { unlessAborted } from "./waiting.js";

// A worker fetches ahead what it would start in this time, so a fast one saves queries
// and a slow one hoards nothing that urgent mail would have to wait behind.
const LOOK_AHEAD_MS = 200;
const MOST_AHEAD = 200;
const LONGEST_HOLD_MS = 5000;
/** After this, an unused lane is forgotten, and its tenant may turn out to have another account. */
const LANE_MEMORY_MS = 2 * LONGEST_HOLD_MS;

/** How one attempt asks for its turn, and says what it learned of its tenant. */
export interface Pace {
  /** Takes the loaded tenant. If its account or rate has no room, this gives false and the attempt must end. */
  enter(tenant: LoadedTenant | undefined): boolean;
  wasTurnedAway(): boolean;
  loadFailed(): void;
  /** Resolves when every rate limit lets the send start, or the worker is stopping. */
  turn(): Promise<void>;
  /** After a 429, the messages behind this one would only use up their attempts too. */
  holdBack: (retryAfterMs: number | undefined) => void;
}

interface SchedulerParts {
  settings: WorkSettings;
  pauses: AccountPauses;
  rates: TenantRates;
  stopping: AbortSignal;
  hasTenants: boolean;
  /** Says that another message may be able to start. */
  onChange: () => void;
}

/** A rate limit has half a second's messages under way, which keeps it busy and lets urgent mail in soon. */
const mostAwaitingTurn = (ratePerSecond: number): number => Math.ceil(ratePerSecond / 2);

export class Scheduler {
  readonly #parts: SchedulerParts;
  readonly #pacer: Pacer;
  readonly #slots: Slots<Run>;
  readonly #lanes = new Map<string, Lane>();
  /** The lanes that have a message ready. The one that started a message last comes last. */
  readonly #readyLanes = new Set<Lane>();
  /** The runs that are on their way to the worker's own rate limit. */
  readonly #awaitingTurn = new Set<Run>();
  /** The runs that left their slots to wait for their tenant's turn, and want them back. */
  readonly #resuming = new Map<Run, () => void>();
  /** When each recent message passed the rate limit, which measures how fast the worker goes. */
  #recentTurns: number[] = [];

  constructor(parts: SchedulerParts) {
    this.#parts = parts;
    this.#pacer = new Pacer(parts.settings.ratePerSecond, parts.stopping);
    this.#slots = new Slots(parts.settings.concurrency, (run) => {
      if (run.stage === "loading") this.#awaitingTurn.delete(run);
    });
  }

  get hasReady(): boolean {
    return this.#readyLanes.size > 0;
  }

  add(tasks: readonly Task[]): void {
    const lanes = tasks.map((task) => {
      const lane = this.#laneOf(task);
      lane.ready.push(task);
      return lane;
    });
    for (const lane of new Set(lanes)) {
      lane.ready.sort(inSendingOrder);
      this.#readyLanes.add(lane);
    }
  }

  /** Takes out the message to start now, if any: the most urgent, and then that of the lane with the least under way. */
  next(): Task | undefined {
    if (this.#freeSlots() <= 0) return undefined;
    let best: Lane | undefined;
    for (const lane of this.#readyLanes) {
      if (best && (priorityOf(lane) - priorityOf(best) || runCount(best) - runCount(lane)) <= 0) continue;
      if (this.#room(lane) > 0 && lane.heldUntil <= performance.now()) best = lane;
    }
    if (!best) return undefined;
    this.#readyLanes.delete(best);
    if (best.ready.length > 1) this.#readyLanes.add(best);
    return best.ready.shift();
  }

  /** Takes out the messages that cannot start for a long while, so that they go back to the queue. */
  takePaused(): Task[] {
    return this.#takeFrom([...this.#readyLanes].filter((lane) => this.#sendsAllowed(lane) === 0));
  }

  takeAll(): Task[] {
    return this.#takeFrom([...this.#readyLanes]);
  }

  /** Gives free slots to the runs whose turn has come. They go before any new one. */
  resume(): void {
    for (const [run, proceed] of this.#resuming) {
      if (this.#slots.free() <= 0) return;
      if (this.#slots.freeIn(run.account) <= 0) continue;
      this.#resuming.delete(run);
      this.#slots.take(run);
      this.#slots.takeIn(run.account, run);
      this.#awaitingTurn.add(run);
      proceed();
    }
  }

  demand(): Demand {
    const since = performance.now() - LOOK_AHEAD_MS;
    this.#recentTurns = this.#recentTurns.filter((time) => time > since).slice(-MOST_AHEAD);
    const free = this.#freeSlots();
    // While some lanes keep every slot busy, the others need messages at hand to get their share.
    const isSharing =
      free <= 0 &&
      this.#parts.hasTenants &&
      this.hasReady &&
      this.#readyLanes.size < this.#parts.settings.concurrency;
    // A fast worker fetches while its last messages are under way, or all its slots would wait for that fetch.
    const isRunningOut = !this.hasReady && this.#recentTurns.length > 2 * this.#parts.settings.concurrency;
    const looksAhead = isSharing || isRunningOut;
    const countFor = (group: string): number =>
      this.#countFor(this.#lanes.get(group) ?? newLane(group), looksAhead);
    return {
      count: free > 0 || looksAhead ? Math.max(free, 1) + this.#recentTurns.length : 0,
      minPriority: isSharing ? Math.max(...[...this.#readyLanes].map(priorityOf)) : -Infinity,
      countFor,
      unwanted: () => {
        this.#forgetUnusedLanes();
        return [...this.#lanes.keys()].filter((group) => countFor(group) === 0);
      },
    };
  }

  /** Runs `work` in a slot. One that `isAlone` is never turned away, as it would then start beside others. */
  async run(task: Task, isAlone: boolean, work: (pace: Pace) => Promise<void>): Promise<void> {
    const lane = this.#laneOf(task);
    const run: Run = { lane, account: lane.account, stage: "loading" };
    const startedAt = performance.now();
    let wasTurnedAway = false;
    lane.runs.loading++;
    this.#slots.take(run);
    this.#awaitingTurn.add(run);
    try {
      await work({
        enter: (tenant) => !(wasTurnedAway = !this.#enter(run, tenant, isAlone)),
        wasTurnedAway: () => wasTurnedAway,
        loadFailed: () => this.#delayNextLoad(lane),
        turn: () => this.#turn(run, task.message.tenant),
        holdBack: (retryAfterMs) => {
          const holdMs = Math.min(retryAfterMs || this.#parts.settings.retryDelayMs, LONGEST_HOLD_MS);
          lane.heldUntil = Math.max(lane.heldUntil, performance.now() + holdMs);
        },
      });
    } finally {
      lane.runs[run.stage]--;
      lane.usedAt = performance.now();
      this.#leaveSlot(run);
      if (!wasTurnedAway) lane.attemptMs = performance.now() - startedAt;
      if (!wasTurnedAway && run.stage !== "sending") this.#recentTurns.push(performance.now());
    }
  }

  #enter(run: Run, tenant: LoadedTenant | undefined, isAlone: boolean): boolean {
    const { lane } = run;
    lane.account = accountOf(tenant?.provider && tenant.id);
    lane.ratePerSecond = tenant?.ratePerSecond ?? Infinity;
    lane.failedLoads = lane.nextLoadAt = 0;
    if (tenant && !tenant.provider) this.#parts.pauses.forget(accountOf(tenant.id));
    if (!isAlone && this.#room(lane, 0) <= 0) return false;
    this.#slots.takeIn((run.account = lane.account), run);
    this.#awaitingTurn.add(run);
    advance(run, "awaitingTurn");
    return true;
  }

  async #turn(run: Run, tenant: string | undefined): Promise<void> {
    const { lane } = run;
    const { rates, stopping, onChange } = this.#parts;
    const isHeld = (): boolean => lane.heldUntil > performance.now() && !stopping.aborted;
    const hasRate = (): boolean => tenant !== undefined && lane.ratePerSecond < Infinity;
    do {
      if (isHeld() || hasRate()) {
        this.#leaveSlot(run);
        onChange();
        while (isHeld()) await pause(lane.heldUntil - performance.now(), stopping);
        if (hasRate()) await rates.turn(tenant!, lane.ratePerSecond);
        const hasSlot = new Promise<void>((proceed) => this.#resuming.set(run, proceed));
        this.resume();
        await unlessAborted(hasSlot, stopping);
      }
      await this.#pacer.turn();
    } while (isHeld());
    advance(run, "sending");
    this.#awaitingTurn.delete(run);
    this.#recentTurns.push(performance.now());
    onChange();
  }

  #delayNextLoad(lane: Lane): void {
    // The messages that shared one load count as one failure.
    if (lane.nextLoadAt > performance.now()) return;
    lane.nextLoadAt =
      performance.now() + backOff(++lane.failedLoads, this.#parts.settings.retryDelayMs, LONGEST_HOLD_MS);
  }

  #leaveSlot(run: Run): void {
    this.#slots.leave(run, run.account);
    this.#awaitingTurn.delete(run);
    this.#resuming.delete(run);
  }

  #freeSlots(): number {
    const free = this.#slots.free();
    return Math.min(free, mostAwaitingTurn(this.#parts.settings.ratePerSecond) - this.#awaitingTurn.size);
  }

  /** Any number, one as a probe, or none. */
  #sendsAllowed({ account, failedLoads, nextLoadAt }: Lane): number {
    const loads = failedLoads === 0 ? Infinity : Number(nextLoadAt <= performance.now());
    return Math.min(loads, this.#parts.pauses.sendsAllowed(account));
  }

  /** How many more of a lane's messages may start, as far as its own account and rate go. */
  #room(lane: Lane, loading = lane.runs.loading): number {
    const { account, ratePerSecond, runs } = lane;
    const allowed = this.#sendsAllowed(lane);
    const probes =
      this.#parts.pauses.sendsAllowed(account) === 1
        ? this.#slots.holdersIn(account).filter(({ stage }) => stage !== "sending").length
        : 0;
    const byRate = mostAwaitingTurn(ratePerSecond) - runs.awaitingTurn;
    return Math.min(this.#slots.freeIn(account), byRate, allowed - probes) - loading;
  }

  #countFor(lane: Lane, looksAhead: boolean): number {
    if (lane.ready.length > 0) return 0;
    const room = Math.max(0, this.#room(lane));
    if (this.#sendsAllowed(lane) < Infinity) return room;
    if (room === 0 && !looksAhead) return 0;
    // One is enough to keep the worker from counting as idle.
    if (lane.heldUntil > performance.now()) return 1;
    if (lane.ratePerSecond < Infinity) return Math.min(mostAwaitingTurn(lane.ratePerSecond), MOST_AHEAD);
    const ahead = (this.#parts.settings.concurrency * LOOK_AHEAD_MS) / lane.attemptMs;
    return Math.max(room, 1) + Math.floor(ahead);
  }

  #takeFrom(lanes: Lane[]): Task[] {
    for (const lane of lanes) this.#readyLanes.delete(lane);
    return lanes.flatMap(({ ready }) => ready.splice(0));
  }

  #laneOf({ message: { tenant = APP_GROUP } }: Task): Lane {
    const lane = this.#lanes.get(tenant) ?? newLane(tenant);
    this.#lanes.set(tenant, lane);
    return lane;
  }

  #forgetUnusedLanes(): void {
    const since = performance.now() - LANE_MEMORY_MS;
    for (const [group, lane] of this.#lanes)
      if (lane.usedAt < since && lane.ready.length + runCount(lane) === 0) this.#lanes.delete(group);
  }
}
