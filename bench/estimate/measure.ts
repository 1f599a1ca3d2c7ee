import { Strategy } from "../../src/client/index.js";
import { WALLET_NODE_ID } from "../support/fake-node.js";
import type { Judge } from "../support/judge.js";
import { type BenchNetwork, bestConnected } from "../support/network.js";
import { logUniform, randomFor } from "../support/random.js";
import { lspChannel, type Outcome, usualOffer } from "../support/scene.js";
import { drawTrips, type Trip, WALLET_SIZES_SAT } from "../support/wallet-trips.js";
import { FINAL_CLTV_DELTA, invoiceOf } from "./invoice.js";
import { serve } from "./served.js";

export const CHANNEL_COUNTS = [3, 30, 300, 3000];
const CHANNEL_LIMITS_SAT = [100_000, 5_000_000] as const;
const WARM_UP_TRIPS = 10;

/** Times in ms, trip by trip. The router's are empty without a judge. */
export type Times = Record<"router" | "reliable" | "tight", number[]>;

export interface Run {
  readonly loadSeconds: number;
  readonly peakMib: number;
}

/** Each of `WALLET_SIZES_SAT`, on `served`: the network, or a larger one that has its nodes. */
export async function measureWallets(
  network: BenchNetwork,
  served: BenchNetwork,
  count: number,
  judge?: Judge,
): Promise<Run & { sizes: Times[] }> {
  const service = await serve(served);
  async function timeTrips(trips: readonly Trip[]): Promise<Times> {
    const times: Times = { router: [], reliable: [], tight: [] };
    for (const trip of trips) {
      const invoice = invoiceOf(network, trip.payeeNodeId);
      const routed = judge && (await route(judge, trip));
      const tight = await service.time([trip], invoice, Strategy.TIGHT);
      const reliable = await service.time([trip], invoice, Strategy.RELIABLE);
      // A fast wrong answer must not count.
      if (
        routed?.paid &&
        (100n * (tight.amountMsat ?? 0n) < 95n * trip.balanceMsat || reliable.amountMsat === 0n)
      ) {
        throw new Error(
          `LDK pays ${invoice}, but the estimates are ${tight.amountMsat} and ${reliable.amountMsat} msat.`,
        );
      }
      if (routed) times.router.push(routed.firstSearchMicros / 1000);
      times.tight.push(tight.millis);
      times.reliable.push(reliable.millis);
    }
    return times;
  }

  await timeTrips(WALLET_SIZES_SAT.flatMap((sizeSat) => drawTrips(network, sizeSat, WARM_UP_TRIPS, 8)));
  const sizes: Times[] = [];
  for (const sizeSat of WALLET_SIZES_SAT) sizes.push(await timeTrips(drawTrips(network, sizeSat, count, 7)));
  return { sizes, loadSeconds: service.loadSeconds, peakMib: await service.stop() };
}

/** 99% of the balance, with LDK's default scorer and limits. */
function route(judge: Judge, { lspNodeId, balanceMsat, payeeNodeId: nodeId }: Trip): Promise<Outcome> {
  return judge.payUntouched(
    {
      ownNodeId: WALLET_NODE_ID,
      wallet: [lspChannel(lspNodeId, balanceMsat)],
      payee: { kind: "known", nodeId, routeHints: [], acceptsParts: true, finalCltvDelta: FINAL_CLTV_DELTA },
      knowsCapacities: true,
      world: { seed: 0, spread: "ample" },
    },
    usualOffer((balanceMsat * 99n) / 100n, balanceMsat / 100n),
  );
}

/**
 * All that a node can send, for each of `CHANNEL_COUNTS`, to the same payees. Its peers are the best-connected
 * nodes, one for each channel. The counts take turns, so that they meet the same load.
 */
export async function measureNodes(
  network: BenchNetwork,
  count: number,
): Promise<Run & { millis: number[][] }> {
  const service = await serve(network);
  const random = randomFor("node");
  const channels = bestConnected(network).map((lspNodeId) => ({
    lspNodeId,
    balanceMsat: BigInt(Math.round(logUniform(random, ...CHANNEL_LIMITS_SAT))) * 1000n,
  }));
  const millis = CHANNEL_COUNTS.map((): number[] => []);
  for (const [index, { payeeNodeId }] of drawTrips(network, 0n, WARM_UP_TRIPS / 2 + count, 9).entries()) {
    const invoice = invoiceOf(network, payeeNodeId);
    const others = channels.filter(({ lspNodeId }) => lspNodeId !== payeeNodeId);
    for (const [row, channelCount] of CHANNEL_COUNTS.entries()) {
      const timed = await service.time(others.slice(0, channelCount), invoice, Strategy.RELIABLE);
      if (timed.amountMsat === 0n)
        console.error(`${channelCount} channels can send nothing to ${payeeNodeId}.`);
      if (index >= WARM_UP_TRIPS / 2) millis[row].push(timed.millis);
    }
  }
  return { millis, loadSeconds: service.loadSeconds, peakMib: await service.stop() };
}
