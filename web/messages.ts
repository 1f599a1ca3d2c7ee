// Types only: the API's messages as protobuf's JSON carries them. They are derived from the
// generated code, so that a change to the protos fails the page's type check.
import type { Timestamp } from "@bufbuild/protobuf/wkt";
import type * as balance from "../src/gen/sendable/v1/balance_pb.js";
import type * as estimate from "../src/gen/sendable/v1/estimate_pb.js";
import type * as funds from "../src/gen/sendable/v1/funds_pb.js";
import type * as sandbox from "../src/gen/sendable/v1/sandbox_pb.js";

interface EnumFields {
  strategy: `STRATEGY_${keyof typeof balance.Strategy}`;
  limitedBy: `LIMIT_${keyof typeof estimate.Limit}`;
  method: `METHOD_${keyof typeof estimate.Method}`;
  network: `NETWORK_${keyof typeof balance.Network}`;
}

type Json<T> = T extends bigint | Timestamp
  ? string
  : T extends (infer Item)[]
    ? Json<Item>[]
    : T extends object
      ? { [K in keyof T as Exclude<K, `$${string}`>]: T[K] extends number ? Numeric<T, K> : Json<T[K]> }
      : T;

type Numeric<Message, Field> = Field extends keyof EnumFields
  ? EnumFields[Field]
  : Field extends "kind"
    ? Message extends estimate.PayTo
      ? `DESTINATION_KIND_${keyof typeof estimate.DestinationKind}`
      : `CLAIM_KIND_${keyof typeof funds.ClaimKind}`
    : number;

export type Balance = Json<balance.GetBalanceResponse>;
export type Estimate = Json<estimate.Estimate>;
export type PayTo = Json<estimate.PayTo>;
export type Route = Json<estimate.Route>;
export type Funds = Json<funds.Funds>;
export type Claim = Json<funds.Claim>;

type Call<Request, Response> = { request: Partial<Json<Request>>; response: Json<Response> };

export interface Calls {
  GetBalance: Call<balance.GetBalanceRequest, balance.GetBalanceResponse>;
  EstimateMaxSendable: Call<balance.EstimateMaxSendableRequest, balance.EstimateMaxSendableResponse>;
  QuotePayout: Call<balance.QuotePayoutRequest, balance.QuotePayoutResponse>;
  Describe: Call<sandbox.DescribeRequest, sandbox.DescribeResponse>;
  Receive: Call<sandbox.ReceiveRequest, sandbox.ReceiveResponse>;
  CreateInvoice: Call<sandbox.CreateInvoiceRequest, sandbox.CreateInvoiceResponse>;
  Pay: Call<sandbox.PayRequest, sandbox.PayResponse>;
  EmptyChannel: Call<sandbox.EmptyChannelRequest, sandbox.EmptyChannelResponse>;
  FillChannel: Call<sandbox.FillChannelRequest, sandbox.FillChannelResponse>;
  SetLspOnline: Call<sandbox.SetLspOnlineRequest, sandbox.SetLspOnlineResponse>;
  ForceClose: Call<sandbox.ForceCloseRequest, sandbox.ForceCloseResponse>;
  MineBlocks: Call<sandbox.MineBlocksRequest, sandbox.MineBlocksResponse>;
  Reset: Call<sandbox.ResetRequest, sandbox.ResetResponse>;
}
