/** Hands values to one reader. A value that was not taken yet is replaced, so no backlog forms. */
export class LatestValue<T> {
  #value: T | undefined;
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;

  put(value: T): void {
    this.#value = value;
    this.#wake?.();
  }

  /** Ends the reading. A value that was not taken is dropped, as it may no longer hold. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.#wake?.();
  }

  async take(): Promise<T> {
    while (this.#value === undefined && this.#failure === undefined) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const value = this.#value;
    this.#value = undefined;
    if (this.#failure !== undefined || value === undefined) throw this.#failure?.error;
    return value;
  }
}
