import { statSync } from "node:fs";
import { formatAddress, isLoopback } from "../../config/address.js";
import { namesSecret } from "../../config/files.js";
import { SETTINGS, type Values, valueIn } from "../../config/schema.js";
import type { Listener, Settings } from "../../config/settings.js";
import { dateFault } from "../../config/validity.js";
import { loadValues } from "../../config/values.js";
import { quote } from "../../core/text.js";
import { about, type Finding } from "./finding.js";

/** Shorter than the lead with which certificates are usually renewed, so a renewal that works never warns. */
const EXPIRY_NOTICE_MS = 14 * 86_400_000;
/** 64 bits, if they are random hex digits. */
const SHORTEST_SAFE_TOKEN = 16;

const { ok, warning, failed } = about("settings");

/** What is wrong or unwise in settings that `serve` would accept. `file` is where they came from. */
export function checkSettings(settings: Settings, values: Values, file: string | undefined): Finding[] {
  const faults = [
    ...exposedFiles(values, file),
    ...listenerFaults("grpc", settings.grpc, settings),
    ...(settings.http ? listenerFaults("http", settings.http, settings) : []),
    ...otherFaults(settings),
  ];
  if (faults.some(({ verdict }) => verdict === "failed")) return faults;
  return [ok(`read from ${file === undefined ? "the environment" : quote(file, 500)}`), ...faults];
}

function* exposedFiles(values: Values, file: string | undefined): Iterable<Finding> {
  // Windows has no such modes. A group may read, since that is how Kubernetes hands a secret over.
  if (process.platform === "win32") return;
  const allowsOthers = (path: string, bits: number): boolean => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() === true && (stats.mode & bits) !== 0;
  };
  const inOpenFile = loadValues(file !== undefined && allowsOthers(file, 0o006) ? file : undefined, {});
  for (const entry of SETTINGS) {
    const { name, key } = entry;
    const isFile = key.endsWith("_file");
    const path = isFile ? String(valueIn(entry, values)) : String(valueIn(entry, inOpenFile)) && file;
    if (!path || !(isFile || namesSecret(key))) continue;
    if (allowsOthers(path, 0o002)) {
      yield warning(`${name}: others can change ${quote(path, 500)}; run chmod 600 on it`);
    } else if (namesSecret(key) && allowsOthers(path, 0o004)) {
      yield warning(`${name}: others can read ${quote(path, 500)}; run chmod 600 on it`);
    }
  }
}

function* listenerFaults(
  section: "grpc" | "http",
  { address, tls }: Listener,
  { tokens }: Settings,
): Iterable<Finding> {
  if (tls !== undefined) {
    const [now, soon] = [0, EXPIRY_NOTICE_MS].map((aheadMs) => dateFault(section, tls, Date.now() + aheadMs));
    if (now !== undefined) yield failed(now);
    else if (soon !== undefined) yield warning(soon);
  }
  if (isLoopback(address.host)) return;
  const listener = `${section}.listen is ${formatAddress(address)}, beyond loopback`;
  if (tokens.length === 0 && tls?.clientCaPem === undefined) {
    yield warning(`${listener}, and auth.disabled lets anyone there read the balance; set auth.tokens_file`);
  } else if (tls === undefined) {
    yield warning(`${listener}, and without TLS its tokens travel in clear; set ${section}.tls_cert_file`);
  }
}

function* otherFaults({ grpc, http, tokens, allowPrivateHosts, feePolicy }: Settings): Iterable<Finding> {
  if (http && http.address.port !== 0 && formatAddress(http.address) === formatAddress(grpc.address)) {
    yield failed("grpc.listen and http.listen are the same; give each a port of its own");
  }
  const isExposed = [grpc, http].some((listener) => listener && !isLoopback(listener.address.host));
  if (isExposed && tokens.some((token) => token.length < SHORTEST_SAFE_TOKEN)) {
    yield warning(
      `auth.tokens: one is under ${SHORTEST_SAFE_TOKEN} characters, and can be guessed; make it with openssl rand -hex 32`,
    );
  }
  if (allowPrivateHosts) {
    yield warning("destinations.allow_private_hosts lets callers make Sendable contact your private network");
  }
  if (feePolicy.feeBufferBps === 0 && feePolicy.feeBufferFloorMsat === 0n) {
    yield warning(
      "max_withdrawable.fee_buffer_bps and fee_buffer_floor_sats are both 0, so the fee buffer affords no fee",
    );
  }
}
