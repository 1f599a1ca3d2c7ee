import { SendableError } from "../../core/errors.js";
import { mayPass, tooManyLookups } from "../errors.js";
import type { LnurlLimits } from "./limits.js";
import { RecentMap } from "./recent.js";

type Outcome<T> = { readonly value: T } | { readonly error: SendableError };

interface Entry<T> {
  readonly outcome: Outcome<T>;
  readonly atMs: number;
  /** Set after a renewal that failed: the next waits until then. */
  readonly renewAtMs?: number;
}

/** Spares recipients' servers: remembers results and failures, and shares look-ups under way. */
export class LookupCache<T> {
  private readonly remembered: RecentMap<Entry<T>>;
  private readonly underWay = new Map<string, Promise<T>>();
  private readonly load: (key: string) => Promise<T>;
  private readonly limits: LnurlLimits;
  private readonly nowMs: () => number;

  constructor(load: (key: string) => Promise<T>, limits: LnurlLimits, nowMs: () => number) {
    this.remembered = new RecentMap(limits.maxRemembered);
    this.load = load;
    this.limits = limits;
    this.nowMs = nowMs;
  }

  async get(key: string): Promise<T> {
    const entry = this.remembered.get(key);
    if (!entry) return this.lookUp(key);
    const { outcome } = entry;
    const ageMs = this.nowMs() - entry.atMs;
    const lifeMs = "error" in outcome ? this.limits.pauseAfterFailureMs : this.limits.rememberMs;
    // A negative age means that the clock was set back, and the true age is unknown.
    if (ageMs < 0 || ageMs >= lifeMs) return this.lookUp(key);
    if ("error" in outcome) throw outcome.error;
    // Renewed ahead of time, so that a poller never waits.
    if (ageMs >= this.limits.refreshAfterMs && this.nowMs() >= (entry.renewAtMs ?? 0)) this.renew(key, entry);
    return outcome.value;
  }

  /** A refusal replaces the result. A fault that may pass leaves it its remaining life. */
  private renew(key: string, entry: Entry<T>): void {
    this.lookUp(key).catch((error: unknown) => {
      if (!mayPass(error)) return;
      this.remembered.set(key, { ...entry, renewAtMs: this.nowMs() + this.limits.pauseAfterFailureMs });
    });
  }

  private async lookUp(key: string): Promise<T> {
    const shared = this.underWay.get(key);
    if (shared) return shared;
    if (this.underWay.size >= this.limits.maxConcurrentLookups) throw tooManyLookups();
    const lookup = this.loadAndRemember(key).finally(() => this.underWay.delete(key));
    this.underWay.set(key, lookup);
    return lookup;
  }

  private async loadAndRemember(key: string): Promise<T> {
    try {
      const value = await this.load(key);
      this.remember(key, { value });
      return value;
    } catch (error) {
      // Our own overload says nothing about the server.
      if (error instanceof SendableError && error.reason !== "OVERLOADED") this.remember(key, { error });
      throw error;
    }
  }

  private remember(key: string, outcome: Outcome<T>): void {
    this.remembered.set(key, { outcome, atMs: this.nowMs() });
  }
}
