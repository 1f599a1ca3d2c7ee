import { expect, test } from "vitest";
import { CommitmentType } from "../../../src/gen/lnrpc/channels_pb.js";
import { nextHtlc } from "../../../src/node/lnd/commitment.js";
import { listedChannel } from "./channels.js";

const { STATIC_REMOTE_KEY, SIMPLE_TAPROOT } = CommitmentType;
const peers = { initiator: false };
const capped = { ...peers, feePerKw: 1247n, limits: { maxPendingAmtMsat: 200_000_000n } };

// The last figure is the largest HTLC that a real LND v0.21.2 sent, found by bisection. It lists whole sats.
test.each([
  ["we funded", {}, 997_935, 0, [], 985_670_000n, 985_670_000n],
  ["one HTLC is out", {}, 897_720, 0, [100_000], 885_240_000n, 885_240_000n],
  ["and dust beside it", {}, 897_420, 0, [100_000, 300], 884_940_000n, 884_940_000n],
  ["part of a sat is hidden", {}, 947_934, 50_000, [], 935_669_000n, 935_669_750n],
  ["an HTLC is coming in", {}, 947_719, 30_000, [-20_000], 935_239_000n, 935_239_750n],
  ["it has no anchors", { commitmentType: STATIC_REMOTE_KEY }, 999_095, 0, [], 987_330_000n, 987_330_000n],
  ["it is taproot", { commitmentType: SIMPLE_TAPROOT }, 998_130, 0, [], 986_060_000n, 986_060_000n],
  ["the peer funded", peers, 300_000, 697_935, [], 290_000_000n, 290_000_000n],
  ["the peer funded, and one HTLC is out", peers, 200_000, 697_720, [100_000], 190_000_000n, 190_000_000n],
  ["money in flight is capped", capped, 500_000, 497_939, [], 200_000_000n, 200_000_000n],
  ["an HTLC of 50,000.7 sat uses the cap", capped, 449_999, 497_724, [50_000], 149_999_001n, 149_999_300n],
  ["the peer can pay for one more", peers, 976_670, 10_330, Array(9).fill(1000), 966_670_000n, 966_670_000n],
  ["the peer cannot pay for one more", peers, 975_670, 10_115, Array(10).fill(1000), 353_999n, 353_999n],
])("the next HTLC where %s", (_title, fields, localSat, remoteSat, pendingSat, expectedMsat, trueMsat) => {
  const channel = listedChannel({
    ...fields,
    localBalance: BigInt(localSat),
    remoteBalance: BigInt(remoteSat),
    pendingSat,
  });
  const { limitMsat } = nextHtlc(channel);
  expect(limitMsat).toBe(expectedMsat);
  expect(trueMsat - limitMsat).toSatisfy((leftMsat) => leftMsat >= 0n && leftMsat < 1000n);
});

test("only our own HTLCs take our slots, and with none free nothing can be sent", () => {
  const withSlots = (pendingSat) => nextHtlc(listedChannel({ limits: { maxAcceptedHtlcs: 2 }, pendingSat }));
  expect(withSlots([100, -100, -100])).toMatchObject({ freeSlots: 1, limitMsat: 985_670_000n });
  expect(withSlots([100, 100])).toMatchObject({ freeSlots: 0, limitMsat: 0n });
});

test("without anchors, dust reaches up by the fee of the HTLC's second stage", () => {
  const channel = { ...peers, commitmentType: STATIC_REMOTE_KEY, remoteBalance: 10_000n };
  // 354 sat, and 663 weight at 1,250 sat/kw.
  expect(nextHtlc(listedChannel(channel)).limitMsat).toBe(1_181_999n);
});

test("a funder that cannot keep the fee buffer can send nothing", () => {
  expect(nextHtlc(listedChannel({ localBalance: 12_000n })).limitMsat).toBe(0n);
});
