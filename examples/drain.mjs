// @ts-check
// An orchestrator that withdraws all of a wallet: estimate, pay, and ask again until nothing is left.
// Start the sandbox with `npm start`, then run: node examples/drain.mjs [address]
//
// Sendable only answers how much. The two `client.sandbox` calls stand for what is yours in
// production: getting the customer's invoice, and paying it through ldk-server.
import { setTimeout as sleep } from "node:timers/promises";
import { Limit, Payee, SendableCallError, SendableClient } from "sendable/client";

const MAX_PAYMENTS = 10;
const MAX_ATTEMPTS = 5;
const FIRST_PAUSE_MS = 250;

/**
 * Repeats a question through a passing fault. Questions are safe to repeat; a payment is not.
 * @template T
 * @param {() => Promise<T>} ask
 * @returns {Promise<T>}
 */
async function withRetries(ask) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await ask();
    } catch (error) {
      if (!(error instanceof SendableCallError && error.retryable) || attempt === MAX_ATTEMPTS) throw error;
      console.error(`${error.reason}; asking again`);
      await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1));
    }
  }
}

/**
 * Pays the most that can be sent.
 * @param {SendableClient} client
 * @returns {Promise<boolean>} whether there was anything to send
 */
async function payOnce(client) {
  const { invoice } = await client.sandbox.createInvoice({ payee: Payee.PUBLIC });
  const { estimate } = await withRetries(() => client.estimateMaxSendable({ destination: invoice }));
  const { amountMsat, feeBudgetMsat, routeParameters } = estimate;
  if (amountMsat === 0n) {
    console.log(`Done (${Limit[estimate.limitedBy]}). ${estimate.explanation}`);
    return false;
  }
  // The route parameters go along as they are: the node's default fee cap is not this budget.
  const payment = await client.sandbox.pay({ destination: invoice, amountMsat, routeParameters });
  if (!payment.paid) throw new Error(`The payment failed, and no money moved: ${payment.failureReason}`);
  console.log(`Paid ${amountMsat} msat for ${payment.feePaidMsat} msat of a ${feeBudgetMsat} msat budget.`);
  return true;
}

/**
 * @param {SendableClient} client
 * @returns {Promise<void>}
 */
async function drain(client) {
  const before = await withRetries(() => client.getBalance());
  if (!before.sandbox) throw new Error("This service reads a real node. Start the sandbox with npm start.");
  // Absent is not zero: there may be money, but no channel can move it now.
  if (before.maxWithdrawableSat === undefined) {
    throw new Error(`No channel is usable; ${before.unavailableSat} sat are unavailable. Try again later.`);
  }
  console.log(`Balance: ${before.balanceSat} sat.`);

  // An estimate reserves nothing, so payments go one at a time, each on an estimate of its own.
  for (let payments = 1; await payOnce(client); payments++) {
    if (payments === MAX_PAYMENTS) throw new Error(`Stopped after ${MAX_PAYMENTS} payments.`);
  }

  const after = await withRetries(() => client.getBalance());
  console.log(`Left: ${after.balanceSat} sat, and a channel reserve of ${after.funds?.reserveSat} sat.`);
}

const client = new SendableClient({
  address: process.argv[2] ?? "127.0.0.1:50051",
  token: process.env.SENDABLE_TOKEN || undefined,
});
try {
  await drain(client);
} catch (error) {
  if (!(error instanceof Error)) throw error;
  console.error(error instanceof SendableCallError ? `${error.reason}: ${error.message}` : error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
