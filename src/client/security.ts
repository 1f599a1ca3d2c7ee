import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { type ChannelCredentials, type ChannelOptions, credentials } from "@grpc/grpc-js";

export interface TlsOptions {
  readonly caPem?: string;
  readonly certPem?: string;
  readonly keyPem?: string;
  /** The name to expect in the server's certificate, if it is not the address's host. */
  readonly serverName?: string;
}

/** grpc-js sends every host as the TLS server name, where an IP address is not allowed and Node 26 refuses one. */
const NAME_FOR_AN_ADDRESS = "unnamed.invalid";

/** What a gRPC channel needs in order to reach a target in clear, or over TLS. */
export function securityFor(
  target: string,
  tls: TlsOptions | undefined,
): { credentials: ChannelCredentials; options: ChannelOptions } {
  if (!tls) return { credentials: credentials.createInsecure(), options: {} };
  const pem = (text: string | undefined): Buffer | null => (text === undefined ? null : Buffer.from(text));
  const pems = [pem(tls.caPem), pem(tls.keyPem), pem(tls.certPem)] as const;
  const host = tls.serverName || hostOf(target);
  if (isIP(host) === 0) {
    const options = tls.serverName ? { "grpc.ssl_target_name_override": tls.serverName } : {};
    return { credentials: credentials.createSsl(...pems), options };
  }
  return {
    credentials: credentials.createSsl(...pems, {
      checkServerIdentity: (_sent, certificate) => checkServerIdentity(host, certificate),
    }),
    options: { "grpc.ssl_target_name_override": NAME_FOR_AN_ADDRESS },
  };
}

/** The first host of `host:port`, `dns:///host:port` or `ipv4:a:port,b:port`. */
function hostOf(target: string): string {
  const [first] = target.replace(/^(dns|ipv4|ipv6):(\/\/[^/]*\/)?/, "").split(",");
  return isIP(first) === 0 ? first.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1") : first;
}
