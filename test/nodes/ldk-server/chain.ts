// A regtest chain with real headers and blocks, but no scripts or fees. A coin goes to its first spender.
import {
  doubleSha256,
  madeUpTransaction,
  parseTransaction,
  type Transaction,
} from "../../../src/sandbox/ldk/transaction.js";

const hex = (text: string) => Buffer.from(text, "hex");
const ZERO = Buffer.alloc(32);
const BITS = 0x207fffff;
const LOCK_TIME_IS_DATE = 500_000_000;
/** Regtest's first block, of which a node asks only the header. */
const GENESIS = {
  merkleRoot: "3ba3edfd7a7b12b27ac72c3e67768f617fc81bc3888a51323a9fb8aa4b1e5e4a",
  time: 1296688602,
  nonce: 2,
};

/** Hashes are shown in the reverse of their order on the wire. */
export const shown = (hash: Buffer | string) =>
  Buffer.from(typeof hash === "string" ? hex(hash) : hash)
    .reverse()
    .toString("hex");

export class MockChain {
  readonly blocks = [
    { header: headerOf(ZERO, hex(GENESIS.merkleRoot), GENESIS.time, GENESIS.nonce), body: Buffer.of(0) },
  ];
  readonly heights = new Map([[this.hashAt(0), 0]]);
  /** By id as shown. */
  readonly mempool = new Map<string, Transaction & { time: number; height: number }>();
  readonly transactions = new Map<string, Transaction>();
  readonly #spenders = new Map<string, string>();
  #lastTime = 0;

  get height() {
    return this.blocks.length - 1;
  }

  hashAt(height: number) {
    return shown(doubleSha256(this.blocks[height].header));
  }

  fund(scriptHex: string, amountSat: number) {
    this.broadcast(madeUpTransaction({ scriptHex, amountSat: BigInt(amountSat) }).raw);
  }

  /** Gives the id. Throws if another transaction spends one of its coins. */
  broadcast(raw: Uint8Array) {
    const transaction = parseTransaction(raw);
    const id = shown(transaction.txid);
    if (this.transactions.has(id)) return id;
    if (transaction.inputs.some((input) => this.#spenders.has(input)))
      throw new Error("txn-mempool-conflict");
    for (const input of transaction.inputs) this.#spenders.set(input, id);
    this.transactions.set(id, transaction);
    // A node passes over a transaction that is no later than the last one that it saw.
    this.#lastTime = Math.max(Math.floor(Date.now() / 1000), this.#lastTime + 1);
    this.mempool.set(id, { ...transaction, time: this.#lastTime, height: this.height });
    return id;
  }

  isSpent(id: string, index: number) {
    return this.#spenders.has(`${shown(id)}:${index}`);
  }

  mine() {
    const height = this.height + 1;
    const ready = [...this.mempool.values()].filter(
      ({ lockTime }) => lockTime < height || lockTime >= LOCK_TIME_IS_DATE,
    );
    for (const { txid } of ready) this.mempool.delete(shown(txid));
    const all = [coinbase(height, ready), ...ready];
    const root = merkleRoot(all.map(({ txid }) => hex(txid)));
    const previous = doubleSha256(this.blocks[height - 1].header);
    let header: Buffer;
    let nonce = 0;
    do header = headerOf(previous, root, Math.floor(Date.now() / 1000), nonce++);
    while (doubleSha256(header)[31] >= 0x7f);
    const count =
      all.length < 0xfd ? Buffer.of(all.length) : Buffer.of(0xfd, all.length & 0xff, all.length >> 8);
    this.blocks.push({ header, body: Buffer.concat([count, ...all.map(({ raw }) => raw)]) });
    this.heights.set(this.hashAt(height), height);
  }
}

function headerOf(previous: Buffer, root: Buffer, time: number, nonce: number) {
  const header = Buffer.concat([hex("01000000"), previous, root, Buffer.alloc(12)]);
  for (const [index, value] of [time, BITS, nonce].entries()) header.writeUInt32LE(value, 68 + 4 * index);
  return header;
}

/** Without its commitment to the witnesses, a node stops syncing and does not say why. */
function coinbase(height: number, others: Transaction[]) {
  const witnessRoot = merkleRoot([ZERO, ...others.map(({ raw }) => doubleSha256(raw))]);
  const commitment = doubleSha256(Buffer.concat([witnessRoot, ZERO])).toString("hex");
  const zero = ZERO.toString("hex");
  const input = `01${zero}ffffffff0504${height.toString(16).padStart(8, "0")}ffffffff`;
  const output = `01${"00".repeat(8)}266a24aa21a9ed${commitment}`;
  return parseTransaction(hex(`020000000001${input}${output}0120${zero}00000000`));
}

function merkleRoot(hashes: Buffer[]): Buffer {
  if (hashes.length === 1) return hashes[0];
  return merkleRoot(
    hashes.flatMap((left, i) =>
      i % 2 === 0 ? [doubleSha256(Buffer.concat([left, hashes[i + 1] ?? left]))] : [],
    ),
  );
}
