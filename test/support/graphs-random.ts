import { pick, seededRandom } from "../../bench/support/random.js";
import type { TestHop, TestNetwork } from "./graphs.js";
import { simplePaths } from "./graphs-oracle.js";

/**
 * A small network in which every rule is likely to bind: widths near the balance, high minimums,
 * fees around the cap, long timelocks, parallel channels, hints, and channels that cannot be used.
 */
export function randomNetwork(seed: number, maxPaths = 7): TestNetwork {
  const random = seededRandom(seed);
  for (;;) {
    const network = drawNetwork(random, maxPaths);
    const count = simplePaths(network).length;
    if (count <= maxPaths && (count > 1 || random() < 0.1)) return network;
  }
}

function drawNetwork(random: () => number, size: number): TestNetwork {
  const scaleMsat = pick(random, [200_000, 5_000_000, 100_000_000, 20_000_000_000]);
  const around = (low: number, high: number) => Math.floor(scaleMsat * (low + random() * (high - low)));
  const upTo = (most: number) => Math.floor(random() * (most + 1));
  const nodes = Array.from({ length: 2 + upTo(Math.min(size / 2, 6)) }, (_, index) => `n${index}`);
  const minimum = () => (random() < 0.2 ? around(0, 0.7) : pick(random, [0, 1, 1000]));
  const fees = () => ({
    base: pick(random, [0, 0, 1, 1000, upTo(5000), upTo(70_000)]),
    ppm: pick(random, [0, 1, 100, upTo(2000), upTo(2000), upTo(20_000), upTo(90_000)]),
    cltv: pick(random, [18, 40, 40, 80, 144, 144, 432]),
  });

  const hops: TestHop[] = [];
  for (let left = 1 + upTo(2); left > 0; left--) {
    const to = random() < 0.05 ? "payee" : pick(random, nodes.slice(0, 2));
    hops.push({ from: "us", to, max: around(0.2, 1), min: minimum() });
  }
  for (let left = nodes.length + upTo(Math.min(size + 2, 24)); left > 0; left--) {
    const from = pick(random, [...nodes, ...nodes, "us", "payee"]);
    const to = pick(random, [...nodes, "payee", "payee", "us"]);
    const kind = from === "us" ? "stale" : pick(random, ["disabled", "half-announced", ...Array(14)]);
    if (from !== to)
      hops.push({ from, to, kind, ...fees(), min: minimum(), max: around(0.05, pick(random, [0.5, 1, 4])) });
  }
  if (random() < 0.25) {
    const chain = [pick(random, [...nodes, "us"]), ...pick(random, [[], ["private"], ["n0"]]), "payee"];
    for (let i = 1; i < chain.length; i++)
      hops.push({ from: chain[i - 1], to: chain[i], kind: "hint", ...fees() });
  }
  return {
    hops,
    acceptsParts: random() < 0.75,
    maxFeeBps: pick(random, [500, 500, 500, 100, 0]),
    maxSpendMsat: random() < 0.15 ? around(0.1, 1) : undefined,
  };
}
