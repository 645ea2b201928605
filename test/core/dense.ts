// Plain dense algebra and central differences: the oracles of the core's tests.
export type Matrix = number[][];

export const range = (count: number, first = 0) => Array.from({ length: count }, (_, i) => first + i);
export const matrix = (rows: number, columns: number, entry: (i: number, j: number) => number): Matrix =>
  range(rows).map((i) => range(columns).map((j) => entry(i, j)));
export const transpose = (a: Matrix) => matrix(a[0].length, a.length, (i, j) => a[j][i]);
export const dot = (a: number[], b: number[]) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const pick = (a: Matrix, rows: number[], columns = rows) => rows.map((i) => columns.map((j) => a[i][j]));
export const minus = (a: Matrix, b: Matrix) => a.map((row, i) => row.map((value, j) => value - b[i][j]));
export const apply = (a: Matrix, vector: number[]) => a.map((row) => dot(row, vector));

export function times(a: Matrix, b: Matrix): Matrix {
  const columns = transpose(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
}

/** Gauss-Jordan elimination, with pivoting. The determinant is taken without its sign. */
export function invert(a: Matrix) {
  const size = a.length;
  const work = a.map((row, i) => [...row, ...range(size).map((j) => +(i === j))]);
  let logDeterminant = 0;
  for (let i = 0; i < size; i++) {
    const best = range(size - i, i).reduce((p, q) => (Math.abs(work[q][i]) > Math.abs(work[p][i]) ? q : p));
    [work[i], work[best]] = [work[best], work[i]];
    const pivot = work[i][i];
    logDeterminant += Math.log(Math.abs(pivot));
    work[i] = work[i].map((value) => value / pivot);
    work.forEach((row, k) => {
      const factor = k === i ? 0 : row[i];
      for (let j = i; j < 2 * size; j++) row[j] -= factor * work[i][j];
    });
  }
  return { inverse: work.map((row) => row.slice(size)), logDeterminant };
}

/** The Jacobian of `measure(column, step)`, which gives its values with that one variable moved. */
export function centralDifferences(columns: number, measure: (column: number, step: number) => number[], step = 1e-6) {
  return transpose(
    range(columns).map((column) => {
      const [ahead, behind] = [measure(column, step), measure(column, -step)];
      return ahead.map((value, i) => (value - behind[i]) / (2 * step));
    }),
  );
}

function expectWithin(actual: Matrix, expected: Matrix, allowed: (i: number, j: number) => number) {
  expect(actual.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  const faults = expected.flatMap((row, i) =>
    row.flatMap((value, j) =>
      Math.abs(actual[i][j] - value) <= allowed(i, j) ? [] : `(${i}, ${j}) is ${actual[i][j]}, not ${value}`,
    ),
  );
  expect(faults.slice(0, 5)).toEqual([]);
}

/** Each entry to a share of the largest in its row. */
export function expectRowsClose(actual: Matrix, expected: Matrix, share: number) {
  const largest = expected.map((row) => Math.max(...row.map(Math.abs)));
  expectWithin(actual, expected, (i) => share * largest[i]);
}

/** Each entry to a share of its two diagonal entries' geometric mean, so that small blocks count as much as large. */
export function expectSymmetricClose(actual: Matrix, expected: Matrix, share: number) {
  expectWithin(actual, expected, (i, j) => share * Math.sqrt(Math.abs(expected[i][i] * expected[j][j])));
}
