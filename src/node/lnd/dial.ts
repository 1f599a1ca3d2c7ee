import { isIP } from "node:net";
import { Client, credentials } from "@grpc/grpc-js";
import { parseAddress } from "../../config/address.js";
import type { LndAccess } from "../../config/node-access.js";
import { type Trust, trustIn } from "../trust.js";

/** Far above the channel list of the largest nodes. */
const MAX_REPLY_BYTES = 64 << 20;

export function tlsTo({ address, tlsCertPem }: LndAccess): Trust & { servername: string } {
  const host = parseAddress(address)?.host ?? address;
  // TLS allows no IP address as the server's name, and Node warns of one.
  return { ...trustIn(tlsCertPem, host), servername: isIP(host) ? "localhost" : host };
}

/** It connects on its first call. */
export function dial(access: LndAccess): Client {
  const { secureContext, servername, ...checks } = tlsTo(access);
  return new Client(`dns:${access.address}`, credentials.createFromSecureContext(secureContext, checks), {
    "grpc.ssl_target_name_override": servername,
    "grpc.max_receive_message_length": MAX_REPLY_BYTES,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_http_proxy": 0,
    "grpc.enable_retries": 0,
    "grpc.enable_channelz": 0,
    "grpc.service_config_disable_resolution": 1,
    // Calls fail at once between attempts to connect, so a node that is back must be found soon.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    // A stream that is silent because the node is gone has to break. LND allows a ping every 5 s.
    "grpc.keepalive_time_ms": 30_000,
    "grpc.keepalive_timeout_ms": 20_000,
  });
}
