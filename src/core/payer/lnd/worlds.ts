/** The guesses at hidden balances that an answer should survive. */
import { hopAmountsMsat, type Part } from "../../graph/payment.js";
import { min } from "../../money.js";
import type { Memory, Pair } from "./memory.js";
import { keyOf } from "./network.js";
import { outletsOf } from "./router.js";
import { AMPLE, type Simulation, type World } from "./simulation.js";

/** A failure is believed for as long as LND gives it half its weight. */
const BELIEVED_RECOVERY = 0.5;

/** What a way round one empty hop may cost beyond the first choice, then round a second, and a third. */
const DETOUR_ALLOWANCES = [
  { ppm: 5000n, baseMsat: 10_000n },
  { ppm: 1000n, baseMsat: 3000n },
  { ppm: 1000n, baseMsat: 3000n },
];

/** A pair that lately failed an amount up to `spendMsat` holds half-way between that and what it did forward. */
export function believedWorld(memory: Memory, source: number, spendMsat: bigint): World {
  const low = [...memory.histories()]
    .filter(
      ({ from, failMsat, recovery }) =>
        from !== source && recovery < BELIEVED_RECOVERY && failMsat <= spendMsat,
    )
    .map(({ from, to, successMsat, failMsat }) => ({
      from,
      to,
      balanceMsat: Math.floor((successMsat + failMsat) / 2),
    }));
  return low.length === 0 ? AMPLE : { share: 1, low: new Map(low.map((pair) => [keyOf(pair), pair])) };
}

/** The most that is held back beside an amount for a way round: of a tiny one, a twentieth. */
export function detourAllowanceMsat(amountMsat: bigint, depth = 0): bigint {
  const { ppm, baseMsat } = DETOUR_ALLOWANCES[depth];
  return min(baseMsat + (amountMsat * ppm) / 1_000_000n, amountMsat / 20n);
}

/** Worlds in which ever more hops are empty: each time the one whose way round is the dearest that is allowed. */
export function detourWorlds(simulation: Simulation, base: World, part: Part): World[] {
  const { amountMsat } = part;
  const firstFeeMsat = feeOf(part);
  const worlds: World[] = [];
  let last = { world: base, part };
  for (let depth = 0; depth < DETOUR_ALLOWANCES.length; depth++) {
    const feeLimitMsat = Number(firstFeeMsat + detourAllowanceMsat(amountMsat, depth));
    if (feeOf(last.part) > feeLimitMsat) break;
    const detours = last.part.path.slice(1).flatMap((pair) => {
      const world = withEmpty(last.world, pair);
      const query = {
        memory: simulation.memoryOf(world),
        amountMsat: Number(amountMsat),
        feeLimitMsat,
        isThrifty: true,
      };
      // The part has its own channel already. A dearer way may need a little more than that has.
      const outlets = outletsOf(simulation.problem, feeLimitMsat);
      const route = simulation.onWholeGraph.route(query, outlets);
      return route ? [{ world, part: { path: route.path, amountMsat } }] : [];
    });
    if (detours.length === 0) break;
    last = detours.reduce((a, b) => (feeOf(b.part) > feeOf(a.part) ? b : a));
    worlds.push(last.world);
  }
  return worlds;
}

function withEmpty(world: World, { from, to }: Pair): World {
  return { ...world, low: new Map(world.low).set(keyOf({ from, to }), { from, to, balanceMsat: 0 }) };
}

function feeOf(part: Part): bigint {
  return hopAmountsMsat(part)[0] - part.amountMsat;
}
