import { describe, expect, it } from "vitest";
import { estimateToDestination } from "../../../src/core/estimate/estimate.js";
import { channelIdOf, idOf, scidOf, type TestHop, toGraphChannel, toQuery } from "../../support/graphs.js";
import { faultIn } from "../../support/graphs-oracle.js";

const USUAL = { base: 1000, ppm: 100 };
const wallet = (max: number, rest = {}): TestHop => ({ from: "us", to: "lsp", max, ...rest });
const last = (terms = {}): TestHop => ({ from: "lsp", to: "payee", ...terms });

function estimate(hops: TestHop[], { destination = {}, ...rest } = {}) {
  const network = { hops, ...rest };
  const answer = estimateToDestination(toQuery(network, destination)).estimate;
  if (answer.method === "ROUTES") expect(faultIn(network, answer.routes)).toBeUndefined();
  return answer;
}

describe("cases from the field", () => {
  it.each([
    ["1 sat + 100 ppm", [wallet(100_000_000), last(USUAL)], 99_989_002n],
    ["the fee has to fit in the first hop", [wallet(384_718_000), last({ ppm: 10 })], 384_714_153n],
    ["4 sat + 4,000 ppm", [wallet(1_000_000), last({ base: 4000, ppm: 4000 })], 992_032n],
    ["the payee is the LSP", [wallet(7_107_000, { to: "payee" })], 7_107_000n],
    ["the only route costs 2%", [wallet(100_000_000), last({ ppm: 20_000 })], 98_039_216n],
    ["a hop's minimum is high", [wallet(100_000_000), last({ min: 10_000_000 })], 100_000_000n],
    ["a flat fee on a small balance", [wallet(152_102), last({ base: 2102 })], 150_000n],
    ["two channels", [wallet(31_398_000), wallet(6_530_000), last()], 37_928_000n],
  ])("%s", (_, hops, amountMsat) => {
    expect(estimate(hops)).toMatchObject({ amountMsat, ceilingMsat: amountMsat, limitedBy: "BALANCE" });
  });

  it("leaves nothing to send after the maximum is paid", () => {
    const { amountMsat, routes } = estimate([wallet(100_000_000), last(USUAL)]);
    const leftMsat = 100_000_000 - Number(amountMsat + routes[0].feeMsat);
    expect(estimate([wallet(leftMsat), last(USUAL)])).toMatchObject({ amountMsat: 0n, limitedBy: "DUST" });
  });

  it("gives nothing under a hop's minimum", () => {
    expect(estimate([wallet(9_999_000), last({ min: 10_000_000 })])).toMatchObject({
      amountMsat: 0n,
      minimumMsat: 10_000_000n,
      limitedBy: "HTLC_MINIMUM",
      explanation:
        "Nothing can be sent: the smallest payment that a route accepts takes 10,000 sat with its fees, more than the balance of 9,999 sat.",
    });
  });

  it("tells our own channel's minimum less the fee, and gives nothing to an LNURL capped below it", () => {
    const hops = [wallet(289_258_101, { min: 21_196_000 }), last({ base: 1000, ppm: 10 })];
    expect(estimate(hops)).toMatchObject({ amountMsat: 289_254_209n, minimumMsat: 21_194_789n });
    expect(
      estimate(hops, { destination: { maximumMsat: 10_000_000n, prefersWholeSats: true } }),
    ).toMatchObject({
      amountMsat: 0n,
      ceilingMsat: 289_254_209n,
      limitedBy: "HTLC_MINIMUM",
    });
  });

  it("uses one channel for a payee that takes no parts", () => {
    expect(estimate([wallet(31_398_000), wallet(6_530_000), last()], { acceptsParts: false })).toMatchObject({
      amountMsat: 31_398_000n,
      feeBudgetMsat: 0n,
      routeParameters: { maxPathCount: 1, maxTotalRoutingFeeMsat: 1n },
      limitedBy: "ROUTE_CAPACITY",
      explanation: expect.stringContaining("takes no parts"),
    });
  });
});

describe("an answer", () => {
  it("has every field, and names the channels to read again", () => {
    expect(
      estimateToDestination(toQuery({ hops: [wallet(100_000_000), last({ ...USUAL, min: 5000 })] })),
    ).toEqual({
      estimate: {
        amountMsat: 99_989_002n,
        feeBudgetMsat: 10_998n,
        routeParameters: {
          maxTotalRoutingFeeMsat: 10_998n,
          maxTotalCltvExpiryDelta: 1008,
          maxPathCount: 10,
          maxChannelSaturationPowerOfHalf: 0,
        },
        leastFeeMsat: 10_998n,
        minimumMsat: 5000n,
        method: "ROUTES",
        limitedBy: "BALANCE",
        explanation: "99,989.002 sat can be sent: the balance of 100,000 sat less 10.998 sat for fees.",
        ceilingMsat: 99_989_002n,
        routes: [
          {
            amountMsat: 99_989_002n,
            feeMsat: 10_998n,
            hops: [
              {
                nodeId: idOf("lsp"),
                shortChannelId: 0n,
                channelId: channelIdOf(0),
                amountMsat: 100_000_000n,
                cltvDelta: 0,
              },
              { nodeId: idOf("payee"), shortChannelId: scidOf(1), amountMsat: 99_989_002n, cltvDelta: 40 },
            ],
          },
        ],
      },
      shortChannelIds: [scidOf(1)],
    });
  });

  it("allows enough paths for LDK's router to look at its smallest part", () => {
    expect(estimate([wallet(95_000_000), wallet(5_000_000), last()]).routeParameters.maxPathCount).toBe(20);
  });

  it("does not follow the order of our channels", () => {
    const query = toQuery({ hops: [wallet(5_000_000), wallet(5_000_000), last({ max: 4_000_000 })] });
    const reversed = { ...query, channels: query.channels.toReversed() };
    expect(estimateToDestination(reversed)).toEqual(estimateToDestination(query));
  });

  it("is not given once the caller has left", () => {
    const query = { ...toQuery({ hops: [wallet(1_000_000), last()] }), shouldStop: () => true };
    expect(() => estimateToDestination(query)).toThrow(expect.objectContaining({ reason: "CANCELLED" }));
  });
});

describe("what binds", () => {
  const full = wallet(100_000_000);
  it.each([
    ["ROUTE_CAPACITY", [full, last({ ...USUAL, max: 45_000_000 })], {}, 45_000_000n, 2_300_000n],
    ["ROUTE_CAPACITY", [full, last({ max: 99_000_000 })], {}, 99_000_000n, 1_000_000n],
    ["ROUTE_CAPACITY", [full, wallet(50_000_000, { to: "island" }), last()], {}, 100_000_000n, 5_050_000n],
    ["FEE_CAP", [full, last({ ppm: 100_000 })], {}, 1_000_009n, 100_000n],
    ["FEE_CAP", [wallet(1_000_000), last({ base: 200_000 })], {}, 0n, 0n],
    ["MAX_SPEND", [full, last(USUAL)], { maxSpendMsat: 10_002_000 }, 10_000_000n, 2000n],
    ["MAX_SPEND", [full, last(USUAL)], { maxSpendMsat: 900 }, 0n, 0n],
    ["MAX_SPEND", [full, last(USUAL)], { maxSpendMsat: 0 }, 0n, 0n],
    ["MAX_SPEND", [full, last({ min: 5_000_000 })], { maxSpendMsat: 4_000_000 }, 0n, 0n],
    ["DUST", [wallet(1000), last(USUAL)], {}, 0n, 0n],
    ["BALANCE", [full, wallet(700), last(USUAL)], {}, 99_989_002n, 11_698n],
    ["HTLC_MINIMUM", [wallet(500_000, { min: 1_000_000 }), last()], {}, 0n, 0n],
    ["HTLC_MINIMUM", [full, wallet(4_000_000), last({ min: 5_000_000 })], {}, 100_000_000n, 4_000_000n],
    ["NO_ROUTE", [full, last({ kind: "disabled" })], {}, 0n, 0n],
    ["NO_ROUTE", [full, last({ kind: "half-announced" })], {}, 0n, 0n],
    ["NO_ROUTE", [full, { from: "us", to: "payee", kind: "stale" }], {}, 0n, 0n],
    ["NO_ROUTE", [full, { from: "us", to: "payee", kind: "hint" }], {}, 0n, 0n],
    ["NO_ROUTE", [full], {}, 0n, 0n],
  ])("%s, case %#", (limitedBy, hops, rest, amountMsat, feeBudgetMsat) => {
    expect(estimate(hops, rest)).toMatchObject({ limitedBy, amountMsat, feeBudgetMsat });
  });

  it("is the HTLC limit where our channel allows less than its balance", () => {
    const query = toQuery({ hops: [wallet(225_000_000), last()] });
    const channels = [{ ...query.channels[0], outboundCapacityMsat: 315_000_000n }];
    expect(estimateToDestination({ ...query, channels }).estimate).toMatchObject({
      amountMsat: 225_000_000n,
      limitedBy: "HTLC_LIMIT",
    });
  });
});

describe("a destination's bounds", () => {
  const hops = [wallet(100_000_000), last(USUAL)];
  const lnurl = (minimumMsat: bigint, maximumMsat: bigint) => ({
    minimumMsat,
    maximumMsat,
    prefersWholeSats: true,
  });

  it.each([
    [{ minimumMsat: 7_000_001n, maximumMsat: 7_000_001n }, 7_000_001n, 7_000_001n, "DESTINATION_MAXIMUM"],
    [{ minimumMsat: 99_989_002n, maximumMsat: 99_989_002n }, 99_989_002n, 99_989_002n, "DESTINATION_MAXIMUM"],
    [{ minimumMsat: 99_989_003n, maximumMsat: 99_989_003n }, 0n, 99_989_003n, "DESTINATION_MINIMUM"],
    [lnurl(100_500n, 200_999n), 200_000n, 101_000n, "DESTINATION_MAXIMUM"],
    [lnurl(100_100n, 100_900n), 100_900n, 100_100n, "DESTINATION_MAXIMUM"],
    [lnurl(1n, 2n ** 64n - 1n), 99_989_000n, 1000n, "BALANCE"],
  ])("case %#", (destination, amountMsat, minimumMsat, limitedBy) => {
    expect(estimate(hops, { destination })).toMatchObject({
      amountMsat,
      minimumMsat,
      limitedBy,
      ceilingMsat: 99_989_002n,
    });
  });

  it("leave the whole fee cap as the budget", () => {
    expect(estimate(hops, { destination: { maximumMsat: 1_000_000n } }).feeBudgetMsat).toBe(100_000n);
  });

  it("fall to what is routable where the maximum lies between two routes' ranges", () => {
    const split = [wallet(100_000_000), last({ min: 50_000_000 }), last({ max: 3_000_500, ppm: 10 })];
    expect(estimate(split, { destination: lnurl(1000n, 10_000_000n) })).toMatchObject({
      amountMsat: 3_000_000n,
      limitedBy: "HTLC_MINIMUM",
    });
  });
});

describe("hints", () => {
  it("may begin at our peer, and have several hops", () => {
    const hints: TestHop[] = [
      { from: "lsp", to: "private", kind: "hint", base: 1000 },
      { from: "private", to: "payee", kind: "hint", base: 2000 },
    ];
    expect(estimate([wallet(1_000_000), ...hints]).amountMsat).toBe(997_000n);
  });

  it("may begin at our own node, where the channel list overrules them", () => {
    const hints: TestHop[] = [
      { from: "us", to: "lsp", kind: "hint", base: 9000 },
      { from: "lsp", to: "payee", kind: "hint", base: 1000 },
    ];
    expect(estimate([wallet(1_000_000), ...hints]).amountMsat).toBe(999_000n);
  });

  it("do not lift the limits of an announced channel that they name", () => {
    const query = toQuery({ hops: [wallet(1_000_000), last({ max: 400_000 })] });
    const hop = { nodeId: idOf("lsp"), shortChannelId: scidOf(1), baseFeeMsat: 0n, feePpm: 0, cltvDelta: 40 };
    const payee = { ...query.destination.payee, routeHints: [[hop]] };
    expect(estimateToDestination({ ...query, destination: { payee } }).estimate.amountMsat).toBe(400_000n);
  });
});

describe("causes that look alike", () => {
  it("names the spending limit where the rest of it is too little for another part", () => {
    const hops = [wallet(100_000_000), wallet(100_000_000), last({ base: 1000 })];
    expect(estimate(hops, { maxSpendMsat: 100_000_500 }).limitedBy).toBe("MAX_SPEND");
  });

  it("names the fee cap, not a minimum, for a fixed amount under a high base fee", () => {
    const destination = { minimumMsat: 100_000n, maximumMsat: 100_000n };
    const answer = estimate([wallet(100_000_000), last({ base: 60_000 })], { destination });
    expect(answer).toMatchObject({ amountMsat: 0n, limitedBy: "FEE_CAP" });
  });

  it("names the limit on parts", () => {
    const { amountMsat, explanation } = estimate(
      Array.from({ length: 11 }, () => wallet(1_000_000, { to: "payee" })),
      { maxParts: 10 },
    );
    expect(amountMsat).toBe(10_000_000n);
    expect(explanation).toContain("10 parts carry only 10,000 sat");
  });

  it("gives a minimum that can be sent, where the destination's falls between two routes", () => {
    const hops = [wallet(1_000_000), last({ max: 22_000 }), last({ min: 67_000 })];
    expect(estimate(hops, { destination: { minimumMsat: 48_000n } }).minimumMsat).toBe(67_000n);
  });
});

describe("a hidden payee", () => {
  const hops = [
    wallet(100_000_000),
    { from: "lsp", to: "near", ...USUAL },
    { from: "lsp", to: "dear", ppm: 5000 },
  ];
  const hidden = (entries, bounds = {}, network = hops) =>
    estimate(network, { destination: { payee: { kind: "hidden", entries }, ...bounds } });
  const at = (name: string) => ({ nodeId: idOf(name) });

  it("is reached through its best entry, less the fee buffer", () => {
    const answer = hidden([at("unknown"), at("dear"), at("near")]);
    expect(answer).toMatchObject({
      amountMsat: 99_989_002n - 999_890n,
      feeBudgetMsat: 10_998n + 999_890n,
      method: "ROUTES_AND_BUFFER",
      limitedBy: "BALANCE",
      routes: [{ amountMsat: 99_989_002n }],
    });
    const side = toGraphChannel(hops[1], 1).nodeOne === idOf("near") ? 0 : 1;
    expect(hidden([{ shortChannelId: scidOf(1), side }])).toEqual(answer);
  });

  it("costs only the buffer behind our peer, or behind ourselves", () => {
    expect(hidden([at("lsp")])).toMatchObject({ amountMsat: 99_000_000n, routes: [{ feeMsat: 0n }] });
    expect(hidden([at("us")])).toMatchObject({ amountMsat: 99_000_000n, routes: [] });
  });

  it.each([1n, 989_999n, 990_001n, 12_345_678n])("is paid a fixed amount of %d msat", (amountMsat) => {
    const bounds = { minimumMsat: amountMsat, maximumMsat: amountMsat };
    expect(hidden([at("near")], bounds)).toMatchObject({ amountMsat, limitedBy: "DESTINATION_MAXIMUM" });
  });

  it.each([
    [100, 99_989_002n - 499_945n],
    [0, 99_989_002n - 10_000n],
  ])("shares a fee cap of %d bps between the buffer and the visible hops", (maxFeeBps, amountMsat) => {
    const destination = { payee: { kind: "hidden", entries: [at("near")] } };
    expect(estimate(hops, { destination, maxFeeBps })).toMatchObject({ amountMsat, limitedBy: "BALANCE" });
  });

  it("blames the fee cap where a tiny fixed amount cannot pay the visible fees", () => {
    const network = [wallet(100_000_000), { from: "lsp", to: "near", base: 50_300 }];
    const answer = hidden([at("near")], { minimumMsat: 1000n, maximumMsat: 1000n }, network);
    expect(answer).toMatchObject({ amountMsat: 0n, limitedBy: "FEE_CAP" });
  });

  it("is kept what its invoice says that the hidden hops cost, where that is more than the buffer", () => {
    const stating = (feePpm: number, cltvDelta = 100) => {
      const payee = {
        kind: "hidden",
        entries: [at("lsp")],
        statedTerms: { baseFeeMsat: 1000n, feePpm, cltvDelta },
      };
      return estimate(hops, { destination: { payee } });
    };
    expect(stating(100).amountMsat).toBe(99_000_000n);
    expect(stating(20_000, 900)).toMatchObject({
      amountMsat: 98_038_235n,
      routeParameters: { maxTotalCltvExpiryDelta: 1556 },
    });
    expect(stating(90_000)).toMatchObject({ amountMsat: 0n, limitedBy: "FEE_CAP" });
  });

  it("gets nothing through an unknown entry, or from a balance under the buffer", () => {
    expect(hidden([{ shortChannelId: 5n, side: 0 }])).toMatchObject({
      amountMsat: 0n,
      limitedBy: "NO_ROUTE",
    });
    expect(hidden([at("lsp")], {}, [wallet(9000)])).toMatchObject({ amountMsat: 0n, limitedBy: "DUST" });
  });
});

describe("what our own channels allow", () => {
  const twoWays = [last({ max: 100_000_000 }), last({ max: 100_000_000 })];

  it("takes the commitment fee of each further HTLC off a channel that we funded", () => {
    expect(estimate([wallet(196_606_000, { feerate: 500 }), ...twoWays])).toMatchObject({
      amountMsat: 196_520_000n,
      feeBudgetMsat: 0n,
      routes: { length: 2 },
    });
  });

  it("does not split where the further HTLC costs more than it saves", () => {
    const ways = [last({ max: 50_000_000 }), last({ ppm: 100 })];
    expect(estimate([wallet(100_000_000, { feerate: 500 }), ...ways]).routes).toHaveLength(1);
  });

  it.each([
    [undefined, 30_000_000n],
    [3, 3_000_000n],
  ])("keeps to 30 slots, or to the %s that the node tells", (slots, amountMsat) => {
    const ways = Array.from({ length: 60 }, () => last({ max: 1_000_000 }));
    expect(estimate([wallet(100_000_000, { slots }), ...ways]).amountMsat).toBe(amountMsat);
  });

  it("counts slots by channel", () => {
    const ways = Array.from({ length: 8 }, () => last({ max: 1_000_000 }));
    expect(estimate([wallet(100_000_000, { slots: 2 }), wallet(1_500_000), ...ways]).amountMsat).toBe(
      3_500_000n,
    );
  });

  it("drains twelve channels", () => {
    const hops = [...Array.from({ length: 12 }, () => wallet(100_000_000)), last({ base: 1000 })];
    expect(estimate(hops).amountMsat).toBe(1_199_988_000n);
  });
});

describe("the timelock", () => {
  const withFinal = (finalCltvDelta: number, cltv: number) => {
    const query = toQuery({
      hops: [wallet(1_000_000), { from: "lsp", to: "a", cltv }, { from: "a", to: "payee", cltv }],
    });
    const payee = { ...query.destination.payee, finalCltvDelta };
    const { amountMsat, routeParameters } = estimateToDestination({
      ...query,
      destination: { payee },
    }).estimate;
    return amountMsat > 0n && routeParameters.maxTotalCltvExpiryDelta;
  };

  it.each([
    [18, 144, 1008],
    [700, 144, 1356],
    [18, 600, 2016],
    [1648, 144, 2016],
    [1649, 144, false],
  ])("of a payee's %d blocks behind two hops of %d is %s", (finalCltvDelta, cltv, limit) => {
    expect(withFinal(finalCltvDelta, cltv)).toBe(limit);
  });
});

it("a hinted channel that gossip calls disabled is used, on gossip's terms", () => {
  const query = toQuery({ hops: [wallet(1_000_000), last({ kind: "disabled", base: 2000 })] });
  const hop = { nodeId: idOf("lsp"), shortChannelId: scidOf(1), baseFeeMsat: 0n, feePpm: 0, cltvDelta: 40 };
  const destination = { payee: { ...query.destination.payee, routeHints: [[hop]] } };
  for (const strategy of ["TIGHT", "RELIABLE"]) {
    expect(estimateToDestination({ ...query, destination, strategy })).toMatchObject({
      estimate: { amountMsat: 998_000n },
      shortChannelIds: [scidOf(1)],
    });
  }
});

it("max_fee_msat lowers a maximum to what it pays for", () => {
  const query = { ...toQuery({ hops: [wallet(100_000_000), last({ ppm: 1000 })] }), maxFeeMsat: 10_000n };
  expect(estimateToDestination(query).estimate).toMatchObject({
    amountMsat: 10_000_999n,
    feeBudgetMsat: 10_000n,
    limitedBy: "FEE_CAP",
    explanation: expect.stringContaining("max_fee_msat"),
  });
});
