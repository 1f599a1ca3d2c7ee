import type { DescMessage, DescService, MessageInitShape, MessageShape } from "@bufbuild/protobuf";

/** What a handler may know about the call that it serves. */
export interface CallContext {
  /** Aborts, with a `SendableError` as its reason, when the caller leaves or its deadline passes. */
  readonly signal: AbortSignal;
}

type Handler<M> = M extends {
  methodKind: infer Kind;
  input: infer I extends DescMessage;
  output: infer O extends DescMessage;
}
  ? (
      request: MessageShape<I>,
      context: CallContext,
    ) => Kind extends "unary" ? Promise<MessageInitShape<O>> : AsyncIterable<MessageInitShape<O>>
  : never;

/** An implementation of a generated service. A handler fails by throwing a `SendableError`. */
export type Handlers<S extends DescService> = {
  readonly [Name in keyof S["method"]]: Handler<S["method"][Name]>;
};
