import type { Style } from "../parameters.js";
import { type Dijkstra, type PathQuery, SPARE_FACTOR } from "./dijkstra.js";
import { type Hop, hopFeeMsat } from "./network.js";
import { keepsLimits, type ModelPart, type Order } from "./payment-state.js";

const PPM = 1e6;

interface ScoredPart extends ModelPart {
  readonly penaltyMsat: number;
}

/**
 * The route that LDK's router would answer for what is left of a payment, or undefined where it would
 * give up. It follows `get_route` of the `lightning` crate 0.2, greed and rounding included.
 */
export function predictRoute(
  dijkstra: Dijkstra,
  style: Style,
  afterSearch?: () => void,
): ModelPart[] | undefined {
  const { restMsat, feeCapMsat } = dijkstra.state;
  const found = gatherParts(dijkstra, style, afterSearch);
  if (total(found, "valueMsat") < restMsat) return undefined;
  const parts = mergeTwins(trim(found, restMsat));
  return total(parts, "feeMsat") > feeCapMsat ? undefined : parts;
}

/** Whether an order's first try finds a route that would go through if every hidden balance sufficed. */
export function paysAtFirstTry(dijkstra: Dijkstra, order: Order, afterSearch?: () => void): boolean {
  dijkstra.state.start(order);
  const route = predictRoute(dijkstra, order.style, afterSearch);
  return route !== undefined && keepsLimits(route);
}

function gatherParts(dijkstra: Dijkstra, style: Style, afterSearch?: () => void): ScoredPart[] {
  const { restMsat } = dijkstra.state;
  const usedMsat = dijkstra.usedMsat.fill(0);
  const ampleMsat = SPARE_FACTOR * restMsat;
  for (const channels of dijkstra.network.firstHopsByPeer.values()) {
    if (channels.length === 1) continue;
    channels.sort((a, b) => {
      const [aMsat, bMsat] = [dijkstra.roomMsat(a), dijkstra.roomMsat(b)];
      return (Math.min(aMsat, bMsat) < ampleMsat ? bMsat - aMsat : aMsat - bMsat) || a.index - b.index;
    });
  }
  const query: PathQuery = {
    wantedMsat: restMsat,
    leastMsat: Math.ceil(restMsat / style.maxPathCount),
    saturation: 2 ** -style.maxChannelSaturationPowerOfHalf,
  };
  const parts: ScoredPart[] = [];
  let gatheredMsat = 0;
  while (gatheredMsat < ampleMsat) {
    const path = dijkstra.find(query);
    afterSearch?.();
    if (!path) {
      const mayOverpay = dijkstra.metMinimum && style.maxPathCount > 1 && query.wantedMsat !== ampleMsat;
      if (query.saturation < 1) query.saturation = 1;
      else if (mayOverpay && gatheredMsat < restMsat) query.wantedMsat = ampleMsat;
      else break;
      continue;
    }

    const mostMsat = mostDeliveredMsat(path.hops, (hop) => dijkstra.roomMsat(hop));
    const part = partOver(path.hops, Math.max(1, Math.min(mostMsat, restMsat)), path.penaltyMsat);
    part.hops.forEach((hop, position) => {
      usedMsat[hop.index] += part.amountsMsat[position];
    });
    // The router makes the next path differ by closing this one's middle hop.
    if (mostMsat > part.valueMsat)
      usedMsat[part.hops[part.hops.length >> 1].index] = Number.POSITIVE_INFINITY;
    parts.push(part);
    gatheredMsat += part.valueMsat;

    if (style.maxPathCount === 1) break;
    if (gatheredMsat === restMsat && parts.length === 1) {
      if (!dijkstra.metMinimum) break;
      query.wantedMsat = ampleMsat;
    }
  }
  return parts;
}

/**
 * The router folds the fees after each hop into one base and one rate, rounding both up. So it sees up to
 * a millionth less room for each hop than there is, and finds no route for the exact maximum.
 */
function mostDeliveredMsat(hops: readonly Hop[], roomMsat: (hop: Hop) => number): number {
  let [mostMsat, baseMsat, ppm] = [Number.POSITIVE_INFINITY, 0, 0];
  for (const hop of hops.toReversed()) {
    const leftMsat = roomMsat(hop) - baseMsat;
    mostMsat = Math.min(mostMsat, leftMsat - Math.ceil(((leftMsat - 1) * ppm) / (PPM + ppm)));
    baseMsat += hop.baseFeeMsat + Math.ceil((baseMsat * hop.feePpm) / PPM);
    ppm += hop.feePpm + Math.ceil((ppm * hop.feePpm) / PPM);
  }
  return mostMsat;
}

/** Where a hop's minimum is more than it would carry, the difference is paid as a fee. */
function partOver(hops: readonly Hop[], valueMsat: number, penaltyMsat: number): ScoredPart {
  const amountsMsat = new Array<number>(hops.length);
  let carriedMsat = valueMsat;
  for (let position = hops.length - 1; position >= 0; position--) {
    amountsMsat[position] = Math.max(carriedMsat, hops[position].minimumMsat);
    carriedMsat = amountsMsat[position] + hopFeeMsat(hops[position], amountsMsat[position]);
  }
  return { hops, amountsMsat, valueMsat, feeMsat: carriedMsat - valueMsat, penaltyMsat };
}

/** Drops the dearest parts that are not needed, then takes the rest of the excess off the lowest rate. */
function trim(found: readonly ScoredPart[], restMsat: number): ScoredPart[] {
  const cost = (part: ScoredPart): number => part.feeMsat + part.penaltyMsat;
  const rate = (part: ScoredPart): number => part.hops.reduce((ppm, hop) => ppm + hop.feePpm, 0);
  let excessMsat = total(found, "valueMsat") - restMsat;
  const parts: ScoredPart[] = [];
  for (const part of found.toSorted((a, b) => cost(b) / b.valueMsat - cost(a) / a.valueMsat)) {
    if (part.valueMsat <= excessMsat) excessMsat -= part.valueMsat;
    else parts.push(part);
  }
  parts.sort((a, b) => rate(a) - rate(b) || cost(b) - cost(a));
  if (excessMsat > 0) parts[0] = partOver(parts[0].hops, parts[0].valueMsat - excessMsat, 0);
  return parts;
}

function mergeTwins(parts: readonly ScoredPart[]): ScoredPart[] {
  const merged: ScoredPart[] = [];
  for (const part of parts) {
    const twin = merged.findIndex(({ hops }) =>
      hops.every((hop, position) => hop.index === part.hops[position]?.index),
    );
    if (twin < 0) merged.push(part);
    else merged[twin] = partOver(part.hops, merged[twin].valueMsat + part.valueMsat, 0);
  }
  return merged;
}

/** The fee if the same paths were filled dearest first, as a router with another past might fill them. */
export function dearestFillMsat(parts: readonly ModelPart[]): number {
  let restMsat = total(parts, "valueMsat");
  let feeMsat = 0;
  for (const { hops, valueMsat } of parts.toSorted(
    (a, b) => b.feeMsat / b.valueMsat - a.feeMsat / a.valueMsat,
  )) {
    const widthMsat = Math.max(
      valueMsat,
      mostDeliveredMsat(hops, (hop) => hop.maximumMsat),
    );
    if (restMsat > 0) feeMsat += partOver(hops, Math.min(restMsat, widthMsat), 0).feeMsat;
    restMsat -= widthMsat;
  }
  return feeMsat;
}

export function total(parts: readonly ModelPart[], field: "valueMsat" | "feeMsat"): number {
  return parts.reduce((sum, part) => sum + part[field], 0);
}
