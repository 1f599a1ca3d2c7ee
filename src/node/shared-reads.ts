import { setImmediate as nextTurn } from "node:timers/promises";

/**
 * Lets callers who want the same thing share a read of it. A caller joins only a read that has not begun,
 * so it never gets a value from before it asked, and each thing has one read under way at most.
 */
export class SharedReads<Key, Value> {
  readonly #read: (key: Key) => Promise<Value>;
  readonly #running = new Map<Key, Promise<Value>>();
  readonly #next = new Map<Key, Promise<Value>>();

  constructor(read: (key: Key) => Promise<Value>) {
    this.#read = read;
  }

  get(key: Key): Promise<Value> {
    const joined = this.#next.get(key);
    if (joined) return joined;
    const begin = async (): Promise<Value> => {
      this.#next.delete(key);
      this.#running.set(key, next);
      try {
        return await this.#read(key);
      } finally {
        this.#running.delete(key);
      }
    };
    const turn: Promise<unknown> = this.#running.get(key) ?? nextTurn();
    const next = turn.then(begin, begin);
    this.#next.set(key, next);
    return next;
  }
}
