// Plain dense algebra and central differences: the oracles of the core's tests.
export type Matrix = number[][];

// The hot ones are loops, which are many times faster than `Array.from`, `reduce` and `flatMap`.
export function range(count: number, first = 0) {
  const all: number[] = [];
  for (let i = 0; i < count; i++) all.push(first + i);
  return all;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export const matrix = (rows: number, columns: number, entry: (i: number, j: number) => number): Matrix =>
  range(rows).map((i) => range(columns).map((j) => entry(i, j)));
export const transpose = (a: Matrix) => matrix(a[0].length, a.length, (i, j) => a[j][i]);
export const pick = (a: Matrix, rows: number[], columns = rows) => rows.map((i) => columns.map((j) => a[i][j]));
export const minus = (a: Matrix, b: Matrix) => a.map((row, i) => row.map((value, j) => value - b[i][j]));
export const apply = (a: Matrix, vector: number[]) => a.map((row) => dot(row, vector));

/** xᵀ A x, for an x that is mostly zeros. What it has beyond A's size is left out. */
export function quadratic(a: Matrix, x: number[]) {
  const used = range(a.length).filter((i) => x[i] !== 0);
  let sum = 0;
  for (const i of used) for (const j of used) sum += x[i] * a[i][j] * x[j];
  return sum;
}

export function times(a: Matrix, b: Matrix): Matrix {
  const columns = transpose(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
}

/** Gauss-Jordan elimination, with pivoting. The determinant is taken without its sign. */
export function invert(a: Matrix) {
  const size = a.length;
  const work = a.map((row, i) => {
    const wide = new Float64Array(2 * size);
    wide.set(row);
    wide[size + i] = 1;
    return wide;
  });
  let logDeterminant = 0;
  for (let i = 0; i < size; i++) {
    const best = range(size - i, i).reduce((p, q) => (Math.abs(work[q][i]) > Math.abs(work[p][i]) ? q : p));
    [work[i], work[best]] = [work[best], work[i]];
    const own = work[i];
    const pivot = own[i];
    logDeterminant += Math.log(Math.abs(pivot));
    for (let j = i; j < 2 * size; j++) own[j] /= pivot;
    for (const row of work) {
      const factor = row === own ? 0 : row[i];
      if (factor !== 0) for (let j = i; j < 2 * size; j++) row[j] -= factor * own[j];
    }
  }
  return { inverse: matrix(size, size, (i, j) => work[i][size + j]), logDeterminant };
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
  const faults: string[] = [];
  expected.forEach((row, i) =>
    row.forEach((value, j) => {
      if (!(Math.abs(actual[i][j] - value) <= allowed(i, j)))
        faults.push(`(${i}, ${j}) is ${actual[i][j]}, not ${value}`);
    }),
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
