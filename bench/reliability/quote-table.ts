import { figure, percent, table } from "../support/markdown.js";
import { median } from "../support/statistics.js";
import type { Target } from "../support/targets.js";
import type { QuoteRecord } from "./batch.js";
import { type Finding, grouped, ROUNDING } from "./finding.js";
import { type Interval, mean, points, ranged, rate } from "./intervals.js";

interface Figures {
  readonly paid: number;
  readonly flatPaid: number;
  readonly lead: Interval;
  /** These two are over the quotes that were sendable, so that refusing one saves nothing. */
  readonly reservedSat: number;
  readonly flatReservedSat: number;
  /** These two are over the quotes that were paid. */
  readonly expectedSat: number;
  readonly feeSat: number;
  readonly quoteMillis: number;
  readonly maximumMillis: number;
}

export function quoteTable(quotes: readonly QuoteRecord[]): Finding {
  const decades = grouped(
    quotes.toSorted((a, b) => a.amountSat - b.amountSat),
    ({ amountSat }) => `from ${figure(10 ** Math.floor(Math.log10(amountSat)))} sat`,
  );
  const groups = [["all", quotes] as const, ...decades, ...grouped(quotes, ({ world }) => `world ${world}`)];
  const rows = groups.map(([name, of]) => {
    const f = figuresOf(of);
    const amounts = [
      f.reservedSat,
      f.flatReservedSat,
      f.expectedSat,
      f.feeSat,
      f.quoteMillis,
      f.maximumMillis,
    ];
    return [
      name,
      of.length,
      percent(f.paid),
      percent(f.flatPaid),
      ranged(f.lead, points),
      ...amounts.map(figure),
    ];
  });
  const head = [
    ...["quotes", "trips", "quote: paid", "1% + 50 sat: paid", "difference, points"],
    ...["quote: reserved, sat", "1% + 50 sat: reserved", "expected fee, sat", "fee paid, sat"],
    ...["quote, median ms", "maximum, median ms"],
  ];
  const all = figuresOf(quotes);
  const [reserved, expected] = [all.reservedSat / all.flatReservedSat, all.expectedSat / all.feeSat];
  const target = (what: string, isMet: boolean, text: string): Target => ({
    what,
    misses: isMet ? [] : [text],
  });
  return {
    title: "Quotes",
    table: table(head, rows),
    targets: [
      target(
        "quotes are paid as often as 1% + 50 sat, within one point",
        all.lead.value >= -0.01 - ROUNDING,
        points(all.lead.value),
      ),
      target("they reserve at most a fifth as much", reserved <= 0.2, percent(reserved)),
      target(
        "the mean expected fee is within 15% of the mean paid",
        Math.abs(expected - 1) <= 0.15,
        `${percent(expected)} of it`,
      ),
      target(
        "a quote takes no longer than a maximum",
        all.quoteMillis <= all.maximumMillis,
        `${figure(all.quoteMillis / all.maximumMillis)} ×`,
      ),
    ],
  };
}

function figuresOf(quotes: readonly QuoteRecord[]): Figures {
  const isPaid = (quote: QuoteRecord): boolean => quote.feePaidSat !== undefined;
  const [sendable, paid] = [quotes.filter(({ answer }) => answer.outcome), quotes.filter(isPaid)];
  return {
    paid: rate(quotes, isPaid).value,
    flatPaid: rate(quotes, ({ flat }) => flat.paid).value,
    lead: mean(quotes, (quote) => Number(isPaid(quote)) - Number(quote.flat.paid)),
    reservedSat: mean(sendable, ({ answer }) => Number(answer.estimate.feeBudgetMsat) / 1000).value,
    flatReservedSat: mean(sendable, ({ flat }) => flat.reservedSat).value,
    expectedSat: mean(paid, ({ answer }) => Number(answer.estimate.expectedFeeMsat) / 1000).value,
    feeSat: mean(paid, ({ feePaidSat }) => Number(feePaidSat)).value,
    quoteMillis: median(quotes.map((quote) => quote.quoteMillis)),
    maximumMillis: median(quotes.map((quote) => quote.maximumMillis)),
  };
}
