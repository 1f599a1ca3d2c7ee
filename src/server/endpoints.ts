import type { DescMethod, DescService, Message } from "@bufbuild/protobuf";
import type { ServerTls } from "../config/credentials.js";
import type { Readiness } from "../service/readiness.js";
import type { Calls } from "./calls.js";
import type { CallContext, Handlers } from "./handlers.js";
import type { RoutesReadiness } from "./routes-readiness.js";
import type { Tokens } from "./tokens.js";

/** A message, or the fields to create one from. */
export type Reply = Record<string, unknown>;

/** One RPC with its handler, in the one shape that both transports serve. */
export type Endpoint = { readonly method: DescMethod } & (
  | { readonly isStream: false; readonly handle: (request: Message, context: CallContext) => Promise<Reply> }
  | {
      readonly isStream: true;
      readonly handle: (request: Message, context: CallContext) => AsyncIterable<Reply>;
    }
);

export function endpointsOf<S extends DescService>(service: S, handlers: Handlers<S>): Endpoint[] {
  return service.methods.map((method) => {
    // `Handlers` has checked each handler against its method's messages and kind.
    const handler = handlers[method.localName] as (request: Message, context: CallContext) => unknown;
    return { method, isStream: method.methodKind !== "unary", handle: handler.bind(handlers) } as Endpoint;
  });
}

/** What a transport serves, and what every call passes through. */
export interface Api {
  readonly endpoints: readonly Endpoint[];
  readonly tokens: Tokens;
  readonly calls: Calls;
  readonly readiness: Readiness;
  readonly routesReadiness: RoutesReadiness;
}

/** A transport that is listening. */
export interface Listening {
  readonly port: number;
  /** Shakes hands with these from now on; open connections stay. It cannot turn TLS or mutual TLS on or off. */
  replaceTls(tls: ServerTls): void;
  /** Stops accepting. Resolves once every connection has ended, which a silent peer can put off for good. */
  close(): Promise<void>;
  /** Drops the connections that are left. */
  destroy(): void;
}
