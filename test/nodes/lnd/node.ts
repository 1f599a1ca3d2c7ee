// One LND, driven through its REST port with the admin macaroon. The service gets only the read-only one.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { until } from "../scenarios/until.js";
import { askJson, BIN_DIR, freePort, launch } from "./programs.js";

const FLAGS = [
  ...["--nobootstrap", "--tlsdisableautofill", "--accept-keysend", "--maxpendingchannels=20"],
  ...["--protocol.simple-taproot-chans", "--debuglevel=info", "--logging.file.disable"],
  // What LND batches for minutes or retries for seconds comes at once.
  ...["--trickledelay=50", "--gossip.sub-batch-delay=20ms", "--db.batch-commit-interval=10ms"],
  ...["--channel-commit-interval=10ms", "--minbackoff=200ms", "--maxbackoff=1s", "--numgraphsyncpeers=20"],
];

export type Lnd = Awaited<ReturnType<typeof createLnd>>;

export async function createLnd(folder: string, flags: string[]) {
  mkdirSync(folder);
  const [peerPort, grpcPort, restPort] = [await freePort(), await freePort(), await freePort()];
  const certFile = join(folder, "tls.cert");
  const macaroonFile = (name: string) => join(folder, "data/chain/bitcoin/regtest", `${name}.macaroon`);
  const listen = { listen: peerPort, rpclisten: grpcPort, restlisten: restPort };
  const args = [
    `--lnddir=${folder}`,
    ...Object.entries(listen).map(([flag, port]) => `--${flag}=127.0.0.1:${port}`),
  ];
  let lnd: ReturnType<typeof launch> | undefined;

  const rest = (method: string, path: string, body?: object, onText?: (text: string) => void) => {
    const headers =
      path === "/v1/state" ? {} : { "Grpc-Metadata-macaroon": readFileSync(macaroonFile("admin"), "hex") };
    return askJson({ port: restPort, method, path, headers, ca: readFileSync(certFile) }, body, onText);
  };
  const node = {
    id: "",
    folder,
    certFile,
    macaroonFile,
    peerAddress: `127.0.0.1:${peerPort}`,
    grpcAddress: `127.0.0.1:${grpcPort}`,
    isRunning: () => lnd !== undefined,
    rest,
    get: (path: string) => rest("GET", path),
    post: (path: string, body: object) => rest("POST", path, body),
    channels: async () => (await rest("GET", "/v1/channels")).channels,
    lncli: (...words: string[]) =>
      promisify(execFile)(
        join(BIN_DIR, "lncli"),
        [`--lnddir=${folder}`, "--network=regtest", `--rpcserver=${node.grpcAddress}`, ...words],
        { cwd: folder },
      ),
    /** Only SERVER_ACTIVE opens the wallet. Without that, it stays LOCKED, or NON_EXISTING. */
    async start(state = "SERVER_ACTIVE") {
      const opens = state === "SERVER_ACTIVE";
      lnd = launch("lnd", [...args, ...FLAGS, ...flags, ...(opens ? ["--noseedbackup"] : [])], folder);
      const reached = until(
        `${folder} to be ${state}`,
        async () => (await node.get("/v1/state")).state === state,
        240_000,
      );
      await Promise.race([reached, lnd.died()]);
      if (opens) node.id = (await node.get("/v1/getinfo")).identity_pubkey;
    },
    async stop(signal: NodeJS.Signals = "SIGTERM") {
      const stopping = lnd;
      lnd = undefined;
      await stopping?.stop(signal);
    },
  };
  return node;
}
