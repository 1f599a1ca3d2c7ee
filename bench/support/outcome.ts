import type { Estimate } from "../../src/core/answer.js";
import { sum } from "../../src/core/money.js";
import { FIRST_HOP_SCID, type Outcome, type Part } from "./scene.js";

/** The parts that moved money. */
export function settledParts({ paid, tries }: Outcome): Part[] {
  return paid ? tries.flat().filter((part) => part.failure === null) : [];
}

/** What the parts take from the wallet, fees included. */
export function sentMsat(parts: readonly Part[]): bigint {
  return sum(parts, (part) => part.hops[0].amountMsat);
}

/** What left the wallet. 0 unless paid. */
export function spentMsat(outcome: Outcome): bigint {
  return sentMsat(settledParts(outcome));
}

export function describeAnswer(estimate: Estimate): string {
  const { amountMsat, feeBudgetMsat, routeParameters: given, successProbability: odds } = estimate;
  return [
    `${amountMsat} msat + ${feeBudgetMsat}`,
    `cap ${given?.maxTotalRoutingFeeMsat}`,
    `${given?.maxPathCount} paths`,
    `saturation ${given?.maxChannelSaturationPowerOfHalf}`,
    `${given?.maxTotalCltvExpiryDelta} blocks`,
    `ceiling ${estimate.ceilingMsat ?? "none"}`,
    estimate.limitedBy,
    ...(odds === undefined ? [] : [`chance ${odds.toFixed(3)}`]),
  ].join(", ");
}

/** A line for each part of each try, and one for the end. */
export function describeTries({ tries, ending }: Outcome, nameOf: (nodeId: string) => string): string[] {
  const describe = ({ hops, deliveredMsat, cltvDelta, failure }: Part): string => {
    const path = hops.map(({ shortChannelId: id, nodeId }, index) => {
      const channel = id >= FIRST_HOP_SCID ? `own ${id - FIRST_HOP_SCID}` : id;
      return `${index === failure?.hop ? "✗" : ""}[${channel}] ${nameOf(nodeId)}`;
    });
    const sizes = `${deliveredMsat} + ${hops[0].amountMsat - deliveredMsat} msat, ${cltvDelta} blocks`;
    return `${sizes}: ${path.join(" ")}${failure ? `: ${failure.reason}` : ""}`;
  };
  return [
    ...tries.flatMap((parts, index) => parts.map((part) => `try ${index + 1}: ${describe(part)}`)),
    ending ?? "paid",
  ];
}

/** One line: why parts failed, with their counts, and why the payer gave up. */
export function describeFailure({ tries, ending }: Outcome): string {
  const counts = new Map<string, number>();
  for (const { failure, hops } of tries.flat()) {
    if (!failure) continue;
    const place = failure.hop === hops.length - 1 ? "last hop" : `hop ${failure.hop}`;
    const cause = `${place} ${failure.reason.replace(/^only .*/, "too low").replace(/\d+/g, "N")}`;
    counts.set(cause, (counts.get(cause) ?? 0) + 1);
  }
  const causes = [...counts].map(([cause, count]) => `${count} × ${cause}`);
  return [`${tries.length} tries`, ...causes, ending ?? "paid"].join("; ");
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
