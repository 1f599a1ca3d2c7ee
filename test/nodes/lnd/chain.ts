// A regtest chain on btcd. It mines to a script that anyone can spend, so it needs no wallet.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { bech32 } from "@scure/base";
import { until } from "../scenarios/until.js";
import { askJson, freePort, launch } from "./programs.js";

const OP_TRUE = Buffer.from([0x51]);
const MINING_ADDRESS = bech32.encode("bcrt", [
  0,
  ...bech32.toWords(createHash("sha256").update(OP_TRUE).digest()),
]);
/** Segwit and taproot are active after this many. */
const FIRST_BLOCKS = 440;
const COINBASE_SAT = 5_000_000_000n;
const FEE_SAT = 100_000n;

export async function startChain(root: string) {
  const folder = join(root, "btcd");
  mkdirSync(folder);
  const port = await freePort();
  const certFile = join(folder, "rpc.cert");
  const btcd = launch(
    "btcd",
    [
      ...["--regtest", "--txindex", "--nolisten", "--nodnsseed", "--rpcuser=test", "--rpcpass=test"],
      ...[`--rpclisten=127.0.0.1:${port}`, `--rpccert=${certFile}`, `--rpckey=${folder}/rpc.key`],
      ...[`--datadir=${folder}`, `--logdir=${folder}`, `--miningaddr=${MINING_ADDRESS}`],
      ...["--rpcmaxwebsockets=100", "--rpcmaxclients=100"],
    ],
    folder,
  );
  const call = (method: string, ...params: unknown[]) =>
    askJson(
      { port, method: "POST", auth: "test:test", ca: readFileSync(certFile) },
      { jsonrpc: "1.0", id: 1, method, params },
    );
  await Promise.race([until("btcd", () => call("getbestblock")), btcd.died()]);
  const blocks = await call("generate", FIRST_BLOCKS);

  return {
    lndFlags: [
      ...["--bitcoin.regtest", "--bitcoin.node=btcd", "--btcd.rpcuser=test", "--btcd.rpcpass=test"],
      ...[`--btcd.rpchost=127.0.0.1:${port}`, `--btcd.rpccert=${certFile}`],
    ],
    call,
    /** Pays each P2WPKH address an equal share of the first block's coins. */
    async fund(addresses: string[]) {
      const [coinbaseId] = (await call("getblock", blocks[0], 1)).tx;
      const amount = Buffer.alloc(8);
      amount.writeBigUInt64LE((COINBASE_SAT - FEE_SAT) / BigInt(addresses.length));
      const outputs = addresses.map((address) => {
        const program = Buffer.from(bech32.fromWords(bech32.decode(address).words.slice(1)));
        return `${amount.toString("hex")}160014${program.toString("hex")}`;
      });
      const input = `${Buffer.from(coinbaseId, "hex").reverse().toString("hex")}00000000 00 ffffffff`;
      const count = Buffer.from([outputs.length]).toString("hex");
      const transaction = `02000000 0001 01 ${input} ${count} ${outputs.join("")} 01 01 51 00000000`;
      await call("sendrawtransaction", transaction.replaceAll(" ", ""));
    },
    stop: () => btcd.stop("SIGKILL"),
  };
}
