/** What SandboxService does to the money on its network. */
import type { MessageInitShape } from "@bufbuild/protobuf";
import { SendableError } from "../core/errors.js";
import { formatMsat, max, sum } from "../core/money.js";
import type {
  ForceCloseResponseSchema,
  PayRequest,
  PayResponseSchema,
  ReceiveResponseSchema,
  SandboxChannelSchema,
} from "../gen/sendable/v1/sandbox_pb.js";
import type { LdkNetwork, Payment } from "./network.js";
import {
  type ChannelEnds,
  checkRange,
  checkRouteParameters,
  MAX_AMOUNT_MSAT,
  routingChannels,
} from "./requests.js";
import { CUSTOMER, LSP, openJustInTime, WALLET } from "./topology.js";

const MAX_RECEIVE_MSAT = 1_000_000_000n;
/** What the LSP, as the channel's funder, keeps back for the commitment fee, with room to spare. */
const FUNDER_MARGIN_MSAT = 2_000_000n;
/** After a closed channel's output matures, one block sends its sweep and the next confirms it. */
const SWEEP_BLOCKS = 2;

export function receive(
  network: LdkNetwork,
  amountMsat: bigint,
): MessageInitShape<typeof ReceiveResponseSchema> {
  checkRange("amount_msat", amountMsat, 1n, MAX_RECEIVE_MSAT);
  if (!network.isConnected(WALLET, LSP)) {
    throw new SendableError("NO_USABLE_CHANNEL", "The LSP is offline. Bring it back with SetLspOnline.");
  }
  const channel = network.channels(WALLET).at(0);
  if (channel !== undefined && amountMsat + FUNDER_MARGIN_MSAT > channel.inboundCapacityMsat) {
    const roomMsat = max(channel.inboundCapacityMsat - FUNDER_MARGIN_MSAT, 0n);
    throw new SendableError(
      "INVALID_REQUEST",
      `The wallet's channel has room for ${formatMsat(roomMsat)} more. Receive less, or pay some out first.`,
    );
  }
  const payment = channel
    ? network.pay(CUSTOMER, network.createInvoice(WALLET, { amountMsat }))
    : openJustInTime(network, amountMsat);
  if (payment.status !== "paid") {
    throw new SendableError(
      "NO_USABLE_CHANNEL",
      `The customer could not pay (${payment.failure}): its money may be used up. Call Reset.`,
    );
  }
  return { amountMsat, openedChannel: channel === undefined };
}

export function pay(network: LdkNetwork, request: PayRequest): MessageInitShape<typeof PayResponseSchema> {
  const givenMsat = checkRange("amount_msat", request.amountMsat, 0n, MAX_AMOUNT_MSAT);
  const payment = network.pay(WALLET, request.destination, {
    amountMsat: givenMsat === 0n ? undefined : givenMsat,
    routeParameters: request.routeParameters && checkRouteParameters(request.routeParameters),
  });
  return payment.status === "paid"
    ? { paid: true, amountMsat: payment.amountMsat, feePaidMsat: payment.feePaidMsat }
    : { paid: false, failureReason: explainFailure(network, request, payment) };
}

function explainFailure(
  network: LdkNetwork,
  { routeParameters }: PayRequest,
  { failure, amountMsat }: Payment,
): string {
  if (failure === "DuplicatePayment") return "This invoice has been paid already. Create a new one.";
  const channels = network.channels(WALLET);
  if (channels.length === 0) return "The wallet has no channel. Receive opens one.";
  if (!network.isConnected(WALLET, LSP)) return "The LSP is offline. Bring it back with SetLspOnline.";
  if (routeParameters?.maxTotalCltvExpiryDelta === 0 || routeParameters?.maxPathCount === 0) {
    return (
      "route_parameters lacks max_total_cltv_expiry_delta or max_path_count. ldk-server reads a missing " +
      "limit as 0 and then finds no route: send all four fields, as an estimate gives them."
    );
  }
  const limitMsat = sum(channels, (channel) => channel.nextOutboundHtlcLimitMsat);
  switch (failure) {
    case "RouteNotFound":
      return (
        `No route delivers ${formatMsat(amountMsat)} within the fee cap and the other route parameters. ` +
        `The wallet can send ${formatMsat(limitMsat)}, fees included.`
      );
    case "UnexpectedError":
      return "LDK could not send the route that it found. A keysend cannot go in parts: set max_path_count to 1.";
    case "RecipientRejected":
      return "The payee refused the payment.";
    case "InvoiceRequestExpired":
      return "No invoice came for the offer. Only the sandbox's own payees can be reached.";
    default:
      return `LDK gave up on the payment (${failure}).`;
  }
}

export function describeChannel(
  network: LdkNetwork,
  { from, to }: ChannelEnds,
): MessageInitShape<typeof SandboxChannelSchema> {
  return { from, to, spendableMsat: network.spendableMsat(from, to) };
}

export function setSpendable(
  network: LdkNetwork,
  ends: ChannelEnds,
  amountMsat: bigint,
): MessageInitShape<typeof SandboxChannelSchema>[] {
  return routingChannels(ends).map((channel) => {
    network.setSpendable(channel.from, channel.to, amountMsat);
    return describeChannel(network, channel);
  });
}

export function forceClose(network: LdkNetwork): MessageInitShape<typeof ForceCloseResponseSchema> {
  const channels = network.channels(WALLET);
  if (channels.length === 0) {
    throw new SendableError("NO_USABLE_CHANNEL", "The wallet has no channel to close. Receive opens one.");
  }
  network.forceClose(WALLET, LSP);
  const delayBlocks = Math.max(...channels.map((channel) => channel.forceCloseDelayBlocks));
  return { closedChannels: channels.length, blocksUntilSpendable: delayBlocks + SWEEP_BLOCKS };
}
