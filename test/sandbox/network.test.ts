import { describe, expect, it } from "vitest";
import { BalanceSource } from "../../src/gen/ldkserver/v1/balances_pb.js";
import { balancesResponse } from "../../src/sandbox/ldk-server/balance-messages.js";
import { TestLdkNetwork } from "../support/ldk/test-network.js";
import { startNetwork, walletChannel } from "../support/ldk-network.js";

/** The terms of "a" and of "b" on the network's first public channel. */
function policies(net) {
  const [{ nodeOne, oneToTwo, twoToOne }] = net.graphChannels();
  return nodeOne === net.nodeId("a") ? [oneToTwo, twoToOne] : [twoToOne, oneToTwo];
}

/** What ldk-server would report of the node's money, as [kind, sat] rows. */
function money(net, name = "wallet") {
  const balances = balancesResponse(net.world.node(name));
  return [...balances.lightningBalances, ...balances.pendingBalancesFromChannelClosures].map(
    ({ balanceType }) => [balanceType.case, balanceType.value.amountSatoshis],
  );
}

describe("gossip", () => {
  it("announces each direction's own terms, and no private channel", async () => {
    const terms = {
      baseFeeMsat: 7n,
      feePpm: 8,
      cltvDelta: 50,
      htlcMinimumMsat: 9n,
      htlcMaximumMsat: 45_000n,
    };
    const back = { baseFeeMsat: 0n, feePpm: 2, cltvDelta: 60, htlcMinimumMsat: 3n, htlcMaximumMsat: 4000n };
    const net = await startNetwork([
      { from: "a", to: "b", capacitySat: 70_000n, ...terms, back },
      walletChannel(1n),
    ]);
    expect(net.graphChannels().map(({ capacityMsat }) => capacityMsat)).toEqual([70_000_000n]);
    expect(policies(net)).toEqual([
      { ...terms, enabled: true },
      { ...back, enabled: true },
    ]);
  });

  it("can disable a direction, withhold one, and leave capacities out", async () => {
    const net = await startNetwork([{ from: "a", to: "b", enabled: false, back: { announced: false } }], {
      graphHasCapacities: false,
    });
    expect(net.graphChannels()[0].capacityMsat).toBeUndefined();
    expect(policies(net)).toMatchObject([{ enabled: false }, undefined]);
    net.setTerms("a", "b", { enabled: true });
    expect(policies(net)).toMatchObject([{ enabled: true }, undefined]);
  });
});

describe("channels", () => {
  it("give the wallet exact limits, and keep them while the peer is away", async () => {
    const net = await startNetwork([
      walletChannel(152_102n),
      walletChannel(315_000_000n, { htlcMaximumMsat: 225_000_000n, htlcMinimumMsat: 1_000_000n }),
    ]);
    const expected = (isUsable) => [
      { isUsable, outboundCapacityMsat: 152_102n, nextOutboundHtlcLimitMsat: 152_102n },
      {
        isUsable,
        outboundCapacityMsat: 315_000_000n,
        nextOutboundHtlcLimitMsat: 225_000_000n,
        nextOutboundHtlcMinimumMsat: 1_000_000n,
      },
    ];
    net.disconnect("wallet", "lsp");
    expect(net.channels("wallet")).toMatchObject(expected(false));
    net.connect("wallet", "lsp");
    expect(net.channels("wallet")).toMatchObject(expected(true));
  });

  it("charge their funder the commitment fee at its own rate", async () => {
    const ours = { funder: "from", feerateSatPerKw: 500 };
    const net = await startNetwork([
      walletChannel(196_606_000n, ours),
      walletChannel(196_606_000n, { ...ours, anchors: true, feerateSatPerKw: 10_000 }),
      walletChannel(196_606_000n, { feerateSatPerKw: 5000 }),
    ]);
    const channels = net.channels("wallet");
    expect(channels.map((channel) => channel.nextOutboundHtlcLimitMsat)).toEqual(Array(3).fill(196_606_000n));
    expect(channels.map((channel) => channel.outboundCapacityMsat - 196_606_000n)).toEqual([
      1_068_000n,
      14_680_000n,
      0n,
    ]);
    expect(() => net.openChannel(walletChannel(1000n, { ...ours, feerateSatPerKw: 600 }))).toThrow(/at 500/);
  });

  it("take no more HTLCs than their slots", async () => {
    const net = await startNetwork([walletChannel(100_000_000n, { htlcSlots: 2 })]);
    net.holdPayments("lsp");
    const statuses = [1, 2, 3].map(
      () => net.pay("wallet", net.nodeId("lsp"), { amountMsat: 1_000_000n }).status,
    );
    expect(statuses).toEqual(["pending", "pending", "failed"]);
  });

  it("open just in time, usable before any block", async () => {
    const net = await startNetwork([{ from: "payer", to: "lsp" }], { nodes: ["wallet"] });
    const payment = net.receiveJustInTime({
      payer: "payer",
      lsp: "lsp",
      wallet: "wallet",
      amountMsat: 51_000_000n,
    });
    expect(payment.status).toBe("paid");
    expect(net.channels("wallet")).toMatchObject([
      {
        isUsable: true,
        shortChannelId: undefined,
        reserveSat: 1000n,
        nextOutboundHtlcLimitMsat: 50_000_000n,
      },
    ]);
  });

  it("hold coins back on chain when they have anchors", async () => {
    const net = await startNetwork([walletChannel(1000n, { anchors: true })]);
    net.depositOnchain("wallet", 30_000n);
    net.mine();
    expect(balancesResponse(net.world.node("wallet"))).toMatchObject({
      totalOnchainBalanceSats: 30_000n,
      spendableOnchainBalanceSats: 5000n,
      totalAnchorChannelsReserveSats: 25_000n,
    });
  });

  it("say why one cannot open", async () => {
    await expect(startNetwork([{ from: "a", to: "b", capacitySat: 10n }])).rejects.toThrow(/at least 1000/);
  });
});

describe("a close", () => {
  it.each([
    ["wallet", "lsp", false, 144],
    ["wallet", "lsp", true, 144],
    ["lsp", "wallet", false, 6],
  ])(
    "by %s of %s (anchors: %s) matures after %i blocks and is swept",
    async (closer, peer, anchors, blocks) => {
      const net = await startNetwork([walletChannel(100_000_000n, { anchors })]);
      net.forceClose(closer, peer);
      expect(net.channels("wallet")).toEqual([]);
      const stages = [0, blocks - 1, 1, 1, 1].map((count) => {
        net.mine(count);
        return money(net);
      });
      expect(stages).toEqual([
        [["claimableOnChannelClose", 120_000n]],
        [["claimableAwaitingConfirmations", 120_000n]],
        [["pendingBroadcast", 120_000n]],
        [["broadcastAwaitingConfirmation", 120_000n]],
        [["awaitingThresholdConfirmations", 120_000n]],
      ]);
      expect(net.onchainSat("wallet")).toBeGreaterThan(119_800n);
      expect(net.onchainSat("wallet")).toBeLessThan(120_000n);
    },
  );

  it.each([
    ["wallet", "lsp", BalanceSource.HOLDER_FORCE_CLOSED],
    ["lsp", "wallet", BalanceSource.COUNTERPARTY_FORCE_CLOSED],
  ])("by %s is reported with its source", async (closer, peer, source) => {
    const net = await startNetwork([walletChannel(1000n)]);
    net.forceClose(closer, peer);
    net.mine();
    const [{ balanceType }] = balancesResponse(net.world.node("wallet")).lightningBalances;
    expect(balanceType.value.source).toBe(source);
  });

  it("follows a reorg of the funding, and leaves the other channel alone", async () => {
    const net = await startNetwork([walletChannel(100_000_000n), walletChannel(5_000_000n)]);
    net.reorgFunding("wallet", "lsp");
    expect(net.channels("wallet")).toMatchObject([{ isUsable: true, outboundCapacityMsat: 5_000_000n }]);
    net.mine();
    expect(money(net)).toEqual([
      ["claimableAwaitingConfirmations", 120_000n],
      ["claimableOnChannelClose", 25_000n],
    ]);
  });

  it("takes back an unresolved payment once it has timed out", async () => {
    const net = await startNetwork([walletChannel(100_000_000n)]);
    net.holdPayments("lsp");
    // A given route, because the router pads the timelock by a random number of blocks.
    const amountMsat = 50_000_000n;
    const hop = { nodeId: net.nodeId("lsp"), channelId: net.channels("wallet")[0].channelId, amountMsat };
    const payment = net.payRoutes("wallet", [{ amountMsat, feeMsat: 0n, hops: [hop] }]);
    net.forceClose("wallet", "lsp");
    net.mine();
    expect(money(net)).toContainEqual(["maybeTimeoutClaimableHtlc", 50_000n]);
    net.mine(200);
    expect(payment.status).toBe("failed");
    expect(net.onchainSat("wallet")).toBeGreaterThan(119_000n);
  });
});

it("builds more networks than LDK has memory for graphs, each with only its own gossip", async () => {
  for (let feePpm = 0; feePpm < 20; feePpm++) {
    const net = await TestLdkNetwork.create({
      channels: [{ from: "a", to: feePpm % 2 ? "b" : "c", feePpm }],
    });
    expect(net.graphChannels()).toHaveLength(1);
    expect(policies(net)[0].feePpm).toBe(feePpm);
    net.close();
  }
});
