/** Maximise `gains · x` subject to `rows[i] · x ≤ bounds[i]` and `x ≥ 0`. Entries should be near 1. */
export interface LinearProgram {
  readonly gains: readonly number[];
  readonly rows: readonly (readonly number[])[];
  /** At most one may be negative. */
  readonly bounds: readonly number[];
}

export interface Optimum {
  readonly value: number;
  readonly x: Float64Array;
  /** By row: what one more unit of its bound would gain. */
  readonly prices: Float64Array;
}

const SMALLEST_GAIN = 1e-13;
const SMALLEST_PIVOT = 1e-9;
/** What breaking the negative bound costs: far more than any program here can gain by it. */
const PENALTY = 1e5;

/**
 * The simplex method on a dense tableau, for a few dozen rows. Undefined if no `x` is feasible.
 * `effort.cells` grows by the work done, so that a caller can bound its search without a clock.
 */
export function maximize(program: LinearProgram, effort: { cells: number }): Optimum | undefined {
  const { gains, rows, bounds } = program;
  // After the real columns come one that may break the negative bound, and the bounds themselves.
  const elastic = gains.length;
  const last = elastic + 1;
  const table = rows.map((row, i) => [...row, bounds[i] < 0 ? -1 : 0, bounds[i]]);
  const costs = [...gains.map((gain) => -gain), PENALTY, 0];
  table.push(costs);
  // Variables are numbered by column, and each row's slack after them.
  const inColumn = Array.from({ length: last }, (_, column) => column);
  const inRow = rows.map((_, row) => last + row);
  const exchange = (row: number, column: number): void => {
    effort.cells += pivot(table, row, column);
    [inRow[row], inColumn[column]] = [inColumn[column], inRow[row]];
  };

  effort.cells += table.length * last;
  const brokenRow = bounds.findIndex((bound) => bound < 0);
  if (brokenRow >= 0) exchange(brokenRow, elastic);
  // The limit ends a cycle among degenerate corners. Every corner is feasible, so stopping is safe.
  for (let pivots = 0; pivots < 4 * (rows.length + last); pivots++) {
    let column = 0;
    for (let j = 1; j < last; j++) if (costs[j] < costs[column]) column = j;
    const row = costs[column] < -SMALLEST_GAIN ? tightestRow(table, column) : -1;
    if (row < 0) break;
    exchange(row, column);
  }

  const x = new Float64Array(last);
  const prices = new Float64Array(rows.length);
  inRow.forEach((variable, row) => {
    if (variable < last) x[variable] = Math.max(table[row][last], 0);
  });
  inColumn.forEach((variable, column) => {
    if (variable >= last) prices[variable - last] = Math.max(costs[column], 0);
  });
  if (x[elastic] > SMALLEST_PIVOT) return undefined;
  return { value: gains.reduce((total, gain, j) => total + gain * x[j], 0), x, prices };
}

/** The row that first stops a column from growing; -1 if none does. */
function tightestRow(table: number[][], column: number): number {
  const last = table[0].length - 1;
  let tightest = -1;
  let leastRoom = Number.POSITIVE_INFINITY;
  for (let row = 0; row < table.length - 1; row++) {
    const entry = table[row][column];
    if (entry <= SMALLEST_PIVOT) continue;
    const room = Math.max(table[row][last], 0) / entry;
    if (room < leastRoom || (room === leastRoom && entry > table[tightest][column])) {
      leastRoom = room;
      tightest = row;
    }
  }
  return tightest;
}

/** Swaps a row's variable for a column's, and tells how many cells that took. */
function pivot(table: number[][], row: number, column: number): number {
  const leading = table[row];
  const inverse = 1 / leading[column];
  let cells = table.length;
  leading[column] = 1;
  for (let j = 0; j < leading.length; j++) leading[j] *= inverse;
  for (const other of table) {
    const factor = other[column];
    if (other === leading || factor === 0) continue;
    other[column] = 0;
    for (let j = 0; j < leading.length; j++) other[j] -= factor * leading[j];
    cells += leading.length;
  }
  return cells;
}
