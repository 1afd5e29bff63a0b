import cluster, { type Worker } from "node:cluster";
import { EmailError } from "../../core/errors.js";
import type { Logger } from "../../core/logger.js";
import { backOff } from "../../core/timers.js";
import { runUntilSignal, stopSignal } from "../service/signals.js";
import { gatherMetrics } from "./shared-metrics.js";

const RESTART_MS = { first: 250, longest: 30_000 };
/** A process that ran for this long before it ended is not in a crash loop. */
const STEADY_MS = 60_000;

/** Runs this same command in `count` processes that share its port, replaces any that ends, and stops them all on a signal. */
export async function superviseProcesses(count: number, logger: Logger): Promise<never> {
  const running = new Map<Worker, Promise<boolean>>();
  let isStopping = false;
  let hasListened = false;
  let failToStart!: () => void;
  const failedToStart = new Promise<void>((resolve) => (failToStart = resolve));

  function start(failures: number): void {
    if (isStopping) return;
    const startedAt = performance.now();
    // Sending to a process that has just ended emits an error. It is ignored, as the exit is handled below.
    const worker = cluster.fork().on("error", () => {});
    const isCleanEnd = new Promise<boolean>((resolve) => {
      worker.once("exit", (code, signal) => {
        running.delete(worker);
        // A process that is still loading dies of the signal, as it has no handler yet. It had no work, so that is
        // clean too.
        resolve(code === 0 || signal === "SIGTERM" || signal === "SIGINT");
        if (isStopping) return;
        // The process has printed why, and a new one would meet the same config or port.
        if (!hasListened) {
          process.exitCode = 1;
          return failToStart();
        }
        const inARow = performance.now() - startedAt > STEADY_MS ? 1 : failures + 1;
        logger.error({ endedPid: worker.process.pid, code, signal }, "A process ended. Starting another.");
        setTimeout(() => start(inARow), backOff(inARow, RESTART_MS.first, RESTART_MS.longest));
      });
    });
    running.set(worker, isCleanEnd);
  }

  async function stop(): Promise<void> {
    isStopping = true;
    for (const worker of running.keys()) worker.process.kill("SIGTERM");
    const ends = await Promise.all(running.values());
    if (!ends.includes(false)) return;
    if (hasListened) throw new EmailError("aborted", "A process did not stop cleanly. Its own log says why.");
    // These never started and have printed why, which a second error would bury.
    process.exitCode = 1;
  }

  const signal = stopSignal(logger);
  gatherMetrics();
  cluster.once("listening", () => (hasListened = true));
  for (let index = 0; index < count; index++) start(0);
  return runUntilSignal(stop, logger, Promise.race([signal, failedToStart]));
}
