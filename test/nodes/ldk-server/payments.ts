// ldk-server's calls that receive and spend. They are described here alone: the service must not know them.
import { DestinationKind } from "../../../src/gen/sendable/v1/estimate_pb.js";
import { message } from "../../node/ldk-server/mocks.js";
import type { Outcome } from "../scenarios/network.js";
import { until } from "../scenarios/until.js";
import type { LdkServer } from "./server.js";

const [PENDING, SUCCEEDED] = [0n, 1n];
const INVOICE = { 2: message({ 1: "test" }), 3: 3600 };

export async function invoiceOf(node: LdkServer, amountMsat?: bigint) {
  return (await node.call("Bolt11Receive", { 1: amountMsat, ...INVOICE })).text(1);
}

/** An invoice whose payment the node holds, as it does not know the preimage. */
export async function holdInvoiceOf(node: LdkServer) {
  return (await node.call("Bolt11ReceiveForHash", { ...INVOICE, 4: "5a".repeat(32) })).text(1);
}

export async function offerOf(node: LdkServer) {
  return (await node.call("Bolt12Receive", { 1: "test" })).text(1);
}

/** Starts to pay an estimate as given, and gives the payment's id. */
export async function send(node: LdkServer, { payTo, amountMsat, routeParameters: given }) {
  const parameters = message({
    1: given.maxTotalRoutingFeeMsat,
    2: given.maxTotalCltvExpiryDelta,
    3: given.maxPathCount,
    4: given.maxChannelSaturationPowerOfHalf,
  });
  const [method, request] = {
    [DestinationKind.BOLT11]: ["Bolt11Send", { 1: payTo.text, 2: amountMsat, 3: parameters }],
    [DestinationKind.BOLT12]: ["Bolt12Send", { 1: payTo.text, 2: amountMsat, 5: parameters }],
    [DestinationKind.NODE_ID]: ["SpontaneousSend", { 1: amountMsat, 2: payTo.text, 3: parameters }],
  }[payTo.kind];
  return (await node.call(method, request)).text(1);
}

export async function pay(node: LdkServer, estimate): Promise<Outcome> {
  let id: string;
  try {
    id = await send(node, estimate);
  } catch (error) {
    if (error.status === undefined) throw error;
    return { isPaid: false, reason: `refused at once: ${error.message}` };
  }
  // A payee holds the parts of a failed split for up to three minutes.
  const payment = await until(
    `${node.name}'s payment to end`,
    async () => {
      const details = (await node.call("GetPaymentDetails", { 1: id })).message(1);
      return details.int(5) !== PENDING && !(await node.hasHtlcOut()) && details;
    },
    240_000,
  );
  return payment.int(5) === SUCCEEDED
    ? { isPaid: true, feeMsat: payment.int(7) }
    : { isPaid: false, reason: "failed on the way" };
}
