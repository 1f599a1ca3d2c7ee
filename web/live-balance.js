// Keeps the balance stream open, and tells the page whenever its figures stop being current.
/** @import { Balance } from "./messages.js" */
import { explain, ServiceError, watchBalance } from "./api.js";

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 5000;

/**
 * @typedef {{ state: "connecting" }
 *   | { state: "live", balance: Balance }
 *   | { state: "lost", reason: string, willRetry: boolean, lastHeardAt?: Date }} Contact
 */

export class LiveBalance {
  #onContact;
  #attempt = new AbortController();
  #retryMs = FIRST_RETRY_MS;
  /** @type {number | undefined} */
  #retry;
  /** @type {Date | undefined} When the figures were last known to be current. */
  #lastHeardAt;

  /** @param {(contact: Contact) => void} onContact */
  constructor(onContact) {
    this.#onContact = onContact;
    // A hidden tab lets go: its timers may be frozen, and a browser has only six connections to a host.
    document.addEventListener("visibilitychange", () => this.connect());
  }

  /** @returns {void} */
  connect() {
    this.#attempt.abort();
    clearTimeout(this.#retry);
    this.#onContact({ state: "connecting" });
    if (document.hidden) return;
    this.#attempt = new AbortController();
    void this.#follow(this.#attempt.signal);
  }

  /**
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async #follow(signal) {
    let isLive = false;
    try {
      for await (const balance of watchBalance(signal)) {
        if (signal.aborted) return;
        if (balance !== undefined) {
          isLive = true;
          this.#retryMs = FIRST_RETRY_MS;
          this.#onContact({ state: "live", balance });
        }
        if (isLive) this.#lastHeardAt = new Date();
      }
    } catch (error) {
      if (signal.aborted) return;
      // Each try with a refused token would open the browser's password prompt again.
      const willRetry = !(error instanceof ServiceError && error.reason === "UNAUTHENTICATED");
      this.#onContact({ state: "lost", reason: explain(error), willRetry, lastHeardAt: this.#lastHeardAt });
      if (!willRetry) return;
      this.#retry = setTimeout(() => this.#follow(signal), this.#retryMs);
      this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
    }
  }
}
