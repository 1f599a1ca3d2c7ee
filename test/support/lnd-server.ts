// LND's gRPC on loopback, answering from handlers. A handler gives a message, its bytes, or throws a `Refusal`.
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Server, ServerCredentials, type ServerWritableStream, status } from "@grpc/grpc-js";
import { Lightning } from "../../src/gen/lnrpc/lightning_pb.js";
import { Router } from "../../src/gen/routerrpc/router_pb.js";
import { type Certificate, createNodeCertificate } from "../../src/sandbox/ldk-server/certificate.js";

export class Refusal extends Error {
  constructor(
    readonly details: string,
    readonly code: status = status.UNKNOWN,
  ) {
    super(details);
  }
}

export const MACAROON_HEX = `02${"ab".repeat(60)}`;

export async function startLndServer(
  handlers: Record<string, (request: never, macaroonHex: string) => unknown>,
  identity?: Certificate,
) {
  const { certPem, keyPem } = identity ?? (await createNodeCertificate());
  const server = new Server({ "grpc.max_send_message_length": -1 });
  const streams = new Set<{ name: string; call: ServerWritableStream<unknown, unknown> }>();
  for (const method of [...Lightning.methods, ...Router.methods]) {
    const { localName: name, input, output } = method;
    const write = (reply) =>
      Buffer.from(reply instanceof Uint8Array ? reply : toBinary(output, create(output, reply)));
    const answer = async (call) =>
      handlers[name]?.(call.request as never, call.metadata.get("macaroon")[0]) ?? {};
    const unary = (call, callback) => answer(call).then((reply) => callback(null, reply), callback);
    const streaming = (call) => {
      const stream = { name, call };
      call.on("close", () => streams.delete(stream));
      answer(call).then(
        () => streams.add(stream),
        (error) => call.emit("error", error),
      );
    };
    const isUnary = method.methodKind === "unary";
    const path = `/${method.parent.typeName}/${method.name}`;
    server.register(
      path,
      isUnary ? unary : streaming,
      write,
      (bytes) => fromBinary(input, bytes),
      isUnary ? "unary" : "serverStream",
    );
  }
  const tls = ServerCredentials.createSsl(null, [
    { cert_chain: Buffer.from(certPem), private_key: Buffer.from(keyPem) },
  ]);
  const port = await new Promise((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", tls, (error, bound) => (error ? reject(error) : resolve(bound))),
  );
  return {
    access: { address: `127.0.0.1:${port}`, tlsCertPem: certPem, macaroonHex: MACAROON_HEX },
    /** The open calls of a streaming method. */
    streams: (name: string) => [...streams].filter((stream) => stream.name === name).map(({ call }) => call),
    close: () => server.forceShutdown(),
  };
}
