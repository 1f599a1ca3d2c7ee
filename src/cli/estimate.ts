import { toJsonString } from "@bufbuild/protobuf";
import { SettingsError } from "../config/errors.js";
import { quote } from "../core/text.js";
import { EstimateMaxSendableResponseSchema, Strategy } from "../gen/sendable/v1/balance_pb.js";
import { parseArguments, wholeNumber } from "./arguments.js";
import { ask, CLIENT_FLAGS } from "./connect.js";
import { describeEstimate, JSON_STYLE } from "./print.js";

const FLAGS = {
  ...CLIENT_FLAGS,
  strategy: { type: "string", default: "reliable" },
  "max-spend-msat": { type: "string" },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values: flags, positionals } = parseArguments({ args, options: FLAGS, allowPositionals: true });
  if (positionals.length > 1) throw new SettingsError("give one destination, in quotes if it has spaces");
  const maxSpend = flags["max-spend-msat"];
  const request = {
    destination: positionals[0],
    strategy: strategyNamed(flags.strategy),
    maxSpendMsat:
      maxSpend === undefined ? undefined : wholeNumber("--max-spend-msat", maxSpend, 0n, 2n ** 64n - 1n),
  };
  const response = await ask(flags, (client) => client.estimateMaxSendable(request));
  console.log(
    flags.json
      ? toJsonString(EstimateMaxSendableResponseSchema, response, JSON_STYLE)
      : describeEstimate(response.estimate, response.sandbox),
  );
}

function strategyNamed(name: string): Strategy {
  if (/^(strategy_)?reliable$/i.test(name)) return Strategy.RELIABLE;
  if (/^(strategy_)?tight$/i.test(name)) return Strategy.TIGHT;
  throw new SettingsError(`--strategy must be reliable or tight, not ${quote(name)}`);
}
