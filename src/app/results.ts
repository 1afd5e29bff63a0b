import type { EmailError } from "../core/errors.js";
import { collect } from "../core/map-in-order.js";
import type { FilledOutEmail } from "../core/message.js";

/** What became of the payload at `index`. */
export type RenderResult =
  | { ok: true; index: number; email: FilledOutEmail; error?: undefined }
  | { ok: false; index: number; error: EmailError; email?: undefined };

/** Use `for await` to take results as they come, in bounded memory, or `await` to get them all in a list. */
export type Results<Result> = AsyncGenerator<Result, void, undefined> & Promise<Result[]>;

/** A bare generator would make `await app.sendMany(…)` succeed and send nothing. */
export function awaitable<Result>(results: AsyncGenerator<Result, void, undefined>): Results<Result> {
  let collected: Promise<Result[]> | undefined;
  const all = (): Promise<Result[]> => (collected ??= collect(results));
  const promise: Pick<Promise<Result[]>, "then" | "catch" | "finally"> = {
    // oxlint-disable-next-line unicorn/no-thenable
    then: (onResults, onError) => all().then(onResults, onError),
    catch: (onError) => all().catch(onError),
    finally: (onEnd) => all().finally(onEnd),
  };
  return Object.assign(results, promise) as Results<Result>;
}
