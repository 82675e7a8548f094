/** Keeps the weights finite when two columns are alike, or there are too few rows. */
const RIDGE = 1e-9;

/** The weights of the columns whose sum comes nearest to the targets, and the variance of what is left. */
export function leastSquares(rows: number[][], targets: number[]): { weights: number[]; variance: number } {
  const size = rows[0].length;
  // The normal equations, each with its right-hand side at the end.
  const equations = Array.from({ length: size }, (_, i) => new Float64Array(size + 1).fill(RIDGE, i, i + 1));
  rows.forEach((row, n) => {
    equations.forEach((equation, i) => {
      for (let j = 0; j < size; j++) equation[j] += row[i] * row[j];
      equation[size] += row[i] * targets[n];
    });
  });
  equations.forEach((pivot, i) => {
    for (const other of equations) {
      const factor = other === pivot ? 0 : other[i] / pivot[i];
      for (let j = i; j <= size; j++) other[j] -= factor * pivot[j];
    }
  });
  const weights = equations.map((equation, i) => equation[size] / equation[i]);
  const errorOf = (row: number[], n: number): number => row.reduce((sum, x, i) => sum + x * weights[i], -targets[n]);
  const squares = rows.reduce((sum, row, n) => sum + errorOf(row, n) ** 2, 0);
  return { weights, variance: squares / Math.max(1, rows.length - size) };
}
