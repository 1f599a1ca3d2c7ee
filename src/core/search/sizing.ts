/** Turns a choice of paths into exact amounts. Floats only suggest; every amount here is `bigint`. */

import { FEE_CAP_BASE_MSAT, feeCapMsat } from "../fees.js";
import { hopAmountsMsat, Loads, type Path, type Payment, verifyPayment } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { bisect, max, min } from "../money.js";
import { type Candidate, mostDeliveryMsat } from "./candidate.js";

/** A path, and roughly what it should deliver. */
export interface Share {
  readonly candidate: Candidate;
  readonly aboutMsat: number;
}

/**
 * Bounds the walks over the steps that rounding cuts into fees. They take tens of steps, and hundreds
 * where a path's rate is just over the cap's.
 */
const MAX_ROUNDING_STEPS = 2048;

/** The most that these paths deliver in about these shares, up to `limitMsat`; verified. */
export function sizeParts(
  problem: RoutingProblem,
  shares: readonly Share[],
  limitMsat: bigint,
): Payment | undefined {
  const cheapestFirst = shares.toSorted((a, b) => a.candidate.slopes[0] - b.candidate.slopes[0]);
  const parts = cheapestFirst.map(({ candidate }) => ({
    path: candidate.path,
    amountMsat: candidate.leastMsat,
  }));
  const loads = new Loads(parts);
  const resize = (index: number, amountIn: (room: Room) => bigint): void => {
    const part = parts[index];
    loads.add(part, -1);
    part.amountMsat = amountIn(roomBeside(problem, part.path, loads, limitMsat));
    loads.add(part);
  };

  cheapestFirst.forEach(({ candidate, aboutMsat }, index) => {
    resize(index, ({ roomMsat }) => max(candidate.leastMsat, min(roomMsat, BigInt(Math.floor(aboutMsat)))));
  });
  // Fees round down, so there is a little room left. This pass also cuts dear parts to the fee cap.
  cheapestFirst.forEach(({ candidate }, index) => {
    resize(index, (room) => mostUnderFeeCap(problem, candidate, room) ?? parts[index].amountMsat);
  });

  const payment = verifyPayment(problem, parts);
  return payment && payment.amountMsat <= limitMsat ? payment : undefined;
}

/** The least that a path delivers alone, where a base fee may need a larger amount's fee cap. */
export function leastAloneMsat(problem: RoutingProblem, { path, leastMsat }: Candidate): bigint | undefined {
  const bps = BigInt(problem.maxFeeBps);
  let amountMsat = leastMsat;
  for (let step = 0; step < MAX_ROUNDING_STEPS && amountMsat <= problem.spendMsat; step++) {
    const feeMsat = feeOf(path, amountMsat);
    if (feeMsat <= feeCapMsat(problem, amountMsat)) {
      return verifyPayment(problem, [{ path, amountMsat }])?.amountMsat;
    }
    if (bps === 0n || feeMsat > (problem.maxFeeMsat ?? feeMsat)) break;
    amountMsat = ((feeMsat - FEE_CAP_BASE_MSAT) * 10_000n + bps - 1n) / bps;
  }
  return undefined;
}

interface Room {
  /** What one more path could deliver, the fee cap aside. */
  readonly roomMsat: bigint;
  readonly othersAmountMsat: bigint;
  readonly othersFeeMsat: bigint;
}

function roomBeside(problem: RoutingProblem, path: Path, others: Loads, limitMsat: bigint): Room {
  const carriedMsat = mostDeliveryMsat(path, problem.spendMsat - others.spentMsat, (edge) =>
    others.roomMsat(edge, 1),
  );
  return {
    roomMsat: min(carriedMsat, limitMsat - others.amountMsat),
    othersAmountMsat: others.amountMsat,
    othersFeeMsat: others.spentMsat - others.amountMsat,
  };
}

/**
 * The largest amount within the room whose fee keeps the whole payment under the cap. Fee and cap
 * both rise in steps, so amounts near the edge pass and fail by turns, and bisection alone would
 * stop a few msat short. Start above all that pass, and step down to the first that does.
 */
function mostUnderFeeCap(problem: RoutingProblem, candidate: Candidate, room: Room): bigint | undefined {
  const { path, leastMsat } = candidate;
  const allowedMsat = (amountMsat: bigint): bigint =>
    feeCapMsat(problem, room.othersAmountMsat + amountMsat) - room.othersFeeMsat;
  const largest = (mostMsat: bigint, passes: (amountMsat: bigint) => boolean): bigint | undefined =>
    bisect(leastMsat, mostMsat, passes);
  const passesWith = (slackMsat: bigint) => (amountMsat: bigint) =>
    feeOf(path, amountMsat) <= allowedMsat(amountMsat) + slackMsat;

  const roundingMsat = BigInt(Math.ceil(candidate.slopes[0] * path.length) + 1);
  let amountMsat = largest(room.roomMsat, passesWith(roundingMsat));
  for (let step = 0; step < MAX_ROUNDING_STEPS && amountMsat !== undefined; step++) {
    const feeMsat = allowedMsat(amountMsat);
    if (feeOf(path, amountMsat) <= feeMsat) return amountMsat;
    amountMsat = largest(amountMsat, (smallerMsat) => feeOf(path, smallerMsat) <= feeMsat);
  }
  return amountMsat === undefined ? undefined : largest(amountMsat, passesWith(0n));
}

function feeOf(path: Path, amountMsat: bigint): bigint {
  return hopAmountsMsat({ path, amountMsat })[0] - amountMsat;
}
