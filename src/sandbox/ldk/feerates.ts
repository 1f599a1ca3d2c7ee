/** What the nodes of one network take for the going fee rates, and what those cost a channel's funder. */
import * as ldk from "lightningdevkit";
import type { ChannelSpec } from "../types.js";
import { FEERATE_SAT_PER_KW } from "./runtime.js";

/** BOLT 3's weights and anchors. */
const COMMITMENT_WEIGHT = 724n;
const ANCHOR_COMMITMENT_WEIGHT = 1124n;
const HTLC_WEIGHT = 172n;
export const ANCHORS_SAT = 660n;

const Target = ldk.ConfirmationTarget;

export class Feerates {
  /** By funder and by LDK's name for the rate. */
  private readonly chosen = new Map<string, number>();
  /** The bindings hold these weakly. */
  private readonly estimators: ldk.FeeEstimator[] = [];

  estimatorFor(name: string): ldk.FeeEstimator {
    const estimator = ldk.FeeEstimator.new_impl({
      get_est_sat_per_1000_weight: (target: ldk.ConfirmationTarget): number =>
        target === Target.LDKConfirmationTarget_MaximumFeeEstimate
          ? this.highestAccepted()
          : (this.chosen.get(`${name}/${target}`) ?? FEERATE_SAT_PER_KW),
    });
    this.estimators.push(estimator);
    return estimator;
  }

  /** Returns the rate at which `funder` will open the channel. */
  choose(funder: string, { anchors, feerateSatPerKw }: ChannelSpec): number {
    const target = anchors
      ? Target.LDKConfirmationTarget_AnchorChannelFee
      : Target.LDKConfirmationTarget_NonAnchorChannelFee;
    const key = `${funder}/${target}`;
    const rate = this.chosen.get(key) ?? feerateSatPerKw;
    if (rate === undefined) return FEERATE_SAT_PER_KW;
    if (feerateSatPerKw !== undefined && feerateSatPerKw !== rate) {
      throw new Error(`${funder} funds such channels at ${rate} sat/kw, so not one at ${feerateSatPerKw}`);
    }
    this.chosen.set(key, rate);
    return rate;
  }

  /** As ldk-node pads its highest estimate. LDK's limit on dust follows from it. */
  private highestAccepted(): number {
    return Math.floor((Math.max(FEERATE_SAT_PER_KW, ...this.chosen.values()) * 11) / 10) + 2500;
  }
}

/**
 * What LDK keeps of a funder's balance from its next HTLC: the commitment's fee with that HTLC and
 * one more, and either the anchors or as much again for a rise in fees.
 */
export function funderMarginMsat(feerateSatPerKw: number, anchors: boolean): bigint {
  const weight = (anchors ? ANCHOR_COMMITMENT_WEIGHT : COMMITMENT_WEIGHT) + 2n * HTLC_WEIGHT;
  const feeSat = (BigInt(feerateSatPerKw) * weight) / 1000n;
  return (feeSat + (anchors ? ANCHORS_SAT : feeSat)) * 1000n;
}
