// The commands run in this process: commands.test.ts covers how they are started and how they exit.
import { create } from "@bufbuild/protobuf";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { run as estimate } from "../../src/cli/estimate.js";
import { describeBalance } from "../../src/cli/print.js";
import { run as quote } from "../../src/cli/quote.js";
import { DestinationKind, SendableClient, Strategy } from "../../src/client/index.js";
import { SettingsError } from "../../src/config/errors.js";
import { GetBalanceResponseSchema, QuotePayoutResponseSchema } from "../../src/gen/sendable/v1/balance_pb.js";
import { serveStub } from "../support/serve-stub.js";
import { PAYEE } from "../support/stub-node.js";

const COMMANDS = { estimate, quote };

async function printed(command, args) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    await COMMANDS[command](args);
    return log.mock.calls.join("\n");
  } finally {
    log.mockRestore();
  }
}

/** Runs a command against a client that gives this estimate and makes no call. */
async function withAnswer(command, args, answer = {}) {
  const call = vi
    .spyOn(SendableClient.prototype, command === "quote" ? "quotePayout" : "estimateMaxSendable")
    .mockResolvedValue(create(QuotePayoutResponseSchema, { estimate: answer }));
  onTestFinished(() => call.mockRestore());
  const text = await printed(command, ["--address", "127.0.0.1:1", ...args]);
  return { text, request: call.mock.lastCall[0] };
}

describe("flags", () => {
  const bounds = "--strategy tight --max-spend-msat 9 --max-fee-msat 0 --max-parts 2 --max-cltv-delta 500";
  const shared = ["lnbc1", ...bounds.split(" "), "--failed-attempt", "7:0", "--failed-attempt=6:1"];

  it.each([
    ["estimate", "--min-success-probability=0.9", { minSuccessProbability: 0.9 }],
    ["estimate", "--min-success-probability=0", { minSuccessProbability: 0 }],
    ["quote", "--amount-sat=5", { amountMsat: 5000n }],
    ["quote", "--amount-msat=5", { amountMsat: 5n }],
  ])("of %s, with %s, reach the request", async (command, flag, fields) => {
    expect((await withAnswer(command, [...shared, flag])).request).toEqual({
      destination: "lnbc1",
      strategy: Strategy.TIGHT,
      maxSpendMsat: 9n,
      maxFeeMsat: 0n,
      maxParts: 2,
      maxCltvDelta: 500,
      failedAttempts: [
        { amountMsat: 7n, feeBudgetMsat: 0n },
        { amountMsat: 6n, feeBudgetMsat: 1n },
      ],
      ...fields,
    });
  });

  it.each([
    ["quote", "--json", "give --amount-sat or --amount-msat, or a destination"],
    ["quote", "--amount-sat 1 --amount-msat 1000", "not both"],
    ["quote", "--amount-sat 1.5", "--amount-sat must be a whole number"],
    ["quote", "--amount-sat 18446744073709552", "--amount-sat must be a whole number"],
    ["quote", "--amount-msat 0", "--amount-msat must be a whole number from 1"],
    ["quote", "--amount-sat 1 --min-success-probability 1", "--min-success-probability"],
    ["quote", "one two", "give one destination"],
    ["estimate", "--max-parts 0", "--max-parts must be a whole number from 1"],
    ["estimate", "--max-cltv-delta 4294967296", "--max-cltv-delta must be"],
    ["estimate", "--failed-attempt 5000", "AMOUNT_MSAT:FEE_BUDGET_MSAT"],
    ["estimate", "--failed-attempt 5000:x", "the fee budget of --failed-attempt"],
    ["estimate", "--min-success-probability 90", "from 0 to 1"],
    ["estimate", "--min-success-probability NaN", "from 0 to 1"],
  ])("%s %s is wrong usage", async (command, args, message) => {
    const error = await printed(command, args.split(" ")).catch((caught) => caught);
    expect(error).toBeInstanceOf(SettingsError);
    expect(error.message).toContain(message);
  });
});

describe("printing", () => {
  it("gives a service's quote to a person or as JSON, and says when it cannot be sent", async () => {
    const { grpcAddress, graphReady } = await serveStub();
    await graphReady();
    const ask = (...args) => printed("quote", [PAYEE.toUpperCase(), "--address", grpcAddress, ...args]);

    const { estimate: quoted } = JSON.parse(await ask("--amount-sat", "10000", "--json"));
    expect(quoted).toMatchObject({ amountMsat: "10000000", leastFeeMsat: "2000" });
    const text = await ask("--amount-msat", "10000000");
    expect(text).toMatch(/Least fee +2 sat\nExpected fee +2 sat/);
    expect(text).toMatch(new RegExp(`Reserve in all .*\\(${10_000_000 + Number(quoted.feeBudgetMsat)} msat`));
    expect(text).toContain(`Pay to this node id, by keysend:\n  ${PAYEE}`);
    expect(text).toMatch(
      new RegExp(`max_total_routing_fee_msat +${quoted.feeBudgetMsat}\n.*\n +max_path_count +1\n`),
    );

    const refused = await ask("--amount-sat", "100000");
    expect(refused).toMatch(/Send +0 sat.*Ceiling +99,989\.002 sat.*Limited by +balance/s);
    expect(refused).not.toContain("Pay with");
  });

  it("gives LND's parameters under their names there", async () => {
    const { text } = await withAnswer("estimate", [], {
      amountMsat: 1000n,
      payTo: { text: "https://example.com/pay", kind: DestinationKind.LNURL_PAY },
      lndParameters: { feeLimitMsat: 7n, cltvLimit: 900, maxParts: 4, outgoingChanIds: [2n ** 60n + 1n, 5n] },
    });
    expect(text).toMatch(/LNURL pay request.*\n {2}https:\/\/example.com\/pay/);
    expect(text).toMatch(
      /fee_limit_msat +7\n +cltv_limit +900\n +max_parts +4\n +max_shard_size_msat +0\n +outgoing_chan_ids +1152921504606846977, 5/,
    );
    expect(text).not.toContain("ldk-server");
  });

  it("says when the funds are incomplete", () => {
    const text = (incomplete) => describeBalance(create(GetBalanceResponseSchema, { funds: { incomplete } }));
    expect(text(true)).toContain("could not be read");
    expect(text(false)).not.toContain("could not be read");
  });
});
