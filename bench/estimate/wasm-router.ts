import { setImmediate } from "node:timers/promises";
import * as ldk from "lightningdevkit";
import { fromHex, loadLdk, nowSeconds, optionalU64, unwrap } from "../../src/sandbox/ldk/runtime.js";
import { WALLET_NODE_ID } from "../support/fake-node.js";
import type { BenchNetwork } from "../support/network.js";
import type { Trip } from "../support/wallet-trips.js";

/** The hash of Bitcoin's first block, as gossip writes it. */
const MAINNET = fromHex("6fe28c0ab6f1b372c1a6a246ae63f74f931e8365e15a089c68d6190000000000");
const DISABLED_FLAG = 2;

/** Times one `find_route`, with LDK's default scorer and limits, for 99% of the trip's balance. */
export type WasmRouter = (trip: Trip) => { millis: number; isFound: boolean };

export async function loadWasmRouter(network: BenchNetwork): Promise<WasmRouter> {
  const { logger } = await loadLdk();
  const graph = ldk.NetworkGraph.constructor_new(ldk.Network.LDKNetwork_Bitcoin, logger);
  await fill(graph, network);
  const decay = ldk.ProbabilisticScoringDecayParameters.constructor_default();
  const scorer = ldk.ProbabilisticScorer.constructor_new(decay, graph, logger).as_ScoreLookUp();
  const scoring = ldk.ProbabilisticScoringFeeParameters.constructor_default();

  return (trip) => {
    const payee = ldk.PaymentParameters.constructor_for_keysend(fromHex(trip.payeeNodeId), 40, true);
    const wanted = ldk.RouteParameters.constructor_from_payment_params_and_value(
      payee,
      (trip.balanceMsat * 99n) / 100n,
    );
    const [payer, firstHops, seed] = [fromHex(WALLET_NODE_ID), [firstHop(trip)], new Uint8Array(32)];
    const started = performance.now();
    const route = ldk.UtilMethods.constructor_find_route(
      payer,
      wanted,
      graph,
      firstHops,
      logger,
      scorer,
      scoring,
      seed,
    );
    return { millis: performance.now() - started, isFound: route.is_ok() };
  };
}

async function fill(graph: ldk.NetworkGraph, { channels }: BenchNetwork): Promise<void> {
  const features = ldk.ChannelFeatures.constructor_empty();
  const now = nowSeconds();
  for (const [index, { shortChannelId, nodeOne, nodeTwo, oneToTwo, twoToOne }] of channels.entries()) {
    unwrap(
      graph.add_channel_from_partial_announcement(
        shortChannelId,
        BigInt(now),
        features,
        fromHex(nodeOne),
        fromHex(nodeTwo),
      ),
      "add a channel",
    );
    [oneToTwo, twoToOne].forEach((policy, direction) => {
      if (!policy) return;
      const update = ldk.UnsignedChannelUpdate.constructor_new(
        MAINNET,
        shortChannelId,
        now,
        1,
        direction | (policy.enabled ? 0 : DISABLED_FLAG),
        policy.cltvDelta,
        policy.htlcMinimumMsat,
        policy.htlcMaximumMsat,
        Number(policy.baseFeeMsat),
        policy.feePpm,
        new Uint8Array(),
      );
      unwrap(graph.update_channel_unsigned(update), "update a channel");
    });
    // The bindings free their wrappers only while the event loop turns.
    if (index % 1000 === 0) await setImmediate();
  }
}

function firstHop({ lspNodeId, balanceMsat }: Trip): ldk.ChannelDetails {
  const none = optionalU64(undefined);
  const noU32 = ldk.Option_u32Z.constructor_none();
  const features = ldk.InitFeatures.constructor_empty();
  return ldk.ChannelDetails.constructor_new(
    ldk.ChannelId.constructor_from_bytes(new Uint8Array(32)),
    ldk.ChannelCounterparty.constructor_new(fromHex(lspNodeId), features, 0n, null, none, none),
    null,
    null,
    optionalU64(1n),
    none,
    none,
    (2n * balanceMsat) / 1000n,
    none,
    0n,
    noU32,
    balanceMsat,
    balanceMsat,
    1n,
    0n,
    noU32,
    noU32,
    ldk.Option_u16Z.constructor_none(),
    true,
    true,
    ldk.Option_ChannelShutdownStateZ.constructor_none(),
    true,
    false,
    none,
    none,
    null,
    [],
    [],
  );
}
