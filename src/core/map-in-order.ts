import { checkNumber } from "./options.js";

export type AnyIterable<Item> = Iterable<Item> | AsyncIterable<Item>;

const TIME_SLICE_MS = 5;

// Taken at once, so that a test's fake timers cannot hold a batch up. The web has only the slower `setTimeout`.
const { setImmediate: immediately, setTimeout: later } = globalThis as Partial<typeof globalThis>;
const nextTurn = (): Promise<void> => new Promise((resolve) => void (immediately ?? later!)(() => resolve()));

/**
 * Runs `work` on up to `concurrency` items at once and yields the results in input order. It reads no further ahead
 * than that, and lets timers and I/O run between items. If the source throws, what had started is yielded first.
 */
export async function* mapInOrder<Item, Result>(
  items: AnyIterable<Item>,
  concurrency: number,
  work: (item: Item, index: number) => Promise<Result>,
): AsyncGenerator<Result, void> {
  checkNumber("concurrency", concurrency, { min: 1, whole: true });
  const source = (async function* () {
    yield* items;
  })();
  const started: Promise<Result>[] = [];
  let index = 0;
  let ended = false;
  let stopped = false;
  let sliceStart = performance.now();
  let reading: Promise<undefined> | undefined;
  let sourceFailure: { error: unknown } | undefined;

  async function startNext(): Promise<undefined> {
    try {
      const next = await source.next();
      if (performance.now() - sliceStart > TIME_SLICE_MS) {
        await nextTurn();
        sliceStart = performance.now();
      }
      if (next.done || stopped) ended = true;
      else {
        const result = work(next.value, index++);
        // A rejection is raised when its turn comes.
        result.catch(() => {});
        started.push(result);
      }
    } catch (error) {
      sourceFailure = { error };
      ended = true;
    }
    reading = undefined;
  }

  try {
    while (!ended || started.length > 0) {
      const [oldest] = started;
      if (!ended && started.length < concurrency) {
        reading ??= startNext();
        // A slow source must not hold back a result that is ready.
        const ready = await (oldest ? Promise.race([reading, oldest.then(() => true)]) : reading);
        if (!ready) continue;
      }
      yield await started.shift()!;
    }
    if (sourceFailure) throw sourceFailure.error;
  } finally {
    stopped = true;
    const closing = source.return();
    if (reading) closing.catch(() => {});
    else await closing;
    await Promise.allSettled(started);
  }
}

/** `Array.fromAsync`, which Node 20 lacks. */
export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}
