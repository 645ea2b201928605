// A window on the tumbling flight with exact measurements of every kind, and ways to disturb it and read it.
import * as L from "../../wasm/layout";
import { type Backend, loadCore } from "../../ts/core/core";
import { readQuaternion, writeQuaternion } from "../../ts/core/memory";
import { pullCalibration, resetPrior } from "../../ts/core/prior";
import { displacementOf, Problem } from "../../ts/core/problem";
import { Window } from "../../ts/core/window";
import { conjugate, exp, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, distance, subtract } from "../../ts/geometry/vector";
import { createRandom } from "../../ts/world/random";
import { matrix, range } from "./dense";
import { GRAVITY, integrator, readImu, tumble } from "./motion";

export const BACKENDS: Backend[] = ["wasm", "js"];
export const STEP = 0.1;
export const N = L.TANGENT_SIZE;
export const SOURCES = 2;

const DEFAULTS = { states: 2, calibrations: 10, ranges: 7, spin: 1, imu: true, tolerance: 2 };
export type Scene = Awaited<ReturnType<typeof buildScene>>;

/** Slots are dealt out over the whole border. Some links and one source go without. */
function dealSlots(calibrations: number, random: ReturnType<typeof createRandom>) {
  const half = calibrations >> 1;
  const low = (i: number) => (half && i % 5 !== 4 ? (3 * i) % half : L.NO_SLOT);
  const high = (i: number) => (calibrations && i % 4 !== 3 ? calibrations - 1 - (i % (half || 1)) : L.NO_SLOT);
  return {
    links: range(12).map((i) => ({
      antenna: random.vector(0.3),
      anchor: random.vector(6),
      anchorSlot: i % 2 ? low(i) : high(i),
      antennaSlot: i % 2 ? high(i) : low(i),
    })),
    sources: [
      { offsetSlot: high(0), scaleSlot: low(1) },
      { offsetSlot: L.NO_SLOT, scaleSlot: L.NO_SLOT },
    ],
  };
}

export async function buildScene(backend: Backend, options: Partial<typeof DEFAULTS> = {}) {
  const { states, calibrations, ranges, spin, imu, tolerance } = { ...DEFAULTS, ...options };
  const random = createRandom(1, "scene");
  const core = await loadCore(backend);
  const slots = dealSlots(calibrations, random);
  const problem = new Problem(core, { stepSeconds: STEP, gravity: GRAVITY, calibrations, ...slots });
  const window = new Window(problem, states + 1);
  const integrate = integrator(core);
  const intervals = range(states).map(() => core.allocate(problem.intervalSize + ranges * L.RANGE_SIZE));
  const { heap } = core;
  [heap[L.GYRO_NOISE], heap[L.ACCEL_NOISE], heap[L.GYRO_WALK], heap[L.ACCEL_WALK]] = [2e-3, 2e-2, 1e-3, 1e-2];
  [heap[L.VELOCITY_WALK], heap[L.ATTITUDE_WALK]] = [1.3, 0.6];
  heap[L.LONG_TOLERANCE] = heap[L.DISPLACEMENT_TOLERANCE] = tolerance;
  heap[L.SHORT_TOLERANCE] = 2 * tolerance;
  if (!imu) {
    [heap[L.LEVEL_WEIGHT], heap[L.LEVEL_TOLERANCE]] = [3, 0.2 * tolerance];
    heap.set([0.6, 0, -0.8], L.BODY_UP);
  }

  function measure(interval: number, start: number) {
    const [from, to] = [tumble(start, spin), tumble(start + STEP, spin)];
    if (imu) integrate(interval, readImu(start, STEP, 20, spin));
    for (const at of range(SOURCES).map((source) => displacementOf(interval, source))) {
      const bodyFromWorld = conjugate(from.orientation);
      heap[at + L.DISPLACEMENT_USED] = 1;
      heap.set(rotate(bodyFromWorld, subtract(to.position, from.position)), at + L.DISPLACEMENT_TRANSLATION);
      writeQuaternion(heap, at + L.DISPLACEMENT_ROTATION, multiply(bodyFromWorld, to.orientation));
      heap.set([...random.vector(0.3), ...random.vector(0.3)], at + L.DISPLACEMENT_RATES);
      heap.set(random.vector(0.1), at + L.DISPLACEMENT_TREND);
      heap.set([50, 70, 30, 110, 90, 130], at + L.DISPLACEMENT_WEIGHTS);
    }
    heap[interval + L.RANGES] = interval + problem.intervalSize;
    heap[interval + L.RANGE_COUNT] = ranges;
    for (const i of range(ranges)) {
      const at = interval + problem.intervalSize + i * L.RANGE_SIZE;
      const link = (heap[at + L.RANGE_LINK] = Math.floor(slots.links.length * random.uniform()));
      const fraction = (heap[at + L.RANGE_FRACTION] = i < 2 ? i : random.uniform());
      const { position, orientation } = tumble(start + fraction * STEP, spin);
      const { antenna, anchor } = slots.links[link];
      heap[at + L.RANGE_METRES] = distance(add(position, rotate(orientation, antenna)), anchor);
      heap[at + L.RANGE_WEIGHT] = i % 6 === 3 ? 0 : 15 + i;
      heap[at + L.RANGE_TOLERANCE] = 0.05;
    }
  }

  window.count = states;
  for (const index of range(states)) {
    const [state, truth] = [window.state(index), tumble(index * STEP, spin)];
    heap.set(truth.position, state + L.POSITION);
    heap.set(truth.velocity, state + L.VELOCITY);
    writeQuaternion(heap, state + L.ORIENTATION, truth.orientation);
    heap[state + L.INTERVAL] = intervals[index];
    if (index > 0) measure(intervals[index], (index - 1) * STEP);
  }
  resetPrior(
    window,
    range(N).map((i) => 0.1 + 0.02 * i),
  );
  pullCalibration(
    window,
    Float64Array.from(matrix(calibrations, calibrations, (i, j) => (i === j ? 90 : 1)).flat()),
    1,
  );

  /** Variables count through the states, then the calibration. */
  function move(variable: number, step: number) {
    const [state, offset] = [window.state(Math.floor(variable / N)), variable % N];
    const axis = offset - L.ATTITUDE;
    if (variable >= window.count * N) heap[window.address + L.CALIBRATION + variable - window.count * N] += step;
    else if (axis < 0 || axis > 2) heap[state + offset] += step;
    else {
      const turn = exp(range(3).map((i) => (i === axis ? step : 0)));
      writeQuaternion(heap, state + L.ORIENTATION, multiply(turn, readQuaternion(heap, state + L.ORIENTATION)));
    }
  }

  const variables = () => window.count * N + calibrations;
  return {
    core,
    heap,
    problem,
    window,
    integrate,
    variables,
    disturb: (sigma: number) => range(variables()).forEach((variable) => move(variable, sigma * random.gaussian())),
    /** For `centralDifferences`. */
    moved: (read: () => number[]) => (variable: number, step: number) => {
      const saved = heap.slice(window.address, window.state(window.count));
      move(variable, step);
      const values = read();
      heap.set(saved, window.address);
      return values;
    },
    cost(withJacobian = false) {
      core.functions.evaluate(core.handle, window.address, window.count, withJacobian);
      return heap[L.COST];
    },
  };
}

/** The rows [J r] last written, for the interval that ends at `index`, with a column for each of the variables. */
export function readRows({ heap, problem, window, variables }: Scene, index: number, count: number) {
  return matrix(count, variables() + 1, (i, variable) => {
    const row = L.ROWS + i * L.ROW;
    if (variable === variables()) return heap[row + problem.width - 1];
    if (variable >= window.count * N) return heap[row + L.BORDER + variable - window.count * N];
    const side = Math.floor(variable / N) - index + 1;
    return side === 0 || side === 1 ? heap[row + side * L.NEXT + (variable % N)] : 0;
  });
}

/** The panels as one symmetric matrix, and their last column. Blocks that the panels do not hold read as zero. */
export function readPanels({ heap, problem, window, variables }: Scene) {
  const blockOf = (variable: number) => Math.min(window.count, Math.floor(variable / N));
  const rowOf = (variable: number) =>
    problem.panel(blockOf(variable)) + (variable - N * blockOf(variable)) * problem.width;
  const upper = (i: number, j: number) => {
    const [apart, offset] = [blockOf(j) - blockOf(i), j - N * blockOf(j)];
    if (blockOf(j) === window.count) return heap[rowOf(i) + L.BORDER + offset];
    return apart < 2 ? heap[rowOf(i) + apart * L.NEXT + offset] : 0;
  };
  return {
    matrix: matrix(variables(), variables(), (i, j) => upper(Math.min(i, j), Math.max(i, j))),
    gradient: range(variables()).map((variable) => heap[rowOf(variable) + problem.width - 1]),
    isHeld: (i: number, j: number) =>
      Math.abs(blockOf(i) - blockOf(j)) < 2 || Math.max(blockOf(i), blockOf(j)) === window.count,
  };
}

/** The prior's matrix without its padding: the state, the calibration, and last the constant. */
export function readPrior({ heap, problem, window }: Scene) {
  const size = L.BLOCK + problem.borderWidth;
  const used = [...range(N), ...range(problem.shape.calibrations, L.BLOCK), size - 1];
  return used.map((i) => used.map((j) => heap[window.address + L.PRIOR_MATRIX + i * size + j]));
}

/** Each factor of an interval, as a function that returns its rows. */
export function factorsOf(scene: Scene, index: number) {
  const { core, heap, window } = scene;
  const count = heap[window.interval(index) + L.RANGE_COUNT];
  const rowsOf = (rows: number, write: () => void) => () => (write(), readRows(scene, index, rows));
  return {
    motion: rowsOf(9, () => window.measureMotion(index)),
    ...(heap[L.LEVEL_WEIGHT] && {
      level: rowsOf(3, () => core.functions.levelFactor(core.handle, window.state(index), true)),
    }),
    displacement: rowsOf(6, () => window.measureDisplacement(index, 0, true)),
    plainDisplacement: rowsOf(6, () => window.measureDisplacement(index, 1, true)),
    ranges: () =>
      range(Math.ceil(count / L.MAX_ROWS)).flatMap((batch) => {
        const rows = Math.min(L.MAX_ROWS, count - batch * L.MAX_ROWS);
        return rowsOf(rows, () => window.measureRanges(index, batch * L.MAX_ROWS, rows, true))();
      }),
  };
}
