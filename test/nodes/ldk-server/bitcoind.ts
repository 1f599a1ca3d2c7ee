// As much of bitcoind's JSON-RPC as ldk-server calls, on loopback.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { type MockChain, shown } from "./chain.js";

/** 500 sat a thousand weight units. */
const BTC_PER_KVB = 0.00002;
const NOT_FOUND = -5;
const REJECTED = -26;

function found<T>(value: T | undefined): T {
  if (value === undefined) throw Object.assign(new Error("not found"), { code: NOT_FOUND });
  return value;
}

function methodsOf(chain: MockChain) {
  const send = (raw) => chain.broadcast(Buffer.from(raw, "hex"));
  return {
    getnetworkinfo: () => ({ version: 290_000 }),
    getblockchaininfo: () => ({ bestblockhash: chain.hashAt(chain.height), blocks: chain.height }),
    getblockhash: (height) => chain.hashAt(height),
    getblockheader(hash) {
      const height = found(chain.heights.get(hash));
      const { header } = chain.blocks[height];
      return {
        height,
        version: header.readUInt32LE(0),
        previousblockhash: height === 0 ? undefined : chain.hashAt(height - 1),
        merkleroot: shown(header.subarray(36, 68)),
        time: header.readUInt32LE(68),
        bits: shown(header.subarray(72, 76)),
        nonce: header.readUInt32LE(76),
        chainwork: (2 * (height + 1)).toString(16).padStart(64, "0"),
      };
    },
    getblock(hash) {
      const { header, body } = chain.blocks[found(chain.heights.get(hash))];
      return Buffer.concat([header, body]).toString("hex");
    },
    gettxout: (id, index) => (chain.transactions.has(id) && !chain.isSpent(id, index) ? {} : null),
    estimatesmartfee: () => ({ feerate: BTC_PER_KVB }),
    getmempoolinfo: () => ({ mempoolminfee: BTC_PER_KVB }),
    getrawmempool: () => [...chain.mempool.keys()],
    getmempoolentry(id) {
      const { time, height } = found(chain.mempool.get(id));
      return { time, height };
    },
    getrawtransaction: (id) => Buffer.from(found(chain.transactions.get(id)).raw).toString("hex"),
    sendrawtransaction: send,
    submitpackage: (raws) => ({ package_msg: "success", txids: raws.map(send) }),
  };
}

export async function serveBitcoind(chain: MockChain) {
  const methods = methodsOf(chain);
  const server = createServer(async (request, response) => {
    let reply: object;
    try {
      const { method, params, id } = await json(request);
      reply = { id, error: null, result: methods[method](...params) };
    } catch (error) {
      reply = { result: null, error: { code: error.code ?? REJECTED, message: error.message } };
    }
    response.setHeader("content-type", "application/json").end(JSON.stringify(reply));
  });
  // The nodes keep their connections, and do not try a call again.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
