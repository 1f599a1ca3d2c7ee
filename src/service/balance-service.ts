import type { FeePolicy, Strategy } from "../core/answer.js";
import { computeBalance } from "../core/balance.js";
import { estimateWithFeeBuffer } from "../core/fee-buffer.js";
import { computeFunds } from "../core/funds/funds.js";
import { msatToSatFloor } from "../core/money.js";
import type { PayerKind } from "../core/payer/payers.js";
import { parseDestination } from "../destination/parse.js";
import type { Snapshot } from "../node/node-client.js";
import type { BalanceReport, EstimateReport } from "./reports.js";
import { type RouteEstimator, requireChannels } from "./route-estimator.js";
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

export interface EstimateRequest {
  /** Empty for the fee buffer. */
  readonly destination: string;
  readonly strategy: Strategy;
  readonly maxSpendMsat?: bigint;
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

  async estimate(
    { destination, strategy, maxSpendMsat }: EstimateRequest,
    signal: AbortSignal,
  ): Promise<EstimateReport> {
    const { routes, lspNodeIds, feePolicy, payer } = this.#parts;
    const parsed = destination === "" ? undefined : parseDestination(destination);
    let snapshot = await this.#snapshots.get();
    if (parsed === undefined) {
      const estimate = estimateWithFeeBuffer(requireChannels(snapshot, lspNodeIds), feePolicy, maxSpendMsat, {
        payer,
      });
      return { estimate, observedAt: snapshot.observedAt };
    }

    const readAtMs = performance.now();
    const resolved = await routes.resolve(parsed, snapshot, signal);
    if (performance.now() - readAtMs > REREAD_AFTER_MS) snapshot = await this.#snapshots.get();
    return routes.estimate({ snapshot, resolved, strategy, maxSpendMsat, signal });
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
