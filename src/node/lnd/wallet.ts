import type { Holdings } from "../../core/funds/holdings.js";
import { min, sum } from "../../core/money.js";
import { Lightning, type Transaction } from "../../gen/lnrpc/lightning_pb.js";
import type { Connection } from "./connection.js";
import { msatOf } from "./values.js";

export type Wallet = Pick<Holdings, "onchainTotalMsat" | "onchainSpendableMsat" | "anchorReserveMsat">;

const UNCONFIRMED_ONLY = { startHeight: -1, endHeight: -1 };

/**
 * LND's total holds a transaction and each of its replacements until one of them confirms, so the
 * unconfirmed coins are counted from the transactions. Those take in leased coins, which the total does not.
 */
export async function readWallet(connection: Connection): Promise<Wallet> {
  const [balance, { transactions }] = await Promise.all([
    connection.call(Lightning.method.walletBalance, {}),
    connection.call(Lightning.method.getTransactions, UNCONFIRMED_ONLY),
  ]);
  const confirmedMsat = msatOf(balance.confirmedBalance);
  const anchorReserveMsat = min(msatOf(balance.reservedBalanceAnchorChan), confirmedMsat);
  const unconfirmedMsat = unspentMsat(withoutRivals(transactions));
  return {
    onchainTotalMsat: min(msatOf(balance.totalBalance), confirmedMsat + unconfirmedMsat),
    onchainSpendableMsat: confirmedMsat - anchorReserveMsat,
    anchorReserveMsat,
  };
}

/** Of those that spend one coin, the one that pays us least stays. The others go, with all that they fund. */
function withoutRivals(transactions: readonly Transaction[]): Transaction[] {
  const leastFirst = transactions
    .map((transaction) => ({ transaction, oursMsat: unspentMsat([transaction]) }))
    .sort((a, b) => Number(a.oursMsat - b.oursMsat));
  const spent = new Set<string>();
  const dropped = new Set<Transaction>();
  for (const { transaction } of leastFirst) {
    const inputs = inputsOf(transaction);
    if (inputs.some((input) => spent.has(input))) dropped.add(transaction);
    else for (const input of inputs) spent.add(input);
  }
  // A set's loop also visits what is added during it.
  for (const { txHash } of dropped) {
    for (const child of transactions) {
      if (inputsOf(child).some((input) => input.startsWith(`${txHash}:`))) dropped.add(child);
    }
  }
  return transactions.filter((transaction) => !dropped.has(transaction));
}

/** Our outputs of these transactions that none of them spends. */
function unspentMsat(transactions: readonly Transaction[]): bigint {
  const spent = new Set(transactions.flatMap(inputsOf));
  return sum(transactions, ({ txHash, outputDetails }) =>
    sum(outputDetails, ({ isOurAddress, outputIndex, amount }) =>
      isOurAddress && !spent.has(`${txHash}:${outputIndex}`) ? msatOf(amount) : 0n,
    ),
  );
}

function inputsOf({ previousOutpoints }: Transaction): string[] {
  return previousOutpoints.map(({ outpoint }) => outpoint);
}
