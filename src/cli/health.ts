import { once } from "node:events";
import { get } from "node:http";
import { get as getOverTls } from "node:https";
import { connect } from "node:net";
import { formatAddress, localAddressOf } from "../config/address.js";
import type { Values } from "../config/schema.js";
import { listenAddress } from "../config/settings.js";
import { messageOf } from "../core/errors.js";
import { parseArguments, valuesFor } from "./arguments.js";

const TIMEOUT_MS = 3000;

/** The container's health check: /healthz, or with HTTP off, whether the gRPC port is open. */
export async function run(args: string[]): Promise<void> {
  const values = valuesFor(parseArguments({ args, options: { config: { type: "string" } } }).values.config);
  const section = values.http.listen === "" ? "grpc" : "http";
  try {
    await probe(section, values);
  } catch (error) {
    throw new Error(
      `no service is alive at ${formatAddress(listenAddress(section, values))}: ${messageOf(error)}`,
    );
  }
  console.log("ok");
}

async function probe(section: "grpc" | "http", values: Values): Promise<void> {
  const target = {
    ...localAddressOf(listenAddress(section, values)),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  };
  if (section === "grpc") {
    const socket = connect(target);
    await once(socket, "connect").finally(() => socket.destroy());
    return;
  }
  // Our own listener, whose certificate names the service, not this address. Nothing secret is sent.
  const options = { ...target, path: "/healthz", agent: false, rejectUnauthorized: false };
  const request = values.http.tls_cert_file === "" ? get(options) : getOverTls(options);
  const [{ statusCode }] = await once(request, "response").finally(() => request.destroy());
  if (statusCode !== 200) throw new Error(`/healthz answered ${statusCode}`);
}
