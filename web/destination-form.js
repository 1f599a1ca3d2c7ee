// Asks for the maximum to the destination in the form, or a quote for its amount, and keeps that current.
/** @import { Estimate } from "./messages.js" */
import { estimateFor, explain } from "./api.js";
import { byId, find } from "./dom.js";
import { markOutdated, showEstimate, showNoEstimate } from "./estimate-view.js";
import { MSAT_PER_SAT, readWhole } from "./format.js";

/** Routes change while the balance does not, and a server that was down comes back. */
const REFRESH_MS = 30_000;
const HINT = "An invoice, an offer, a Lightning address, an LNURL or a node id.";
/** All the bitcoin that there will ever be. */
const MOST_SAT = 2_100_000_000_000_000n;

/** @typedef {{ destination: string, amountMsat?: string }} Question */

export class DestinationForm {
  #field = find("destination", HTMLInputElement);
  #amountField = find("send-amount", HTMLInputElement);
  /** @type {Question | undefined} What was last submitted. Absent while the form is being edited. */
  #asked;
  #isLive = false;
  #request = new AbortController();
  /** @type {number | undefined} */
  #refresh;

  constructor() {
    byId("destination-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit();
    });
    // Typing asks nothing: half of a Lightning address names somebody else's server.
    byId("destination-form").addEventListener("input", (event) => {
      const isPasted = event instanceof InputEvent && event.inputType.startsWith("insertFrom");
      if (isPasted) this.#submit();
      else this.#ask(undefined);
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
    this.#submit();
  }

  /**
   * To be called whenever the balance changes or goes out of touch.
   * @param {boolean} isLive
   * @returns {void}
   */
  follow(isLive) {
    const hasEstimate = this.#isLive && isLive;
    this.#isLive = isLive;
    if (!hasEstimate || this.#asked === undefined) {
      this.#ask(this.#asked);
      return;
    }
    markOutdated(true);
    void this.#estimate(this.#asked);
  }

  /** @returns {void} */
  #submit() {
    const { text: destination } = this;
    const typedSat = this.#amountField.value.trim();
    const amountSat = readWhole(typedSat) ?? 0n;
    if (typedSat === "") {
      this.#ask(destination === "" ? undefined : { destination });
    } else if (amountSat > 0n && amountSat <= MOST_SAT) {
      this.#ask({ destination, amountMsat: String(amountSat * MSAT_PER_SAT) });
    } else {
      this.#ask(undefined);
      showNoEstimate("error", "Enter the amount as a whole number of sat, or leave it out for the maximum.");
    }
  }

  /**
   * @param {Question | undefined} question
   * @returns {void}
   */
  #ask(question) {
    this.#cancel();
    this.#asked = question;
    if (question === undefined) {
      const isBlank = this.text === "" && this.#amountField.value === "";
      showNoEstimate("hint", isBlank ? HINT : "Press Enter for the estimate.");
    } else if (this.#isLive) {
      showNoEstimate("hint", "Looking for routes…");
      void this.#estimate(question);
    } else {
      showNoEstimate("hint", "The estimate will follow once the balance is live.");
    }
  }

  /** @returns {void} */
  #cancel() {
    this.#request.abort();
    clearTimeout(this.#refresh);
  }

  /**
   * @param {Question} question
   * @returns {Promise<void>}
   */
  async #estimate(question) {
    this.#cancel();
    this.#request = new AbortController();
    const { signal } = this.#request;
    const answer = await estimateFor(question, signal).catch(explain);
    if (signal.aborted) return;

    markOutdated(false);
    const hasFailed = typeof answer === "string";
    if (hasFailed) showNoEstimate("error", answer);
    else showEstimate(answer, question.amountMsat !== undefined);
    this.#refresh = setTimeout(() => this.#estimate(question), hasFailed ? REFRESH_MS : goodForMs(answer));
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
