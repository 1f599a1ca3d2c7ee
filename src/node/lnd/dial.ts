import { X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import { Client, credentials } from "@grpc/grpc-js";
import { parseAddress } from "../../config/address.js";
import type { LndAccess } from "../../config/node-access.js";

/** Far above the channel list of the largest nodes. */
const MAX_REPLY_BYTES = 64 << 20;

type Trust = Required<Pick<ConnectionOptions, "servername" | "checkServerIdentity" | "rejectUnauthorized">>;

/** TLS that trusts only the given certificate. */
export function trustIn({ address, tlsCertPem }: LndAccess): Trust & { ca: Buffer } {
  const host = parseAddress(address)?.host ?? address;
  const given = new X509Certificate(tlsCertPem).raw;
  return {
    ca: Buffer.from(tlsCertPem),
    // TLS allows no IP address as the server's name, and Node warns of one.
    servername: isIP(host) ? "localhost" : host,
    rejectUnauthorized: true,
    // A peer that shows the very certificate that we were given is the node, under whatever name.
    checkServerIdentity: (_name, shown) =>
      given.equals(shown.raw) ? undefined : checkServerIdentity(host, shown),
  };
}

/** It connects on its first call. */
export function dial(access: LndAccess): Client {
  const { ca, servername, ...checks } = trustIn(access);
  return new Client(`dns:${access.address}`, credentials.createSsl(ca, null, null, checks), {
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
