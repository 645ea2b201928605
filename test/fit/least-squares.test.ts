import fc from "fast-check";
import { columnsAt, hold, minimise, vectorAt } from "../../ts/fit/least-squares";
import { exp, rotate } from "../../ts/geometry/quaternion";
import { AXES, cross } from "../../ts/geometry/vector";

const EXACT = { maxIterations: 100, firstDamping: 1e-9, minDamping: 1e-9, costTolerance: 1e-15 };
const dense = (residuals, turns = []) => ({ chain: 0, band: 0, turns, residuals });

/** Gauss-Jordan on the normal equations of rows whose last entry is the right-hand side. */
function denseSolve(rows, size) {
  const normal = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size + 1 }, (_, j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0)),
  );
  for (let k = 0; k < size; k++) {
    const pivot = normal[k].map((value) => value / normal[k][k]);
    normal.forEach((row, i) => (normal[i] = i === k ? pivot : row.map((value, j) => value - row[k] * pivot[j])));
  }
  return normal.map((row) => row[size]);
}

test("one step over a banded chain with shared values is the dense solve", () => {
  const sizes = [fc.integer({ min: 0, max: 12 }), fc.integer({ min: 0, max: 3 }), fc.integer({ min: 1, max: 3 })];
  const numbers = fc.infiniteStream(fc.noBias(fc.integer({ min: -200, max: 200 })));
  const property = fc.property(...sizes, numbers, (chain, band, shared, stream) => {
    const [size, draw] = [chain + shared, () => stream.next().value / 100];
    const all = [...Array(size).keys()];
    const rows = all.flatMap((at) => [
      [...all.map((i) => (i >= chain || (i >= at && i <= at + band) ? draw() : 0)), draw()],
      [...all.map((i) => Number(i === at)), draw()],
    ]);
    const residuals = (values, emit) => {
      for (const row of rows) {
        const columns = all.filter((i) => row[i] !== 0);
        const slopes = columns.map((i) => row[i]);
        emit(
          columns.reduce((sum, i) => sum + row[i] * values[i], -row[size]),
          columns,
          slopes,
        );
      }
    };
    const { values } = minimise({ chain, band, turns: [], residuals }, new Float64Array(size), {
      ...EXACT,
      maxIterations: 1,
    });
    denseSolve(rows, size).forEach((value, i) => expect(values[i]).toBeCloseTo(value, 7));
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("it follows Rosenbrock's valley to (1, 1), where undamped steps raise the cost", () => {
  const valley = dense(([x, y], emit) => {
    emit(10 * (y - x * x), [0, 1], [-20 * x, 10]);
    emit(1 - x, [0], [-1]);
  });
  for (const value of minimise(valley, Float64Array.of(-1.2, 1), EXACT).values) expect(value).toBeCloseTo(1, 8);
});

test("it finds a rotation of over 2 rad from the turned axes", () => {
  const truth = [1.2, -0.9, 1.5];
  const residuals = (values, emit) => {
    for (const axis of AXES) {
      const [turned, seen] = [rotate(exp(vectorAt(values, 0)), axis), rotate(exp(truth), axis)];
      AXES.forEach((along, row) => emit(turned[row] - seen[row], columnsAt(0), cross(turned, along)));
    }
  };
  const { values } = minimise(dense(residuals, [0]), new Float64Array(3), EXACT);
  truth.forEach((part, i) => expect(values[i]).toBeCloseTo(part, 8));
});

test("plain residuals give the mean, and robust ones the least of Cauchy's loss", () => {
  const readings = [0.5, 1, 1.2, 1.3, 46];
  const fit = (isRobust) => {
    const problem = dense((values, emit) => readings.forEach((one) => hold(emit, values, 0, one, 1, isRobust)));
    return minimise(problem, Float64Array.of(3), EXACT).values[0];
  };
  const loss = (at) => readings.reduce((sum, one) => sum + Math.log(4 + (at - one) ** 2), 0);
  const grid = Array.from({ length: 50_000 }, (_, i) => i / 1000);
  expect(fit(false)).toBeCloseTo(10, 8);
  expect(Math.abs(fit(true) - grid.reduce((best, at) => (loss(at) < loss(best) ? at : best)))).toBeLessThan(1e-3);
});
