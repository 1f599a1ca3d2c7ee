import { fromHex, nowSeconds, toHex } from "./runtime.js";
import {
  doubleSha256,
  madeUpTransaction,
  type Output,
  outpoint,
  parseTransaction,
  type Transaction,
} from "./transaction.js";

/** From here up, a lock time is a date. LDK's commitment transactions use dates long past. */
const LOCK_TIME_IS_DATE = 500_000_000;

/**
 * The position in its block of a block's first transaction. LDK draws channel aliases and intercept
 * ids at random from the positions below this, in blocks from height 1 up, and panics if one of a
 * node's aliases is also the short channel id of one of its channels.
 */
export const FIRST_POSITION = 2500;

export interface Block {
  readonly height: number;
  readonly hash: string;
  readonly header: Uint8Array;
  readonly transactions: readonly Transaction[];
}

/**
 * A block chain without scripts, fees or work. It keeps the rules that decide who gets the money
 * in a close: a coin is spent once, by the first transaction seen, and not before its lock time.
 */
export class Chain {
  tip: Block = makeBlock("00".repeat(32), 0, []);
  private readonly mempool = new Map<string, Transaction>();
  private readonly confirmedIn = new Map<string, Block>();
  private readonly blocksWithTransactions = new Map<number, Block>();
  private readonly coins = new Map<string, Output>();
  private readonly spenders = new Map<string, string>();

  /** Makes up a coin, and returns a transaction that pays it to the output. */
  fund(output: Output): Transaction {
    const transaction = madeUpTransaction(output);
    this.coins.set(transaction.inputs[0], { amountSat: output.amountSat, scriptHex: "" });
    return transaction;
  }

  broadcast(raw: Uint8Array): Transaction {
    const transaction = parseTransaction(raw);
    if (transaction.inputs.every((input) => !this.spenders.has(input))) {
      this.mempool.set(transaction.txid, transaction);
      for (const input of transaction.inputs) this.spenders.set(input, transaction.txid);
    }
    return transaction;
  }

  mine(): Block {
    const height = this.tip.height + 1;
    const transactions: Transaction[] = [];
    for (const transaction of this.mempool.values()) {
      const { inputs, outputs, lockTime, txid } = transaction;
      const isFinal = lockTime < height || lockTime >= LOCK_TIME_IS_DATE;
      if (!isFinal || !inputs.every((input) => this.coins.has(input))) continue;
      for (const input of inputs) this.coins.delete(input);
      for (const [index, output] of outputs.entries()) this.coins.set(outpoint(txid, index), output);
      this.mempool.delete(txid);
      transactions.push(transaction);
    }
    this.tip = makeBlock(this.tip.hash, height, transactions);
    for (const { txid } of transactions) this.confirmedIn.set(txid, this.tip);
    if (transactions.length > 0) this.blocksWithTransactions.set(height, this.tip);
    return this.tip;
  }

  /** Moves a confirmed funding transaction back to the mempool, as a reorganization does. */
  unconfirm(txid: string): void {
    const transaction = this.confirmedIn.get(txid)?.transactions.find((each) => each.txid === txid);
    if (transaction === undefined) throw new Error("The funding transaction is not confirmed");
    this.confirmedIn.delete(txid);
    this.coins.delete(outpoint(txid, 0));
    this.coins.set(transaction.inputs[0], { ...transaction.outputs[0], scriptHex: "" });
    this.mempool.set(txid, transaction);
  }

  blockOf(txid: string): Block | undefined {
    return this.confirmedIn.get(txid);
  }

  fundingOutput(shortChannelId: bigint): Output | undefined {
    const block = this.blocksWithTransactions.get(Number(shortChannelId >> 40n));
    const position = Number((shortChannelId >> 16n) & 0xff_ffffn);
    const transaction = block?.transactions[position - FIRST_POSITION];
    return transaction?.outputs[Number(shortChannelId & 0xffffn)];
  }

  balanceOf(scriptHex: string): { confirmedSat: bigint; unconfirmedSat: bigint } {
    const total = (outputs: Output[]): bigint =>
      outputs.reduce((sat, output) => (output.scriptHex === scriptHex ? sat + output.amountSat : sat), 0n);
    return {
      confirmedSat: total([...this.coins.values()]),
      unconfirmedSat: total([...this.mempool.values()].flatMap(({ outputs }) => outputs)),
    };
  }
}

/** Headers are the only clock that LDK's WASM build has, so each carries the present time. */
export function makeBlock(previousHash: string, height: number, transactions: Transaction[]): Block {
  const header = Buffer.alloc(80);
  header.writeUInt32LE(2, 0);
  header.set(fromHex(previousHash), 4);
  header.writeUInt32LE(nowSeconds(), 68);
  return { height, hash: toHex(doubleSha256(header)), header, transactions };
}
