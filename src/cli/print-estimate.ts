/** A maximum or a quote, for a person. */
import {
  DestinationKind,
  type Estimate,
  Limit,
  type LndParameters,
  Method,
  type Route,
  type RouteParameters,
} from "../client/index.js";
import { formatMsat } from "../core/money.js";
import { paragraphs, type Row, SANDBOX_NOTICE, table, words } from "./print.js";

const KINDS: Partial<Record<DestinationKind, string>> = {
  [DestinationKind.BOLT11]: "BOLT 11 invoice",
  [DestinationKind.BOLT12]: "BOLT 12 offer",
  [DestinationKind.NODE_ID]: "node id, by keysend",
  [DestinationKind.LNURL_PAY]: "LNURL pay request, which gives the invoice",
};

export function describeEstimate(
  { estimate, sandbox }: { estimate: Estimate; sandbox: boolean },
  question: "maximum" | "quote",
): string {
  const { amountMsat, feeBudgetMsat, leastFeeMsat, expectedFeeMsat, ceilingMsat, successProbability } =
    estimate;
  const { payeeNodeId, payTo, routeParameters, lndParameters, routes } = estimate;
  const isQuoted = question === "quote" && amountMsat > 0n;
  const rows: (Row | false)[] = [
    ["Send", exactly(amountMsat)],
    ["Fee budget", exactly(feeBudgetMsat)],
    isQuoted && ["Reserve in all", exactly(amountMsat + feeBudgetMsat)],
    leastFeeMsat !== undefined && ["Least fee", formatMsat(leastFeeMsat)],
    expectedFeeMsat !== undefined && ["Expected fee", formatMsat(expectedFeeMsat)],
    ["Minimum", formatMsat(estimate.minimumMsat)],
    ceilingMsat !== undefined && ["Ceiling", formatMsat(ceilingMsat)],
    successProbability !== undefined && ["Chance", `${Math.floor(successProbability * 100)}%, by the model`],
    ["Method", words(Method[estimate.method])],
    !isQuoted && ["Limited by", words(Limit[estimate.limitedBy])],
    payeeNodeId !== "" && ["Payee", payeeNodeId],
  ];
  const isPayable = amountMsat > 0n;
  return paragraphs(
    sandbox && SANDBOX_NOTICE,
    table(
      rows.filter((row) => row !== false),
      "left",
    ),
    estimate.explanation,
    payTo && list(`Pay to this ${KINDS[payTo.kind] ?? "destination"}:`, [payTo.text]),
    isPayable &&
      routeParameters &&
      list("Pay with ldk-server's route_parameters:", ldkFields(routeParameters)),
    isPayable &&
      lndParameters &&
      list("Pay with these fields of LND's SendPaymentV2:", lndFields(lndParameters)),
    routes.length > 0 &&
      list(isQuoted ? "Cheapest routes:" : "Routes behind the ceiling:", routes.map(describeRoute)),
  );
}

function ldkFields(parameters: RouteParameters): string[] {
  return fields([
    ["max_total_routing_fee_msat", parameters.maxTotalRoutingFeeMsat],
    ["max_total_cltv_expiry_delta", parameters.maxTotalCltvExpiryDelta],
    ["max_path_count", parameters.maxPathCount],
    ["max_channel_saturation_power_of_half", parameters.maxChannelSaturationPowerOfHalf],
  ]);
}

function lndFields(parameters: LndParameters): string[] {
  return fields([
    ["fee_limit_msat", parameters.feeLimitMsat],
    ["cltv_limit", parameters.cltvLimit],
    ["max_parts", parameters.maxParts],
    ["max_shard_size_msat", parameters.maxShardSizeMsat],
    ["outgoing_chan_ids", parameters.outgoingChanIds.join(", ") || "any"],
  ]);
}

function fields(values: [name: string, value: bigint | number | string][]): string[] {
  return table(
    values.map(([name, value]) => [name, String(value)]),
    "left",
  ).split("\n");
}

function describeRoute({ amountMsat, feeMsat, hops }: Route): string {
  const path = hops.map((hop) => hop.nodeId.slice(0, 8)).join(" > ");
  return `${formatMsat(amountMsat)} for ${formatMsat(feeMsat)} via ${path}`;
}

function exactly(amountMsat: bigint): string {
  return `${formatMsat(amountMsat)} (${amountMsat} msat)`;
}

function list(title: string, lines: readonly string[]): string {
  return [title, ...lines].join("\n  ");
}
