import type { App } from "../app/app.js";
import { formatAddress, localAddressOf } from "../config/address.js";
import type { Settings } from "../config/settings.js";
import { formatSat, msatToSatFloor } from "../core/money.js";
import { SANDBOX_NOTICE } from "./print.js";

/** The first answer, and the command that repeats it. */
export async function sandboxBanner(
  { useCases, grpcAddress, httpAddress }: App,
  settings: Settings,
): Promise<string> {
  const { balanceSat, withdrawable } = await useCases.service.getBalance();
  const { tls } = settings.grpc;
  const grpcurl = [
    "grpcurl",
    tls ? "-cacert CA_FILE" : "-plaintext",
    tls?.clientCaPem && "-cert CERT_FILE -key KEY_FILE",
    settings.tokens.length > 0 && '-H "authorization: Bearer $TOKEN"',
    formatAddress(localAddressOf(grpcAddress)),
    "sendable.v1.BalanceService/GetBalance",
  ];
  const scheme = settings.http?.tls ? "https" : "http";
  return [
    SANDBOX_NOTICE,
    "",
    `  Lightning balance  ${formatSat(balanceSat)}`,
    `  Max sendable       ${withdrawable ? formatSat(msatToSatFloor(withdrawable.estimate.amountMsat)) : "none"}`,
    "",
    `  ${grpcurl.filter(Boolean).join(" ")}`,
    ...(httpAddress ? [`  Demo wallet: ${scheme}://${formatAddress(localAddressOf(httpAddress))}/`] : []),
    "",
  ].join("\n");
}
