import { toJsonString } from "@bufbuild/protobuf";
import { SettingsError } from "../config/errors.js";
import { quote } from "../core/text.js";
import { EstimateMaxSendableResponseSchema } from "../gen/sendable/v1/balance_pb.js";
import { parseArguments } from "./arguments.js";
import { ask } from "./connect.js";
import { JSON_STYLE } from "./print.js";
import { describeEstimate } from "./print-estimate.js";
import { QUESTION_FLAGS, questionFrom } from "./question-flags.js";

const FLAGS = { ...QUESTION_FLAGS, "min-success-probability": { type: "string" } } as const;

export async function run(args: string[]): Promise<void> {
  const { values: flags, positionals } = parseArguments({ args, options: FLAGS, allowPositionals: true });
  const request = {
    ...questionFrom(flags, positionals),
    minSuccessProbability: probabilityFrom(flags["min-success-probability"]),
  };
  const response = await ask(flags, (client) => client.estimateMaxSendable(request));
  console.log(
    flags.json
      ? toJsonString(EstimateMaxSendableResponseSchema, response, JSON_STYLE)
      : describeEstimate(response, "maximum"),
  );
}

function probabilityFrom(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= 1) return Number(text);
  throw new SettingsError(`--min-success-probability must be from 0 to 1, such as 0.9, not ${quote(text)}`);
}
