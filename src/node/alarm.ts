/** A sleep for one background loop, which others can cut short. */
export class Alarm {
  #wake: (() => void) | undefined;

  /** Ends early, and without an error, on `ring` or when the signal aborts. */
  async sleep(durationMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const ring = (): void => this.ring();
    const timer = setTimeout(ring, Math.max(durationMs, 0));
    signal.addEventListener("abort", ring);
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    clearTimeout(timer);
    signal.removeEventListener("abort", ring);
  }

  ring(): void {
    this.#wake?.();
  }
}
