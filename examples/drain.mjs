// @ts-check
// An orchestrator that withdraws all of a wallet. `drain` is the loop: it asks, pays, reports a
// failure, and asks again until nothing is left.
// Start the sandbox with `npm start`, then run: node examples/drain.mjs [address]
//
// Sendable only answers how much. The two `client.sandbox` calls stand for what is yours in
// production: getting the customer's invoice, and paying it through your node.
/** @import { PaymentOutcome, Payout } from "sendable/client" */
import { drain, Payee, SendableCallError, SendableClient } from "sendable/client";

const client = new SendableClient({
  address: process.argv[2] ?? "127.0.0.1:50051",
  token: process.env.SENDABLE_TOKEN || undefined,
});

/** @returns {Promise<string>} */
async function getInvoice() {
  return (await client.sandbox.createInvoice({ payee: Payee.PUBLIC })).invoice;
}

/**
 * If this throws, the payment may still arrive, and `drain` pays nothing more.
 * @param {Payout} payout
 * @returns {Promise<PaymentOutcome>}
 */
async function pay({ payTo, amountMsat, feeBudgetMsat, routeParameters }) {
  // The route parameters go along as they are: the node's default fee cap is not this budget.
  const { paid, feePaidMsat, failureReason } = await client.sandbox.pay({
    destination: payTo.text,
    amountMsat,
    routeParameters,
  });
  if (!paid) {
    console.log(`Failed to pay ${amountMsat} msat on a ${feeBudgetMsat} msat budget. ${failureReason}`);
    return { status: "failed", reason: failureReason };
  }
  console.log(`Paid ${amountMsat} msat for ${feePaidMsat} msat of a ${feeBudgetMsat} msat budget.`);
  return { status: "paid", feePaidMsat };
}

try {
  const before = await client.getBalance();
  if (!before.sandbox) throw new Error("This service reads a real node. Start the sandbox with npm start.");
  // Absent is not zero: there may be money, but no channel can move it now.
  if (before.maxWithdrawableSat === undefined) {
    throw new Error(`No channel is usable; ${before.unavailableSat} sat are unavailable. Try again later.`);
  }
  console.log(`Balance: ${before.balanceSat} sat.`);

  const result = await drain(client, { destination: getInvoice, pay });
  console.log(`Sent ${result.sentMsat} msat for ${result.feesPaidMsat} msat in all.`);
  if (result.stop !== "DRAINED") throw new Error(`${result.stop}: ${result.explanation}`);
  console.log(`${result.explanation} Left: ${result.leftSat} sat.`);
} catch (error) {
  if (!(error instanceof Error)) throw error;
  console.error(error instanceof SendableCallError ? `${error.reason}: ${error.message}` : error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
