/** The yardstick: grpc-js alone, answering GetBalance with the constant message that its parent sends. */
import { once } from "node:events";
import { promisify } from "node:util";
import { Server, ServerCredentials, type sendUnaryData } from "@grpc/grpc-js";
import { GET_BALANCE_PATH } from "./load.js";

process.once("disconnect", () => process.exit());
const [message] = (await once(process, "message")) as [Uint8Array];
// Encoded beforehand, and with channelz off as in the service, so that the yardstick is at its fastest.
const reply = Buffer.from(message);
const server = new Server({ "grpc.enable_channelz": 0 });
const bytes = (buffer: Buffer): Buffer => buffer;
server.register(
  GET_BALANCE_PATH,
  (_call: unknown, respond: sendUnaryData<Buffer>) => respond(null, reply),
  bytes,
  bytes,
  "unary",
);
const port = await promisify(server.bindAsync.bind(server))(
  "127.0.0.1:0",
  ServerCredentials.createInsecure(),
);
process.on("message", () => process.send?.(process.cpuUsage()));
process.send?.(`127.0.0.1:${port}`);
