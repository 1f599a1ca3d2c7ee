// Asks for the estimate to the destination in the field, and keeps it current.
/** @import { Estimate } from "./messages.js" */
import { estimateTo, explain } from "./api.js";
import { byId, find } from "./dom.js";
import { markOutdated, showEstimate, showNoEstimate } from "./estimate-view.js";

/** Routes change while the balance does not, and a server that was down comes back. */
const REFRESH_MS = 30_000;
const HINT = "An invoice, an offer, a Lightning address, an LNURL or a node id.";

export class DestinationForm {
  #field = find("destination", HTMLInputElement);
  /** What was last submitted. Empty while the field is being edited. */
  #asked = "";
  #isLive = false;
  #request = new AbortController();
  /** @type {number | undefined} */
  #refresh;

  constructor() {
    byId("destination-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#ask(this.text);
    });
    // Typing asks nothing: half of a Lightning address names somebody else's server.
    this.#field.addEventListener("input", (event) => {
      const isPasted = event instanceof InputEvent && event.inputType.startsWith("insertFrom");
      this.#ask(isPasted ? this.text : "");
    });
  }

  /** @returns {string} */
  get text() {
    return this.#field.value.trim();
  }

  /**
   * @param {string} destination
   * @returns {void}
   */
  fill(destination) {
    this.#field.value = destination;
    this.#ask(destination);
  }

  /**
   * To be called whenever the balance changes or goes out of touch.
   * @param {boolean} isLive
   * @returns {void}
   */
  follow(isLive) {
    const hasEstimate = this.#isLive && isLive;
    this.#isLive = isLive;
    if (!hasEstimate || this.#asked === "") {
      this.#ask(this.#asked);
      return;
    }
    markOutdated(true);
    void this.#estimate();
  }

  /**
   * @param {string} destination
   * @returns {void}
   */
  #ask(destination) {
    this.#cancel();
    this.#asked = destination;
    if (destination === "") {
      showNoEstimate("hint", this.text === "" ? HINT : "Press Enter for the estimate.");
    } else if (this.#isLive) {
      showNoEstimate("hint", "Looking for routes…");
      void this.#estimate();
    } else {
      showNoEstimate("hint", "The estimate will follow once the balance is live.");
    }
  }

  /** @returns {void} */
  #cancel() {
    this.#request.abort();
    clearTimeout(this.#refresh);
  }

  /** @returns {Promise<void>} */
  async #estimate() {
    this.#cancel();
    this.#request = new AbortController();
    const { signal } = this.#request;
    const answer = await estimateTo(this.#asked, signal).catch(explain);
    if (signal.aborted) return;

    markOutdated(false);
    const hasFailed = typeof answer === "string";
    if (hasFailed) showNoEstimate("error", answer);
    else showEstimate(answer);
    this.#refresh = setTimeout(() => this.#estimate(), hasFailed ? REFRESH_MS : goodForMs(answer));
  }
}

/**
 * By the service's clock alone, since the browser's may be wrong.
 * @param {Estimate} estimate
 * @returns {number}
 */
function goodForMs({ destinationExpiresAt, observedAt }) {
  if (destinationExpiresAt === undefined || observedAt === undefined) return REFRESH_MS;
  const leftMs = Date.parse(destinationExpiresAt) - Date.parse(observedAt);
  return Math.min(Math.max(leftMs, 0) + 1000, REFRESH_MS);
}
