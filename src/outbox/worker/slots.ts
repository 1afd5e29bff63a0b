/** Work that has taken this long counts against its own account alone, so that a slow account holds up no other. */
const SLOW_MS = 500;

/** Counts the work under way against `concurrency`: all of it for each account, and what is not yet slow for the worker. */
export class Slots<Holder> {
  readonly #concurrency: number;
  readonly #onSlow: (holder: Holder) => void;
  /** When each took its slot, the oldest first. */
  readonly #recent = new Map<Holder, number>();
  readonly #byAccount = new Map<string, Set<Holder>>();

  constructor(concurrency: number, onSlow: (holder: Holder) => void) {
    this.#concurrency = concurrency;
    this.#onSlow = onSlow;
  }

  free(): number {
    const slowSince = performance.now() - SLOW_MS;
    for (const [holder, takenAt] of this.#recent) {
      if (takenAt > slowSince) break;
      this.#recent.delete(holder);
      this.#onSlow(holder);
    }
    return this.#concurrency - this.#recent.size;
  }

  freeIn(account: string): number {
    return this.#concurrency - (this.#byAccount.get(account)?.size ?? 0);
  }

  holdersIn(account: string): Holder[] {
    return [...(this.#byAccount.get(account) ?? [])];
  }

  take(holder: Holder): void {
    this.#recent.set(holder, performance.now());
  }

  /** A separate step, as a tenant's account is known only once the tenant has loaded. */
  takeIn(account: string, holder: Holder): void {
    this.#byAccount.set(account, (this.#byAccount.get(account) ?? new Set<Holder>()).add(holder));
  }

  leave(holder: Holder, account: string): void {
    this.#recent.delete(holder);
    const holders = this.#byAccount.get(account);
    if (holders?.delete(holder) && holders.size === 0) this.#byAccount.delete(account);
  }
}
