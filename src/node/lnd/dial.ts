import { X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { Client, credentials } from "@grpc/grpc-js";
import { parseAddress } from "../../config/address.js";
import type { LndAccess } from "../../config/node-access.js";

/** Several times the graph of mainnet. */
const MAX_REPLY_BYTES = 256 << 20;

/** A gRPC client that trusts only the given certificate. It connects on its first call. */
export function dial({ address, tlsCertPem }: LndAccess): Client {
  const host = parseAddress(address)?.host ?? address;
  const given = new X509Certificate(tlsCertPem).raw;
  const tls = credentials.createSsl(Buffer.from(tlsCertPem), null, null, {
    rejectUnauthorized: true,
    // A peer that shows the very certificate that we were given is the node, under whatever name.
    checkServerIdentity: (_name, shown) =>
      given.equals(shown.raw) ? undefined : checkServerIdentity(host, shown),
  });
  return new Client(`dns:${address}`, tls, {
    // TLS allows no IP address as the server's name, and Node warns of one.
    ...(isIP(host) ? { "grpc.ssl_target_name_override": "localhost" } : {}),
    "grpc.max_receive_message_length": MAX_REPLY_BYTES,
    "grpc-node.flow_control_window": 4 << 20,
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
