import type { DescMethodUnary, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import {
  BalanceService,
  type EstimateMaxSendableRequestSchema,
  type EstimateMaxSendableResponse,
  type GetBalanceResponse,
  type QuotePayoutRequestSchema,
  type QuotePayoutResponse,
} from "../gen/sendable/v1/balance_pb.js";
import type { Estimate } from "../gen/sendable/v1/estimate_pb.js";
import { SandboxService } from "../gen/sendable/v1/sandbox_pb.js";
import { type CallOptions, type ClientOptions, Connection } from "./connection.js";

type SandboxMethods = (typeof SandboxService)["method"];

/** One function for each RPC of `SandboxService`. */
export type SandboxClient = {
  readonly [Name in keyof SandboxMethods]: (
    request?: MessageInitShape<SandboxMethods[Name]["input"]>,
    options?: CallOptions,
  ) => Promise<MessageShape<SandboxMethods[Name]["output"]>>;
};

/** Every call has a deadline, and fails with a `SendableCallError`. Amounts are `bigint`. */
export class SendableClient {
  readonly #connection: Connection;
  /** Answered only by `sendable serve --sandbox`. */
  readonly sandbox: SandboxClient;

  constructor(options: ClientOptions) {
    this.#connection = new Connection(options);
    this.sandbox = Object.fromEntries(
      SandboxService.methods.map((method) => [
        method.localName,
        (request = {}, call?: CallOptions) =>
          this.#connection.unary(method as DescMethodUnary, request, call),
      ]),
    ) as unknown as SandboxClient;
  }

  getBalance(options?: CallOptions): Promise<GetBalanceResponse> {
    return this.#connection.unary(BalanceService.method.getBalance, {}, options);
  }

  async estimateMaxSendable(
    request: MessageInitShape<typeof EstimateMaxSendableRequestSchema> = {},
    options?: CallOptions,
  ): Promise<EstimateMaxSendableResponse & { estimate: Estimate }> {
    return withEstimate(
      await this.#connection.unary(BalanceService.method.estimateMaxSendable, request, options),
    );
  }

  /** What a given amount costs to send. If it cannot be sent, the estimate's amount is 0. */
  async quotePayout(
    request: MessageInitShape<typeof QuotePayoutRequestSchema>,
    options?: CallOptions,
  ): Promise<QuotePayoutResponse & { estimate: Estimate }> {
    return withEstimate(await this.#connection.unary(BalanceService.method.quotePayout, request, options));
  }

  /** The balance at once and on each change. Leave the loop, or abort the signal, to stop. */
  async *watchBalance(options?: CallOptions): AsyncGenerator<GetBalanceResponse> {
    for await (const { balance } of this.#connection.stream(
      BalanceService.method.watchBalance,
      {},
      options,
    )) {
      if (balance !== undefined) yield balance;
    }
  }

  close(): void {
    this.#connection.close();
  }
}

function withEstimate<Response extends { estimate?: Estimate }>(
  response: Response,
): Response & { estimate: Estimate } {
  const { estimate } = response;
  if (estimate === undefined) throw new TypeError("The service answered without an estimate.");
  return { ...response, estimate };
}
