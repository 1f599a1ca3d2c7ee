/** The yardstick: grpc-js alone, answering GetBalance with the constant message that its parent sends. */
import { once } from "node:events";
import { promisify } from "node:util";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { Server, ServerCredentials, type sendUnaryData } from "@grpc/grpc-js";
import { GetBalanceResponseSchema } from "../../src/gen/sendable/v1/balance_pb.js";
import { GET_BALANCE_PATH } from "./load.js";

export interface BareSetup {
  readonly message: Uint8Array;
  /** Sends bytes encoded beforehand, as no ordinary server would: grpc-js at its very fastest. */
  readonly isRaw: boolean;
}

process.once("disconnect", () => process.exit());
const [{ message, isRaw }] = (await once(process, "message")) as [BareSetup];
const [bytes, constant] = [Buffer.from(message), fromBinary(GetBalanceResponseSchema, message)];
// Channelz is off in the service too.
const server = new Server({ "grpc.enable_channelz": 0 });
server.register(
  GET_BALANCE_PATH,
  (_call: unknown, respond: sendUnaryData<typeof constant>) => respond(null, constant),
  (reply) => (isRaw ? bytes : Buffer.from(toBinary(GetBalanceResponseSchema, reply))),
  (request) => request,
  "unary",
);
const port = await promisify(server.bindAsync.bind(server))(
  "127.0.0.1:0",
  ServerCredentials.createInsecure(),
);
process.on("message", () => process.send?.(process.cpuUsage()));
process.send?.(`127.0.0.1:${port}`);
