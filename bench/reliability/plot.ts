import { sat } from "../support/markdown.js";
import type { DrainRecord } from "./batch.js";
import { type Score, scoresOf } from "./drain-tables.js";
import { grouped } from "./finding.js";
import type { Rule } from "./rivals.js";

interface SizeResult {
  readonly sizeSat: number;
  readonly scores: readonly Score[];
}

const PANEL = { width: 290, height: 400, left: 58, top: 78, gap: 24 };
/** What is left, as powers of ten of the balance. Anything less is drawn on the left edge. */
const LEFT_RANGE = [-5.4, -1.7];
const COLOURS: Record<Rule["family"], string> = {
  reliable: "#0b7a4b",
  buffer: "#b3261e",
  flat: "#b8740a",
  multiple: "#2563b0",
  tight: "#6b7280",
};
const LEGEND: [Rule["family"], string][] = [
  ["reliable", "reliable"],
  ["buffer", "1% buffer"],
  ["flat", "smaller flat buffers"],
  ["multiple", "multiples of the first route's fee"],
];

/** Paid against left behind, one panel a wallet size, with 95% intervals on the share paid. */
export function drawPlot(drains: readonly DrainRecord[]): string {
  const results = grouped(drains, (drain) => drain.sizeSat).map(([sizeSat, of]) => ({
    sizeSat,
    // The tight amount is paid so seldom that it would squeeze the rest into a line.
    scores: scoresOf(of).filter(({ rule, paid }) => rule.family !== "tight" && paid.value > 0),
  }));
  const width = PANEL.left + results.length * (PANEL.width + PANEL.gap);
  const height = PANEL.top + PANEL.height + 84;
  const lows = results.flatMap((result) => result.scores.map((score) => score.paid.low));
  const lowestPaid = Math.floor(Math.min(...lows) * 20) / 20;
  const legend = LEGEND.map(([family, name], index) => {
    const x = PANEL.left + [0, 100, 215, 385][index];
    return `<circle cx="${x}" cy="${height - 20}" r="5" fill="${COLOURS[family]}"/>${text(x + 11, height - 16, name)}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#1f2937">`,
    "<title>Withdrawals paid against money left behind, for each rule</title>",
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(PANEL.left, 24, "Withdrawals paid against money left behind", 'font-size="16" font-weight="bold"'),
    text(
      PANEL.left,
      42,
      "Top left is best. LDK's router on the mainnet graph, over all the simulated worlds. Rivals ran on fewer trips.",
    ),
    ...results.flatMap((result, index) => drawPanel(result, index, lowestPaid)),
    text(
      width / 2,
      height - 46,
      "left in the wallet after a payment, as a share of the balance",
      'text-anchor="middle"',
    ),
    text(-PANEL.top - PANEL.height / 2, 14, "paid", 'text-anchor="middle" transform="rotate(-90)"'),
    ...legend,
    "</svg>\n",
  ].join("\n");
}

function drawPanel(result: SizeResult, index: number, lowestPaid: number): string[] {
  const left = PANEL.left + index * (PANEL.width + PANEL.gap);
  const [right, bottom] = [left + PANEL.width, PANEL.top + PANEL.height];
  const xOf = (share: number): number =>
    left + (PANEL.width * Math.max(0, Math.log10(share) - LEFT_RANGE[0])) / (LEFT_RANGE[1] - LEFT_RANGE[0]);
  const yOf = (paid: number): number => bottom - (PANEL.height * (paid - lowestPaid)) / (1.02 - lowestPaid);
  const parts = [text(left, PANEL.top - 8, sat(result.sizeSat), 'font-weight="bold"')];

  for (let percent = 100; percent >= 100 * lowestPaid; percent -= lowestPaid < 0.5 ? 10 : 5) {
    const y = yOf(percent / 100);
    parts.push(line(left, y, right, y, "#e5e7eb"));
    if (index === 0) parts.push(text(left - 6, y + 4, `${percent}%`, 'text-anchor="end"'));
  }
  for (const percent of [0.001, 0.01, 0.1, 1]) {
    const x = xOf(percent / 100);
    parts.push(
      line(x, PANEL.top, x, bottom, "#e5e7eb"),
      text(x, bottom + 16, `${percent}%`, 'text-anchor="middle"'),
    );
  }
  for (const { rule, paid, leftSat } of result.scores) {
    const [x, y, colour] = [xOf(leftSat.value / result.sizeSat), yOf(paid.value), COLOURS[rule.family]];
    const isOurs = rule.family === "reliable";
    const label = rule.name.replace(/^flat | first fee$| buffer$/, "");
    const labelY = isOurs ? yOf(paid.high) - 8 : yOf(paid.low) + 12;
    parts.push(
      line(x, yOf(paid.low), x, yOf(paid.high), colour),
      `<circle cx="${x.toFixed(1)}" cy="${y.toFixed(1)}" r="${isOurs ? 6 : 4}" fill="${colour}"/>`,
      text(
        x,
        labelY,
        label,
        `fill="${colour}" text-anchor="middle" ${isOurs ? 'font-weight="bold"' : 'font-size="10"'}`,
      ),
    );
  }
  return parts;
}

function line(x1: number, y1: number, x2: number, y2: number, colour: string): string {
  return `<path d="M${[x1, y1, x2, y2].map((n) => n.toFixed(1)).join(" ")}" stroke="${colour}"/>`;
}

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${content}</text>`;
}
