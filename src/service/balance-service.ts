import type { FeePolicy } from "../core/answer.js";
import { computeBalance } from "../core/balance.js";
import { computeFunds } from "../core/funds/funds.js";
import { msatToSatFloor } from "../core/money.js";
import type { PayerKind } from "../core/payer/payers.js";
import { checkRequest } from "../core/request.js";
import { parseDestination } from "../destination/parse.js";
import type { ResolvedDestination } from "../destination/resolved.js";
import type { Snapshot } from "../node/node-client.js";
import { amountToQuote, type Question } from "./question.js";
import type { BalanceReport, EstimateReport } from "./reports.js";
import type { RouteEstimator } from "./route-estimator.js";
import { SharedRead } from "./shared-read.js";
import type { WithdrawalEstimator } from "./withdrawal.js";

/** A destination's server can take seconds. After this long the channels are read again. */
const REREAD_AFTER_MS = 250;

export interface BalanceServiceParts {
  readonly readNode: () => Promise<Snapshot>;
  readonly routes: RouteEstimator;
  readonly withdrawal?: WithdrawalEstimator;
  readonly lspNodeIds: readonly string[];
  readonly feePolicy: FeePolicy;
  readonly payer: PayerKind;
}

/** The use cases: read the node once, and call the core. */
export class BalanceService {
  readonly #parts: BalanceServiceParts;
  readonly #snapshots: SharedRead<Snapshot>;
  /** Callers that share a read share its report too. */
  readonly #reports = new WeakMap<Snapshot, Promise<BalanceReport>>();

  constructor(parts: BalanceServiceParts) {
    this.#parts = parts;
    this.#snapshots = new SharedRead(parts.readNode);
  }

  async getBalance(): Promise<BalanceReport> {
    const snapshot = await this.#snapshots.get();
    let report = this.#reports.get(snapshot);
    if (report === undefined) {
      report = this.#report(snapshot);
      this.#reports.set(snapshot, report);
    }
    return report;
  }

  /** An empty destination gives the fee buffer. */
  estimate(destination: string, question: Question, signal: AbortSignal): Promise<EstimateReport> {
    return this.#answer(destination, question, () => question, signal);
  }

  quote(destination: string, question: Question, signal: AbortSignal): Promise<EstimateReport> {
    const withAmount = (resolved?: ResolvedDestination): Question => ({
      ...question,
      amountMsat: amountToQuote(question.amountMsat, resolved?.destination),
    });
    return this.#answer(destination, destination === "" ? withAmount() : question, withAmount, signal);
  }

  async #answer(
    destination: string,
    question: Question,
    complete: (resolved?: ResolvedDestination) => Question,
    signal: AbortSignal,
  ): Promise<EstimateReport> {
    const { routes } = this.#parts;
    checkRequest(question);
    const parsed = destination === "" ? undefined : parseDestination(destination);
    let snapshot = await this.#snapshots.get();
    const readAtMs = performance.now();
    const resolved = parsed && (await routes.resolve(parsed, snapshot, question, signal));
    const completed = complete(resolved);
    if (performance.now() - readAtMs > REREAD_AFTER_MS) snapshot = await this.#snapshots.get();
    return routes.estimate(snapshot, resolved, completed, signal);
  }

  async #report(snapshot: Snapshot): Promise<BalanceReport> {
    const { withdrawal, lspNodeIds, feePolicy, payer } = this.#parts;
    const { channels, holdings, network, blockHeight, observedAt } = snapshot;
    const { balanceSat, unavailableSat, estimate } = computeBalance(channels, lspNodeIds, feePolicy, payer);
    return {
      balanceSat,
      unavailableSat,
      onchainBalanceSat: msatToSatFloor(holdings.onchainSpendableMsat),
      withdrawable:
        estimate && ((await withdrawal?.estimate(snapshot, estimate)) ?? { estimate, observedAt }),
      funds: computeFunds(channels, holdings, { balanceSat, unavailableSat }),
      network,
      blockHeight,
      observedAt,
    };
  }
}
