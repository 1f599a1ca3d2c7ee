import { create } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { readWallet } from "../../../src/node/lnd/wallet.js";

const CONFIRMED_SAT = 50_000n;
/** It has someone else's output first, and then ours. */
const paying = (txHash: string, inputs: string[], oursSat: bigint) => ({
  txHash,
  previousOutpoints: inputs.map((outpoint) => ({ outpoint })),
  outputDetails: [
    { outputIndex: 0n, amount: 500_000n },
    { outputIndex: 1n, amount: oursSat, isOurAddress: true },
  ],
});
// A mutual close and its two fee bumps, with the amounts that a real LND listed.
const CLOSES = [2_498_070n, 2_494_210n, 2_500_000n].map((sat, index) => paying(`c${index}`, ["f:0"], sat));

test.each([
  ["a close and its replacements count once, at the least", CLOSES, 7_492_280n, 2_494_210n],
  ["a deposit beside them counts too", [...CLOSES, paying("d", ["f:1"], 700n)], 7_492_980n, 2_494_910n],
  [
    "transactions are rivals if they share one input of several",
    [paying("a", ["x:0", "y:0"], 900n), paying("b", ["z:0", "y:0"], 800n)],
    1700n,
    800n,
  ],
  [
    "what a replaced transaction funds goes with it",
    [paying("g", ["e:1"], 300n), paying("e", ["c2:1"], 400n), ...CLOSES],
    4_992_580n,
    2_494_210n,
  ],
  [
    "change that is spent again counts only as the second change",
    [...CLOSES, paying("e", ["c1:1"], 400n)],
    4_998_470n,
    400n,
  ],
  ["a leased coin is left out", [paying("d", ["f:1"], 700n)], 0n, 0n],
  ["a block between the two reads counts no replacement", [], 7_492_280n, 0n],
])("%s", async (_title, transactions, listedSat, countedSat) => {
  const replies = {
    walletBalance: { confirmedBalance: CONFIRMED_SAT, totalBalance: CONFIRMED_SAT + listedSat },
    getTransactions: { transactions },
  };
  const connection = { call: async ({ output, localName }) => create(output, replies[localName]) };
  expect(await readWallet(connection)).toEqual({
    onchainTotalMsat: (CONFIRMED_SAT + countedSat) * 1000n,
    onchainSpendableMsat: CONFIRMED_SAT * 1000n,
    anchorReserveMsat: 0n,
  });
});
