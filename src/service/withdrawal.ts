import type { Estimate } from "../core/answer.js";
import { type ErrorReason, SendableError } from "../core/errors.js";
import { nothingSendable } from "../core/estimate/buffer.js";
import { mayPass } from "../destination/errors.js";
import type { ParsedDestination } from "../destination/parse.js";
import type { ResolvedDestination } from "../destination/resolved.js";
import type { Snapshot } from "../node/node-client.js";
import type { Question } from "./question.js";
import type { EstimateReport } from "./reports.js";
import type { RouteEstimator } from "./route-estimator.js";
import { within } from "./waiting.js";

/** How long after a look-up began GetBalance still waits for it. Later polls do not wait at all. */
const LOOKUP_WAIT_MS = 300;
/** While a look-up is renewed, one that was still good this recently stands in for it. */
const LOOKUP_GRACE_MS = 60_000;
export const SEARCH_WAIT_MS = 500;

/** Faults that asking again will not mend. Any other is passing, and gets the fee buffer. */
const UNPAYABLE: ReadonlySet<ErrorReason> = new Set([
  "INVALID_DESTINATION",
  "UNSUPPORTED_DESTINATION",
  "WRONG_NETWORK",
  "DESTINATION_EXPIRED",
  "DESTINATION_IS_SELF",
  "DESTINATION_HOST_REFUSED",
  "DESTINATION_REJECTED",
]);

const QUESTION: Question = { strategy: "RELIABLE" };

type Estimator = Pick<RouteEstimator, "payer" | "resolve" | "estimate">;

/** The estimate to the configured withdrawal destination. It is never slow and never fails. */
export class WithdrawalEstimator {
  readonly #destination: ParsedDestination;
  readonly #estimator: Estimator;
  readonly #onFallback: (fault: SendableError) => void;
  #lookup: { result: Promise<ResolvedDestination>; beganAtMs: number } | undefined;
  #lastGood: { resolved: ResolvedDestination; atMs: number } | undefined;

  constructor(
    destination: ParsedDestination,
    estimator: Estimator,
    onFallback: (fault: SendableError) => void,
  ) {
    this.#destination = destination;
    this.#estimator = estimator;
    this.#onFallback = onFallback;
  }

  async estimate(snapshot: Snapshot, feeBuffer: Estimate): Promise<EstimateReport> {
    const { observedAt } = snapshot;
    try {
      const resolved = await this.#resolve(snapshot);
      const report = await within(this.#estimator.estimate(snapshot, resolved, QUESTION), SEARCH_WAIT_MS);
      if (report === undefined)
        throw new SendableError("DEADLINE_EXCEEDED", "The route search is not done yet.");
      return report;
    } catch (error) {
      const fault =
        error instanceof SendableError
          ? error
          : new SendableError("INTERNAL", "The route search failed; the log has the cause.", {
              cause: error,
            });
      if (UNPAYABLE.has(fault.reason) && !mayPass(fault)) {
        const explanation = `The withdrawal destination cannot be paid (${fault.reason}): ${fault.message}`;
        return {
          estimate: nothingSendable(this.#estimator.payer, "ROUTES", "DESTINATION_UNPAYABLE", explanation),
          observedAt,
        };
      }
      this.#onFallback(fault);
      return { estimate: feeBuffer, observedAt, fallbackReason: `${fault.reason}: ${fault.message}` };
    }
  }

  async #resolve(snapshot: Snapshot): Promise<ResolvedDestination> {
    this.#lookup ??= { result: this.#lookUp(snapshot), beganAtMs: performance.now() };
    const { result, beganAtMs } = this.#lookup;
    const resolved = await within(result, beganAtMs + LOOKUP_WAIT_MS - performance.now());
    if (resolved !== undefined) return resolved;
    if (this.#lastGood && performance.now() - this.#lastGood.atMs < LOOKUP_GRACE_MS)
      return this.#lastGood.resolved;
    throw new SendableError("DESTINATION_UNREACHABLE", "The destination's server has not answered yet.");
  }

  #lookUp(snapshot: Snapshot): Promise<ResolvedDestination> {
    const result = this.#estimator.resolve(this.#destination, snapshot, QUESTION);
    const settle = (resolved?: ResolvedDestination): void => {
      this.#lookup = undefined;
      this.#lastGood = resolved && { resolved, atMs: performance.now() };
    };
    result.then(settle, () => settle());
    return result;
  }
}
