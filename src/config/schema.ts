import { DEFAULT_FEE_POLICY } from "../core/answer.js";
import { msatToSatFloor } from "../core/money.js";
import { parseAddress } from "./address.js";
import * as format from "./formats.js";

export interface Setting<T> {
  readonly format: format.Format<T>;
  readonly default: T;
  /** Its value is never shown, not even when it is wrong. */
  readonly secret?: boolean;
}

function setting<T>(kind: format.Format<T>, defaultValue: T): Setting<T> {
  return { format: kind, default: defaultValue };
}

function secret<T>(kind: format.Format<T>, defaultValue: T): Setting<T> {
  return { format: kind, default: defaultValue, secret: true };
}

const file = setting(format.path, "");
const ALL_BITCOIN_SAT = 2_100_000_000_000_000;

/** Every setting. docs/settings.md gives their meanings. */
export const SCHEMA = {
  node: {
    kind: setting(format.oneOf("ldk-server", "lnd"), "ldk-server"),
    address: setting(
      format.optionalText(format.HOST_AND_PORT, (value) => (parseAddress(value)?.port ?? 0) > 0),
      "",
    ),
    tls_cert_file: file,
    api_key_file: file,
    api_key: secret(
      format.optionalText("ldk-server's key as 64 hex digits", (value) => /^[0-9a-f]{64}$/i.test(value)),
      "",
    ),
    macaroon_file: file,
    macaroon: secret(
      format.optionalText("LND's macaroon in hex", (value) => /^([0-9a-f]{2})+$/i.test(value)),
      "",
    ),
    // A URL may hold a credential.
    pathfinding_scores: secret(format.pathOrUrl, ""),
    timeout_ms: setting(format.integer(1, 600_000), 2000),
    lsp_node_ids: setting(format.listOf(format.nodeId), []),
  },
  max_withdrawable: {
    fee_buffer_bps: setting(format.integer(0, 10_000), DEFAULT_FEE_POLICY.feeBufferBps),
    fee_buffer_floor_sats: setting(
      format.integer(0, ALL_BITCOIN_SAT),
      Number(msatToSatFloor(DEFAULT_FEE_POLICY.feeBufferFloorMsat)),
    ),
    max_fee_bps: setting(format.integer(0, 10_000), DEFAULT_FEE_POLICY.maxFeeBps),
    // An LNURL may hold a credential.
    destination: secret(format.optionalText("a destination, as text"), ""),
  },
  destinations: {
    timeout_ms: setting(format.integer(1, 600_000), 30_000),
    allow_private_hosts: setting(format.boolean, false),
  },
  graph: {
    refresh_interval_secs: setting(format.integer(1, 86_400), 3600),
  },
  grpc: {
    listen: setting(format.text(format.HOST_AND_PORT, format.isAddress), "127.0.0.1:50051"),
    tls_cert_file: file,
    tls_key_file: file,
    client_ca_file: file,
  },
  http: {
    listen: setting(format.optionalText(format.HOST_AND_PORT, format.isAddress), "127.0.0.1:8080"),
    tls_cert_file: file,
    tls_key_file: file,
    client_ca_file: file,
  },
  auth: {
    tokens: secret(format.listOf(format.token), []),
    tokens_file: file,
    disabled: setting(format.boolean, false),
  },
  limits: {
    max_calls: setting(format.integer(1, 100_000), 1024),
    max_streams: setting(format.integer(1, 100_000), 256),
    max_queued_searches: setting(format.integer(0, 10_000), 32),
    search_workers: setting(format.integer(1, 64), 1),
  },
  log: {
    level: setting(format.oneOf("debug", "info", "warn", "error", "silent"), "info"),
  },
};

type Schema = typeof SCHEMA;

/** The checked values, named as in the file. */
export type Values = {
  [Section in keyof Schema]: {
    [Key in keyof Schema[Section]]: Schema[Section][Key] extends Setting<infer T> ? T : never;
  };
};

export interface SettingEntry extends Setting<unknown> {
  readonly section: string;
  readonly key: string;
  /** `section.key` */
  readonly name: string;
  readonly envName: string;
}

export const SETTINGS: readonly SettingEntry[] = Object.entries(SCHEMA).flatMap(([section, keys]) =>
  Object.entries<Setting<unknown>>(keys).map(([key, entry]) => ({
    ...entry,
    section,
    key,
    name: `${section}.${key}`,
    envName: `SENDABLE_${section}_${key}`.toUpperCase(),
  })),
);

export function valueIn({ section, key }: SettingEntry, values: Values): unknown {
  return (values as Record<string, Record<string, unknown>>)[section][key];
}
