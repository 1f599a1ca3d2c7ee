import { toJsonString } from "@bufbuild/protobuf";
import { SettingsError } from "../config/errors.js";
import { msatToSatFloor, satToMsat } from "../core/money.js";
import { QuotePayoutResponseSchema } from "../gen/sendable/v1/balance_pb.js";
import { parseArguments, wholeNumber } from "./arguments.js";
import { ask } from "./connect.js";
import { JSON_STYLE } from "./print.js";
import { describeEstimate } from "./print-estimate.js";
import { QUESTION_FLAGS, questionFrom, U64_MAX } from "./question-flags.js";

const FLAGS = {
  ...QUESTION_FLAGS,
  "amount-sat": { type: "string" },
  "amount-msat": { type: "string" },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values: flags, positionals } = parseArguments({ args, options: FLAGS, allowPositionals: true });
  const request = {
    ...questionFrom(flags, positionals),
    amountMsat: amountMsatFrom(flags["amount-sat"], flags["amount-msat"]),
  };
  if (request.amountMsat === undefined && !request.destination) {
    throw new SettingsError("give --amount-sat or --amount-msat, or a destination that has an amount");
  }
  const response = await ask(flags, (client) => client.quotePayout(request));
  console.log(
    flags.json
      ? toJsonString(QuotePayoutResponseSchema, response, JSON_STYLE)
      : describeEstimate(response, "quote"),
  );
}

function amountMsatFrom(sat: string | undefined, msat: string | undefined): bigint | undefined {
  if (sat !== undefined && msat !== undefined)
    throw new SettingsError("give --amount-sat or --amount-msat, not both");
  if (sat !== undefined) return satToMsat(wholeNumber("--amount-sat", sat, 1n, msatToSatFloor(U64_MAX)));
  return msat === undefined ? undefined : wholeNumber("--amount-msat", msat, 1n, U64_MAX);
}
