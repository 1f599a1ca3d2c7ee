// One real ldk-server process, which reaches nothing but loopback, and calls to it by field number.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { LdkServerClient } from "../../../src/node/ldk-server/client.js";
import { Transport } from "../../../src/node/ldk-server/transport.js";
import { message } from "../../node/ldk-server/mocks.js";
import { until } from "../scenarios/until.js";

export const LDK_SERVER_BIN = process.env.LDK_SERVER_BIN;
if (!LDK_SERVER_BIN) console.warn("Skipping the tests on real ldk-servers: LDK_SERVER_BIN is not set.");

/** Only a server built with LSPS2 support forwards to private channels, and it does not start without this. */
const LSPS2 = `
[liquidity.lsps2_service]
advertise_service = false
channel_opening_fee_ppm = 0
channel_over_provisioning_ppm = 0
min_channel_opening_fee_msat = 0
min_channel_lifetime = 100
max_client_to_self_delay = 1440
min_payment_size_msat = 1000
max_payment_size_msat = 1000000000
client_trusts_lsp = false
disable_client_reserve = false`;

/** A protobuf message, read without a schema. */
export class Fields {
  readonly #values: [number, bigint | Uint8Array][] = [];

  constructor(bytes = new Uint8Array()) {
    for (const reader = new BinaryReader(bytes); reader.pos < bytes.length; ) {
      const [number, type] = reader.tag();
      this.#values.push([number, type === WireType.Varint ? BigInt(reader.uint64()) : reader.bytes()]);
    }
  }

  #all(number: number) {
    return this.#values.filter(([each]) => each === number).map(([, value]) => value);
  }
  has(number: number) {
    return this.#all(number).length > 0;
  }
  int(number: number) {
    return (this.#all(number)[0] ?? 0n) as bigint;
  }
  text(number: number) {
    return Buffer.from((this.#all(number)[0] ?? []) as Uint8Array).toString();
  }
  list(number: number) {
    return this.#all(number).map((bytes) => new Fields(bytes as Uint8Array));
  }
  message(number: number) {
    return this.list(number)[0] ?? new Fields();
  }
}

/** Addresses that were free a moment ago, no two alike. */
export async function freeAddresses(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const addresses = servers.map((server) => `127.0.0.1:${(server.address() as AddressInfo).port}`);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return addresses;
}

export class LdkServer {
  id = "";
  /** The service's own client, for the graph and the scores. */
  reader: LdkServerClient;
  readonly name: string;
  readonly peerAddress: string;
  readonly settings: Record<string, string>;
  readonly #folder: string;
  #process: ChildProcess | undefined;
  #transport: Transport | undefined;
  readonly #kill = () => this.#process?.kill("SIGKILL");

  constructor({ name, folder, peerAddress, grpcAddress, bitcoindAddress }) {
    this.name = name;
    this.peerAddress = peerAddress;
    this.#folder = folder;
    this.settings = {
      SENDABLE_NODE_ADDRESS: grpcAddress,
      SENDABLE_NODE_TLS_CERT_FILE: join(folder, "tls.crt"),
      SENDABLE_NODE_API_KEY_FILE: join(folder, "regtest", "api_key"),
    };
    mkdirSync(folder);
    // Regtest has no default source of gossip or scores, but names would go to a public DNS server.
    const config = `
[node]
network = "regtest"
alias = "${name}"
listening_addresses = ["${peerAddress}"]
grpc_service_address = "${grpcAddress}"
[storage.disk]
dir_path = ${JSON.stringify(folder)}
[log]
level = "Info"
log_to_file = false
[bitcoind]
rpc_address = "${bitcoindAddress}"
rpc_user = "test"
rpc_password = "test"
[hrn]
mode = "blip32"
${LSPS2}`;
    writeFileSync(join(folder, "config.toml"), config);
  }

  get isRunning() {
    return this.#process !== undefined;
  }

  get access() {
    return {
      address: this.settings.SENDABLE_NODE_ADDRESS,
      tlsCertPem: readFileSync(this.settings.SENDABLE_NODE_TLS_CERT_FILE, "utf8"),
      apiKeyHex: readFileSync(this.settings.SENDABLE_NODE_API_KEY_FILE, "hex"),
    };
  }

  async start() {
    const logPath = join(this.#folder, "output.log");
    const log = openSync(logPath, "a");
    const child = spawn(LDK_SERVER_BIN, [join(this.#folder, "config.toml")], { stdio: ["ignore", log, log] });
    closeSync(log);
    await once(child, "spawn");
    this.#process = child;
    process.setMaxListeners(0).once("exit", this.#kill);
    child.once("exit", () => {
      process.off("exit", this.#kill);
      this.#process = undefined;
    });
    await until(`${this.name} to start`, async () => {
      if (!this.isRunning) return true;
      this.#disconnect();
      const options = { ...this.access, timeoutMs: 60_000 };
      this.#transport = new Transport(options);
      this.reader = new LdkServerClient(options);
      this.id = (await this.call("GetNodeInfo")).text(1);
      return true;
    });
    if (!this.isRunning) throw new Error(`${this.name} ended: ${readFileSync(logPath, "utf8").slice(-2000)}`);
  }

  async stop(signal: NodeJS.Signals = "SIGTERM") {
    this.#disconnect();
    if (this.#process?.kill(signal)) await once(this.#process, "exit");
  }

  #disconnect() {
    this.#transport?.close();
    this.reader?.close();
  }

  /** Any call, also one that spends. `fields` maps ldk-server's field numbers to values. */
  async call(method: string, fields = {}) {
    const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
    return new Fields(await this.#transport.unary(method, message(given)));
  }

  async height() {
    return Number((await this.call("GetNodeInfo")).message(3).int(2));
  }

  async channels() {
    return (await this.call("ListChannels")).list(1).map((channel) => ({
      peerId: channel.text(2),
      userChannelId: channel.text(4),
      funding: channel.has(3)
        ? { id: channel.message(3).text(1), index: Number(channel.message(3).int(2)) }
        : undefined,
      isUsable: channel.has(14),
      limitMsat: channel.int(17),
      peerCltvDelta: Number(channel.int(25)),
    }));
  }

  /** Whether a payment of its own is still out, as a claim or as dust. */
  async hasHtlcOut() {
    return (await this.call("GetBalances")).list(5).some((claim) => claim.has(4) || claim.message(1).has(5));
  }
}
