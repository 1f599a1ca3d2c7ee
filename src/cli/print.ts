import { ClaimKind, type Funds, type GetBalanceResponse, Limit, Network } from "../client/index.js";
import { formatSat } from "../core/money.js";

export const SANDBOX_NOTICE = "SANDBOX: play money on a private regtest network.";

/** As `grpcurl -emit-defaults` prints a response. */
export const JSON_STYLE = { alwaysEmitImplicit: true, prettySpaces: 2 };

export type Row = readonly [label: string, value: string];

/** The bridge from what the node owns to what it can send. Each subtotal follows from the lines above. */
export function describeBalance(response: GetBalanceResponse): string {
  const { funds, balanceSat, maxWithdrawableSat, estimate } = response;
  const less = (label: string, amountSat: bigint): Row => [`- ${label}`, formatSat(amountSat)];
  const rows: Row[] = [];
  if (funds !== undefined) {
    rows.push(
      ["  Owned by the node", formatSat(funds.totalSat)],
      less("On chain, spendable", response.onchainBalanceSat),
      less("On chain, unconfirmed or reserved", funds.onchainUnspendableSat),
      less("Closing channels", funds.closingSat),
      less("Channel reserves", funds.reserveSat),
      less("Commitment fees and anchors", funds.commitmentCostSat),
      less("Payments in flight", funds.inFlightSat),
      less("Offline, not ready or another peer", response.unavailableSat),
    );
  }
  rows.push(["= Lightning balance", formatSat(balanceSat)]);
  if (estimate === undefined || maxWithdrawableSat === undefined) {
    rows.push(["  Max sendable", "none"]);
  } else {
    const label = estimate.limitedBy === Limit.BALANCE ? "Held back for fees" : "Fees and limits";
    rows.push(less(label, balanceSat - maxWithdrawableSat), [
      "= Max sendable",
      formatSat(maxWithdrawableSat),
    ]);
  }
  return paragraphs(
    response.sandbox ? SANDBOX_NOTICE : `Network: ${Network[response.network]?.toLowerCase()}`,
    table(rows, "right"),
    estimate?.explanation ?? "No channel with the LSP is usable, so there is no maximum.",
    estimate?.fallbackReason &&
      `The fee buffer stands in for the withdrawal destination. ${estimate.fallbackReason}`,
    funds?.incomplete &&
      "Incomplete: the node lists money that could not be read, and these figures leave it out.",
    funds && describeTimedClaims(funds),
  );
}

function describeTimedClaims({ claims, blockHeight }: Funds): string {
  const lines = claims
    .filter(({ freeAtHeight }) => freeAtHeight !== undefined)
    .map(
      (claim) =>
        `${formatSat(claim.amountSat)} at block ${claim.freeAtHeight} (${words(ClaimKind[claim.kind])})`,
    );
  return lines.length === 0
    ? ""
    : [`Frees up later (the node is at block ${blockHeight}):`, ...lines].join("\n  ");
}

/** A newer service may send a value that this build has no name for. */
export function words(enumName: string | undefined): string {
  return enumName?.toLowerCase().replaceAll("_", " ") ?? "unknown";
}

export function table(rows: readonly Row[], align: "left" | "right"): string {
  const labelWidth = Math.max(...rows.map(([label]) => label.length));
  const valueWidth = align === "right" ? Math.max(...rows.map(([, value]) => value.length)) : 0;
  return rows
    .map(([label, value]) => `${label.padEnd(labelWidth)}  ${value.padStart(valueWidth)}`)
    .join("\n");
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}
