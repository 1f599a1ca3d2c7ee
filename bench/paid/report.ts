import type { ChannelPolicy } from "../../src/core/graph/gossip.js";
import { percent, table } from "../support/markdown.js";
import { describeAnswer, describeTries, indented } from "../support/outcome.js";
import { quantile } from "../support/statistics.js";
import { type Draw, NODE_IDS } from "./draws.js";
import { type Answer, QUESTIONS, type Trial } from "./trial.js";

/** An answer of 0 never fails, so the table also says how large the answers were. */
export function summary(answers: readonly Answer[]): string {
  const rows = QUESTIONS.map((question) => {
    const asked = answers.filter((answer) => answer.question === question);
    const possible = asked.filter((answer) => answer.mostMsat > 0n);
    const shares = possible.map(shareOfMost);
    return [
      question,
      asked.length,
      percent(asked.filter((answer) => answer.outcome).length / asked.length),
      possible.filter((answer) => !answer.outcome).length,
      ...[0.5, 0.05, 0].map((share) => quantile(shares, share)?.toFixed(4) ?? "none"),
      asked.filter((answer) => answer.fault).length,
    ];
  });
  const head = [
    "answer",
    "draws",
    "positive",
    "0 under a positive ceiling",
    "÷ ceiling: median",
    "5th percentile",
  ];
  return table([...head, "least", "failed"], rows);
}

export function shareOfMost({ estimate, mostMsat }: Answer): number {
  return Number(estimate.amountMsat) / Number(mostMsat);
}

/** A draw in full. */
export function describeDraw(draw: Draw, { channels, answers }: Trial): string {
  const hop = (from: string, to: string, policy?: ChannelPolicy): string =>
    `${nameOf(from)}→${nameOf(to)} ${policy?.baseFeeMsat} + ${policy?.feePpm} ppm, ` +
    `${policy?.htlcMinimumMsat} to ${policy?.htlcMaximumMsat}, ${policy?.cltvDelta} blocks`;
  return [
    "wallet:",
    ...draw.wallet.map((terms, index) => {
      const { nextOutboundHtlcLimitMsat: limitMsat, outboundCapacityMsat: outboundMsat } = channels[index];
      const inboundMsat = channels[index].commitment?.inboundCapacityMsat;
      return `  [own ${index}] ${show({ limitMsat, outboundMsat, inboundMsat, ...terms })}`;
    }),
    `network ${show(draw.layers)}, ${draw.knowsCapacities ? "with" : "without"} capacities in gossip:`,
    ...draw.network.map(
      ({ shortChannelId, capacityMsat, nodeOne: a, nodeTwo: b, oneToTwo, twoToOne }) =>
        `  [${shortChannelId}] ${capacityMsat} msat; ${hop(a, b, oneToTwo)}; ${hop(b, a, twoToOne)}`,
    ),
    `${draw.kind}: ${show(draw.destination)}`,
    `in truth: ${show(draw.payee)}`,
    ...answers.flatMap(({ question, estimate, mostMsat, outcome, fault }) => [
      `${question}, of ${mostMsat} msat: ${describeAnswer(estimate)}`,
      ...indented([
        estimate.explanation,
        ...(outcome ? describeTries(outcome, nameOf) : []),
        ...(fault ? [`FAILED: ${fault}`] : []),
      ]),
    ]),
  ].join("\n");
}

function show(value: unknown): string {
  const json = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
  return json
    .replace(/\b0[23][0-9a-f]{64}\b/g, nameOf)
    .replaceAll('"', "")
    .replaceAll(",", ", ");
}

function nameOf(nodeId: string): string {
  return `n${NODE_IDS.indexOf(nodeId)}`;
}
