/** As much of Bitcoin's transaction format as the simulated chain needs. */
import { createHash, randomBytes } from "node:crypto";
import { fromHex, toHex } from "./runtime.js";

export interface Output {
  readonly amountSat: bigint;
  readonly scriptHex: string;
}

export interface Transaction {
  readonly raw: Uint8Array;
  /** In the byte order of the wire, which is the reverse of how ids are shown. */
  readonly txid: string;
  /** The outpoints that it spends. */
  readonly inputs: readonly string[];
  readonly outputs: readonly Output[];
  readonly lockTime: number;
}

export function outpoint(txid: string, index: number): string {
  return `${txid}:${index}`;
}

export function doubleSha256(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(createHash("sha256").update(bytes).digest()).digest();
}

/** Reads a segwit transaction, which is the only kind that LDK makes. */
export function parseTransaction(raw: Uint8Array): Transaction {
  const bytes = Buffer.from(raw);
  const bodyStart = 6;
  let offset = bodyStart;
  const take = (length: number): Buffer => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  };
  const count = (): number => {
    const first = take(1).readUInt8();
    return first < 0xfd ? first : take(2).readUInt16LE();
  };
  const inputs = Array.from({ length: count() }, (): string => {
    const spent = outpoint(toHex(take(32)), take(4).readUInt32LE());
    take(count() + 4);
    return spent;
  });
  const outputs = Array.from(
    { length: count() },
    (): Output => ({ amountSat: take(8).readBigUInt64LE(), scriptHex: toHex(take(count())) }),
  );
  const lockTime = bytes.subarray(-4);
  const withoutWitnesses = Buffer.concat([bytes.subarray(0, 4), bytes.subarray(bodyStart, offset), lockTime]);
  return {
    raw,
    txid: toHex(doubleSha256(withoutWitnesses)),
    inputs,
    outputs,
    lockTime: lockTime.readUInt32LE(),
  };
}

/** A transaction that pays one output from a made-up coin. */
export function madeUpTransaction({ amountSat, scriptHex }: Output): Transaction {
  const amount = Buffer.alloc(8);
  amount.writeBigUInt64LE(amountSat);
  const script = fromHex(scriptHex);
  const versionAndSegwitMarker = "020000000001";
  const input = `01${toHex(randomBytes(32))}0000000000ffffffff`;
  const output = `01${toHex(amount)}${toHex(Uint8Array.of(script.length))}${scriptHex}`;
  // LDK refuses a funding transaction without a witness, whose id could be changed.
  const witnessAndLockTime = "0101ff00000000";
  return parseTransaction(fromHex(versionAndSegwitMarker + input + output + witnessAndLockTime));
}
