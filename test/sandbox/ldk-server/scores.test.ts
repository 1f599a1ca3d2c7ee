import { expect, test } from "vitest";
import { atOnce } from "../../../src/core/steps.js";
import { allocateStored, decodeStored } from "../../../src/node/ldk-server/scores/decode.js";
import { mergeScores } from "../../../src/node/ldk-server/scores/merge.js";
import { boundsOf, historiesOf } from "../../node/ldk-server/scores/encode.js";
import { startNetwork, walletChannel } from "../../support/ldk-network.js";

test("external scores decay as LDK's own scorer decays them", async () => {
  const net = await startNetwork([walletChannel(100_000_000n), { from: "lsp", to: "payee" }]);
  for (const amountMsat of [1_000_003n, 40_000_000n]) net.pay("wallet", net.nodeId("payee"), { amountMsat });
  const { scorer } = net.world.node("wallet");
  for (const [laterSecs, isBoundLeft] of [
    [2500, true],
    [20 * 86_400, false],
  ]) {
    const before = atOnce(decodeStored(scorer.write()));
    const atSecs = before.offsetsAtSecs[0] + laterSecs;
    scorer.as_ScoreUpdate().time_passed(BigInt(atSecs));
    const [ours, ldks] = [
      atOnce(mergeScores(allocateStored(0), before, atSecs)),
      atOnce(decodeStored(scorer.write())),
    ];
    expect([boundsOf(ours), historiesOf(ours, 0)]).toEqual([boundsOf(ldks), historiesOf(ldks, 0)]);
    expect(ours.minOffsetMsat[0] + ours.maxOffsetMsat[0] > 0).toBe(isBoundLeft);
  }
});
