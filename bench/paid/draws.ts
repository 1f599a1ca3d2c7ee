/** Draws a wallet, a small network of its own and a destination, as plain data. Remote balances are ample. */

import type { Destination, HintHop } from "../../src/core/destination.js";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import { min, sum } from "../../src/core/money.js";
import { nodeIdsUpTo } from "../support/network.js";
import { between, logUniform, pick, randomFor } from "../support/random.js";
import type { Scene, TruePayee } from "../support/scene.js";
import { drawNetwork, drawTerms, type NetworkStyle } from "./networks.js";
import { drawWallet } from "./wallets.js";

export const KINDS = [
  "invoice",
  "invoice without parts",
  "hinted invoice",
  "fixed amount",
  "LNURL",
  "keysend",
  "offer",
] as const;
export type Kind = (typeof KINDS)[number];

/** `payee` is the truth, and `destination` what the payer can see of it beforehand. */
export interface Draw extends Scene {
  readonly kind: Kind;
  /** The public nodes by their distance: our peers first, and last the payee or the nodes of its hints. */
  readonly layers: readonly (readonly string[])[];
  /** With their capacities, whatever `knowsCapacities` says. */
  readonly network: readonly GraphChannel[];
  readonly destination: Destination;
  /** The share of the maximum to ask a quote for. */
  readonly quotedShare: number;
}

export interface DrawOptions {
  /** Of our own. */
  readonly maxChannels?: number;
  /** Between any two other nodes. */
  readonly maxParallel?: number;
  readonly hasProportionalFees?: boolean;
  readonly kinds?: readonly Kind[];
}

/** The payer's first. Node `i` has the secret key `i + 1`. */
export const NODE_IDS: readonly string[] = nodeIdsUpTo(16);

/** The same seed, index and options give the same draw. */
export function drawAt(seed: number, index: number, options: DrawOptions = {}): Draw {
  const { maxChannels = 40, maxParallel = 60, hasProportionalFees = true, kinds = KINDS } = options;
  const random = randomFor("paid", seed, index);
  const [ownNodeId, ...unused] = NODE_IDS;
  const kind = pick(random, kinds);
  const isHidden =
    kind === "hinted invoice" || (kind !== "keysend" && random() < (kind === "offer" ? 0.7 : 0.25));
  const layerCount = between(random, 1, isHidden ? 3 : 4);
  const layers = Array.from({ length: layerCount }, (_, depth) => {
    if (depth === layerCount - 1 && !isHidden) return unused.splice(0, 1);
    return unused.splice(
      0,
      depth === 0 ? Math.min(pick(random, [1, 1, 1, 2, 4]), maxChannels) : between(random, 1, 3),
    );
  });
  const lastLayer = layers[layerCount - 1];
  const hasShortcut = layerCount > 1 && layers[0].length < maxChannels && random() < 0.1;
  const wallet = drawWallet(random, hasShortcut ? [...layers[0], lastLayer[0]] : layers[0], maxChannels);
  const walletMsat = sum(wallet, (c) => min(c.balanceMsat - c.reserveMsat, c.inFlightCapMsat));

  const isSlow = random() < 0.2;
  const style: NetworkStyle = {
    walletSat: Math.ceil(Number(walletMsat) / 1000),
    narrowShare: pick(random, [0, 0, 0.5, 1]),
    cltvDeltas: isSlow ? [144, 144, 288, 500] : [48, 72, 80, 144],
    hasProportionalFees,
    maxParallel,
  };
  const network = drawNetwork(random, layers, style);
  const hintTerms = kind === "offer" ? drawBlindedTerms : drawTerms;
  const routeHints = (isHidden ? lastLayer : []).map((nodeId, at) => [
    { nodeId, shortChannelId: BigInt(at + 1), ...hintTerms(random, style) },
  ]);
  const payee: TruePayee = {
    kind: "known",
    nodeId: isHidden ? unused[0] : lastLayer[0],
    routeHints,
    acceptsParts: kind !== "keysend" && kind !== "invoice without parts",
    finalCltvDelta: drawFinalCltvDelta(random, kind, isSlow),
    announcesParts: !isHidden,
    isBlinded: kind === "offer",
  };
  return {
    kind,
    ownNodeId,
    wallet,
    layers,
    network,
    payee,
    destination: drawDestination(random, kind, payee, style.walletSat),
    knowsCapacities: random() < 0.5,
    world: { seed: 0, spread: "ample" },
    quotedShare: logUniform(random, 0.001, 1),
  };
}

function drawFinalCltvDelta(random: () => number, kind: Kind, isSlow: boolean): number {
  if (kind === "keysend") return 144;
  return pick(random, isSlow && kind !== "offer" ? [144, 400, 700, 1200] : [24, 42, 80, 144]);
}

/** An offer is promised only where its hidden hops keep to the fee buffer, in any number of parts, and to two days. */
function drawBlindedTerms(
  random: () => number,
  style: NetworkStyle,
): Omit<HintHop, "nodeId" | "shortChannelId"> {
  const feePpm = pick(random, [0, 100, 2000]);
  return {
    baseFeeMsat: pick(random, [0n, 30n]),
    feePpm: style.hasProportionalFees ? feePpm : 0,
    cltvDelta: pick(random, [72, 144]),
  };
}

function drawDestination(random: () => number, kind: Kind, truth: TruePayee, walletSat: number): Destination {
  const { announcesParts, isBlinded, ...payee } = truth;
  const shareMsat = (low: number, high: number): bigint =>
    BigInt(Math.ceil(1000 * walletSat * logUniform(random, low, high)));
  switch (kind) {
    case "offer": {
      const entries = payee.routeHints.length > 0 ? payee.routeHints.map(([hop]) => hop) : [payee];
      return { payee: { kind: "hidden", entries: entries.map(({ nodeId }) => ({ nodeId })) } };
    }
    case "fixed amount": {
      const amountMsat = random() < 0.5 ? shareMsat(0.01, 1) : shareMsat(0.8, 1);
      return { payee, minimumMsat: amountMsat, maximumMsat: amountMsat };
    }
    case "LNURL": {
      const [minimumMsat, maximumMsat] = [shareMsat(0.0001, 0.2), shareMsat(0.3, 10)].map(
        (boundMsat) => ((boundMsat + 999n) / 1000n) * 1000n,
      );
      return { payee, minimumMsat, maximumMsat, prefersWholeSats: true };
    }
    default:
      return { payee };
  }
}
