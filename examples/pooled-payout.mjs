// @ts-check
// A payout of a chosen amount from a node that holds many customers' money: quote, reserve, pay, and
// give back the rest. Start the sandbox with `npm start`, then run:
//   node examples/pooled-payout.mjs [address] [amount in sat]
//
// `account` stands for a row of your ledger, and the `client.sandbox` calls for the customer's
// wallet and your node.
/** @import { Estimate } from "sendable/client" */
import { Limit, SendableCallError, SendableClient } from "sendable/client";

const MAX_ATTEMPTS = 3;

const [address = "127.0.0.1:50051", amountSat = "10000"] = process.argv.slice(2);
const client = new SendableClient({ address, token: process.env.SENDABLE_TOKEN || undefined });
const account = { availableMsat: 25_000_000n, reservedMsat: 0n };

/**
 * @param {Estimate} quote
 * @returns {Promise<boolean>} whether it arrived
 */
async function reserveAndPay({ payTo, amountMsat, feeBudgetMsat, routeParameters }) {
  // In a real ledger: one transaction, which fails if the customer has spent the money since the quote.
  const reserveMsat = amountMsat + feeBudgetMsat;
  account.availableMsat -= reserveMsat;
  account.reservedMsat += reserveMsat;
  console.log(`Reserved ${reserveMsat} msat, of which ${feeBudgetMsat} msat for fees.`);

  // If this throws, the payment may still arrive. The reserve stays until the node says how it ended.
  const payment = await client.sandbox.pay({ destination: payTo?.text, amountMsat, routeParameters });

  const restMsat = reserveMsat - (payment.paid ? amountMsat + payment.feePaidMsat : 0n);
  account.reservedMsat -= reserveMsat;
  account.availableMsat += restMsat;
  const outcome = payment.paid
    ? `Paid ${amountMsat} msat for ${payment.feePaidMsat} msat`
    : "The payment failed";
  console.log(`${outcome}, and gave back ${restMsat} msat.`);
  return payment.paid === true;
}

/**
 * @param {string} invoice
 * @returns {Promise<void>}
 */
async function payOut(invoice) {
  /** @type {{ amountMsat: bigint, feeBudgetMsat: bigint }[]} */
  const failedAttempts = [];
  while (failedAttempts.length < MAX_ATTEMPTS) {
    // The bound keeps amount and fees within this customer's share, whatever the node holds.
    const request = { destination: invoice, maxSpendMsat: account.availableMsat, failedAttempts };
    const { estimate } = await client.quotePayout(request);
    const { amountMsat, feeBudgetMsat } = estimate;
    if (amountMsat === 0n)
      throw new Error(`Not sent (${Limit[estimate.limitedBy]}). ${estimate.explanation}`);
    if (await reserveAndPay(estimate)) return;
    failedAttempts.push({ amountMsat, feeBudgetMsat });
  }
  throw new Error(`Not sent: ${MAX_ATTEMPTS} attempts failed.`);
}

try {
  if (!/^[1-9]\d{0,8}$/.test(amountSat)) throw new Error("Give the amount as a whole number of sat.");
  console.log(`The customer has ${account.availableMsat} msat.`);
  await payOut((await client.sandbox.createInvoice({ amountMsat: BigInt(amountSat) * 1000n })).invoice);
} catch (error) {
  if (!(error instanceof Error)) throw error;
  console.error(error instanceof SendableCallError ? `${error.reason}: ${error.message}` : error.message);
  process.exitCode = 1;
} finally {
  console.log(`Left: ${account.availableMsat} msat, and ${account.reservedMsat} msat reserved.`);
  client.close();
}
