/** Under contention a read waits this long for more callers, unless it already has `FULL_BATCH`. */
const GATHER_MS = 10;
const FULL_BATCH = 50;
/** A read that hangs holds the next one back no longer than this. */
const OVERLAP_AFTER_MS = 100;

interface Batch<T> {
  readonly result: Promise<T>;
  readonly begin: () => void;
  callers: number;
  gathered: boolean;
}

/**
 * Lets callers share a read without ever seeing a stale one: a caller joins only a read that has
 * not begun yet. A lone caller waits for nothing.
 */
export class SharedRead<T> {
  readonly #read: () => Promise<T>;
  #next: Batch<T> | undefined;
  #running = 0;

  constructor(read: () => Promise<T>) {
    this.#read = read;
  }

  get(): Promise<T> {
    this.#next ??= this.#newBatch();
    const batch = this.#next;
    batch.callers += 1;
    if (batch.callers === FULL_BATCH) setImmediate(() => this.#gathered(batch));
    return batch.result;
  }

  #newBatch(): Batch<T> {
    const timers: NodeJS.Timeout[] = [];
    let settle: (read: Promise<T>) => void;
    const batch: Batch<T> = {
      result: new Promise((resolve) => {
        settle = resolve;
      }),
      begin: () => {
        for (const timer of timers) clearTimeout(timer);
        this.#next = undefined;
        settle(this.#run());
      },
      callers: 0,
      gathered: false,
    };
    if (this.#running === 0) {
      // Requests that arrived together are all parsed before the loop's next check phase.
      setImmediate(() => this.#gathered(batch));
    } else {
      timers.push(
        setTimeout(() => this.#gathered(batch), GATHER_MS),
        setTimeout(batch.begin, OVERLAP_AFTER_MS),
      );
    }
    return batch;
  }

  #gathered(batch: Batch<T>): void {
    batch.gathered = true;
    this.#beginIfDue();
  }

  #beginIfDue(): void {
    if (this.#next?.gathered && this.#running === 0) this.#next.begin();
  }

  async #run(): Promise<T> {
    this.#running += 1;
    try {
      return await this.#read();
    } finally {
      this.#running -= 1;
      this.#beginIfDue();
    }
  }
}
