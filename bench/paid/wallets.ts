import { between, logUniform, pick } from "../support/random.js";
import type { OwnChannel } from "../support/scene.js";

const CHANNEL_COUNTS = [
  [1, 1],
  [2, 3],
  [2, 3],
  [4, 12],
  [13, 40],
] as const;
const ANCHORS_SAT = 660;

/** 1 to `maxChannels` channels that hold from 5,000 to 20,000,000 sat together. Each peer has one at least. */
export function drawWallet(
  random: () => number,
  peerNodeIds: readonly string[],
  maxChannels: number,
): OwnChannel[] {
  const [fewest, most] = pick(random, CHANNEL_COUNTS);
  const count = Math.max(Math.min(between(random, fewest, most), maxChannels), peerNodeIds.length);
  const ownFundedShare = pick(random, [0, 0.5, 1]);
  const anchoredShare = pick(random, [1, 1, 0.5, 0]);
  const cappedShare = pick(random, [0, 0, 0.3, 1]);
  const usualFeerate = pick(random, [253, 253, 500, 2500, 2500, 12_500, 50_000]);

  return drawSpendableSat(random, count).map((spendableSat, index): OwnChannel => {
    const isFunder = random() < ownFundedShare;
    const hasAnchors = random() < anchoredShare;
    const feeratePerKw = random() < 0.8 ? usualFeerate : pick(random, [253, 1000, 5000]);
    const fundersCostSat = (htlcs: number): number =>
      Math.ceil((feeratePerKw * ((hasAnchors ? 1124 : 724) + 172 * htlcs)) / 1000) +
      (hasAnchors ? ANCHORS_SAT : 0);
    const ourSat = spendableSat + (isFunder ? fundersCostSat(2) * (hasAnchors ? 1 : 2) : 0);
    // A peer that has sent us nearly all it had can pay for few HTLCs more.
    const isPeerSpent = random() < 0.25;
    const theirSat =
      (isFunder ? 0 : fundersCostSat(isPeerSpent ? between(random, 1, 3) : 60)) +
      (isPeerSpent ? 0 : Math.round(logUniform(random, 0.1, 10) * spendableSat));
    const reserveSat = Math.max(1000, Math.ceil((ourSat + theirSat) / 98));
    const capacityMsat = BigInt(ourSat + theirSat + 2 * reserveSat + 1) * 1000n;
    return {
      peerNodeId: peerNodeIds[index] ?? pick(random, peerNodeIds),
      capacityMsat,
      balanceMsat: BigInt(1000 * (ourSat + reserveSat) + pick(random, [0, between(random, 1, 999)])),
      reserveMsat: BigInt(reserveSat) * 1000n,
      isFunder,
      hasAnchors,
      feeratePerKw,
      inFlightCapMsat:
        (capacityMsat * (random() < cappedShare ? pick(random, [10n, 25n, 45n]) : 100n)) / 100n,
      slots: pick(random, [30, 30, 50, 483]),
      minimumMsat: random() < 0.05 ? pick(random, [100_000n, 1_000_000n]) : pick(random, [1n, 1000n]),
    };
  });
}

/** Even, uneven by up to a hundred times, or one or two large channels among slivers. */
function drawSpendableSat(random: () => number, count: number): number[] {
  const totalSat = logUniform(random, 5000, 20_000_000);
  const shape = pick(random, ["even", "uneven", "uneven", "slivers"]);
  const largeCount = shape === "slivers" ? Math.min(between(random, 1, 2), count) : count;
  const weights = Array.from({ length: largeCount }, () =>
    shape === "even" ? 1 : logUniform(random, 1, 100),
  );
  const totalWeight = weights.reduce((a, b) => a + b);
  const slivers = Array.from({ length: count - largeCount }, () => logUniform(random, 1, 3000));
  return [...weights.map((weight) => (totalSat * weight) / totalWeight), ...slivers].map(Math.ceil);
}
