/** Serves plain handlers in ldk-server's protocol on loopback. Nothing here knows of LDK. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createSecureServer, type IncomingHttpHeaders, type ServerHttp2Stream } from "node:http2";
import type { AddressInfo, Socket } from "node:net";
import { buffer } from "node:stream/consumers";
import {
  create,
  type DescMessage,
  type DescMethod,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import { messageOf } from "../../core/errors.js";
import { LightningNodeService } from "../../gen/ldkserver/v1/node_pb.js";
import { type Certificate, createNodeCertificate } from "./certificate.js";
import { authenticate, frame, Status, StatusError, unframe } from "./protocol.js";

export { Status, StatusError } from "./protocol.js";

type Methods = typeof LightningNodeService.method;

/** The unary calls. One that is left out is UNIMPLEMENTED; one fails by throwing a `StatusError`. */
export type NodeHandlers = {
  readonly [Name in Exclude<keyof Methods, "subscribeEvents">]?: (
    request: MessageShape<Methods[Name]["input"]>,
  ) => MessageInitShape<Methods[Name]["output"]> | Promise<MessageInitShape<Methods[Name]["output"]>>;
};

export interface LdkServerOptions {
  /** Default: any free port. Give all three to stand in for an earlier server. */
  readonly port?: number;
  readonly certificate?: Certificate;
  readonly apiKeyHex?: string;
}

export interface RunningLdkServer {
  readonly access: { readonly address: string; readonly tlsCertPem: string; readonly apiKeyHex: string };
  /** What starts the same server again after `close`. */
  readonly options: Required<LdkServerOptions>;
  /** Sends an event to every SubscribeEvents stream. It has a kind, and none of the details. */
  publishEvent(kind?: keyof typeof EVENT_FIELDS): void;
  /** How many SubscribeEvents streams are open. */
  subscriberCount(): number;
  /** Drops every connection at once. */
  close(): Promise<void>;
}

const PATH_PREFIX = "/api.LightningNode/";
const METHODS = new Map<string, DescMethod>(
  LightningNodeService.methods.map((method) => [PATH_PREFIX + method.name, method]),
);
/** The fields of ldk-server's EventEnvelope. */
const EVENT_FIELDS = {
  paymentReceived: 2,
  paymentSuccessful: 3,
  paymentFailed: 4,
  paymentForwarded: 6,
  paymentClaimable: 7,
  channelStateChanged: 8,
} as const;
const LENGTH_DELIMITED = 2;
const REPLY_HEADERS = {
  ":status": 200,
  "content-type": "application/grpc+proto",
  "grpc-accept-encoding": "identity",
} as const;

export async function startLdkServer(
  handlers: NodeHandlers,
  options: LdkServerOptions = {},
): Promise<RunningLdkServer> {
  const certificate = options.certificate ?? (await createNodeCertificate());
  const apiKeyHex = options.apiKeyHex ?? randomBytes(32).toString("hex");
  const subscribers = new Set<ServerHttp2Stream>();
  const sockets = new Set<Socket>();

  async function serve(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): Promise<void> {
    checkHeaders(headers);
    const body = await buffer(stream.iterator({ destroyOnReturn: false }));
    authenticate(headers["x-auth"], body, apiKeyHex);
    const method = METHODS.get(String(headers[":path"]));
    if (method?.methodKind === "server_streaming") {
      stream.respond(REPLY_HEADERS);
      subscribers.add(stream.once("close", () => subscribers.delete(stream)));
      return;
    }
    const handler =
      method && (handlers as Record<string, (request: unknown) => Record<string, unknown>>)[method.localName];
    if (!method || !handler)
      throw new StatusError(Status.UNIMPLEMENTED, `Unknown method: ${headers[":path"]}`);
    const response = await handler(decode(method.input, unframe(body)));
    reply(stream, frame(toBinary(method.output, create(method.output, response))));
  }

  const server = createSecureServer({
    cert: certificate.certPem,
    key: certificate.keyPem,
    settings: { maxConcurrentStreams: 200 },
  });
  server.on("connection", (socket: Socket) => {
    sockets.add(socket.setNoDelay().once("close", () => sockets.delete(socket)));
  });
  server.on("stream", (stream, headers) => {
    // A client that leaves in mid-call is no fault of the server's.
    stream.on("error", () => {});
    serve(stream, headers).catch((error: unknown) => refuse(stream, error));
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;

  return {
    access: { address: `127.0.0.1:${port}`, tlsCertPem: certificate.certPem, apiKeyHex },
    options: { port, certificate, apiKeyHex },
    publishEvent(kind = "paymentReceived"): void {
      const envelope = frame(Uint8Array.of((EVENT_FIELDS[kind] << 3) | LENGTH_DELIMITED, 0));
      for (const stream of subscribers) stream.write(envelope);
    },
    subscriberCount: (): number => subscribers.size,
    async close(): Promise<void> {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

function checkHeaders(headers: IncomingHttpHeaders): void {
  if (headers[":method"] !== "POST") throw new StatusError(Status.UNIMPLEMENTED, "gRPC requires POST method");
  if (!/^application\/grpc(\+proto)?$/.test(headers["content-type"] ?? "")) {
    throw new StatusError(Status.INVALID_ARGUMENT, "Invalid content-type for gRPC");
  }
}

function decode(schema: DescMessage, bytes: Uint8Array): unknown {
  try {
    return fromBinary(schema, bytes);
  } catch {
    throw new StatusError(Status.INVALID_ARGUMENT, "Malformed request");
  }
}

function reply(stream: ServerHttp2Stream, body: Buffer): void {
  stream.respond({ ...REPLY_HEADERS, "content-length": body.length }, { waitForTrailers: true });
  stream.once("wantTrailers", () => stream.sendTrailers({ "grpc-status": "0" }));
  stream.end(body);
}

/** As ldk-server does: the status in headers that do not end the stream, then an empty DATA frame. */
function refuse(stream: ServerHttp2Stream, error: unknown): void {
  if (stream.destroyed || stream.closed || stream.headersSent) return;
  stream.respond({
    ...REPLY_HEADERS,
    "content-length": 0,
    "grpc-status": error instanceof StatusError ? error.code : Status.INTERNAL,
    "grpc-message": encodeURIComponent(messageOf(error)).replaceAll("%20", " "),
  });
  stream.resume().end();
}
