import { toJsonString } from "@bufbuild/protobuf";
import { GetBalanceResponseSchema } from "../gen/sendable/v1/balance_pb.js";
import { parseArguments } from "./arguments.js";
import { ask, CLIENT_FLAGS } from "./connect.js";
import { describeBalance, JSON_STYLE } from "./print.js";

export async function run(args: string[]): Promise<void> {
  const { values: flags } = parseArguments({ args, options: CLIENT_FLAGS });
  const response = await ask(flags, (client) => client.getBalance());
  console.log(
    flags.json ? toJsonString(GetBalanceResponseSchema, response, JSON_STYLE) : describeBalance(response),
  );
}
