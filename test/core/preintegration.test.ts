import { angleBetween, conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { add, distance, scale } from "../../ts/geometry/vector";
import { predictByImu } from "../../ts/graph/inertial";
import { createRandom } from "../../ts/simulation/world/random";
import { BIAS_JACOBIAN, WHITENER } from "../../wasm/factors/imu";
import * as L from "../../wasm/layout";
import { centralDifferences, expectRowsClose, expectSymmetricClose, matrix, range, times, transpose } from "./dense";
import { integrator, readImu, STEP, tumble } from "./motion";
import { BACKENDS, buildScene } from "./scene";

const BIASES = [0.02, -0.01, 0.03, 0.2, -0.1, 0.15];
const NO_BIASES = [0, 0, 0, 0, 0, 0];
const IDENTITY = matrix(9, 9, (i, j) => +(i === j));

const biased = (samples) =>
  samples.map(({ time, gyro, accel }) => ({ time, gyro: add(gyro, BIASES), accel: add(accel, BIASES.slice(3)) }));

/** Returns a function that gives a record's nine sums, with the rotation taken from where it is now. */
function sumsOf(lane, record) {
  const start = conjugate(lane.quaternion(record, "DELTA_ROTATION"));
  return () => [
    ...log(multiply(lane.quaternion(record, "DELTA_ROTATION"), start)),
    ...lane.vector(record, "DELTA_VELOCITY"),
    ...lane.vector(record, "DELTA_POSITION"),
  ];
}

describe.each(BACKENDS)("preintegration on %s", (backend) => {
  /** One interval's record, whose biases are the six slots, and a function that sums samples into it. */
  async function imuRecord(spin = 1) {
    const { core, window, factors } = await buildScene(backend, { records: { imu: 1 }, slots: 6, spin });
    const [{ lane, record }] = factors(1);
    lane.bind(record, "GYRO_BIAS", { slots: [0, 1, 2] });
    lane.bind(record, "ACCEL_BIAS", { slots: [3, 4, 5] });
    lane.bind(record, "FAULT", { slots: Array(3).fill(L.NO_SLOT) });
    const sumInto = integrator(core);
    function integrate(samples, biases = NO_BIASES, ...noises) {
      lane.setVector(record, "SUMMED_GYRO_BIAS", biases.slice(0, 3));
      lane.setVector(record, "SUMMED_ACCEL_BIAS", biases.slice(3));
      sumInto(record, samples, ...noises);
    }
    return { heap: core.heap, window, lane, record, integrate };
  }

  /** How far the state predicted over one interval is from the truth: attitude, velocity and position. */
  async function predictionErrors(steps, integratedWith) {
    const { heap, window, record, integrate } = await imuRecord(3);
    const interval = window.interval(1);
    integrate(biased(readImu(0, STEP, steps, 3)), integratedWith);
    heap.set(BIASES, window.node(0) + L.VALUES);
    window.count = 1;
    window.append(interval);
    predictByImu(window, record);
    const truth = tumble(STEP, 3);
    return [
      angleBetween(window.orientation(1), truth.orientation),
      distance(window.velocity(1), truth.velocity),
      distance(window.position(1), truth.position),
    ];
  }

  test("predicts analytic motion, with an error of second order in the sample's length", async () => {
    const [coarse, fine] = [await predictionErrors(20, BIASES), await predictionErrors(40, BIASES)];
    coarse.forEach((error, i) => {
      expect(error).toBeLessThan(2e-5);
      expect(error / fine[i]).toBeCloseTo(4, 1);
    });
  });

  test("corrects for a change of bias without the samples", async () => {
    // Uncorrected, these biases leave 4e-3 rad, 3e-2 m/s and 1e-3 m.
    const [attitude, velocity, position] = await predictionErrors(200, NO_BIASES);
    expect(attitude).toBeLessThan(1e-6);
    expect(velocity).toBeLessThan(1e-4);
    expect(position).toBeLessThan(4e-6);
  });

  test("the bias Jacobian matches central differences", async () => {
    const { heap, lane, record, integrate } = await imuRecord();
    const samples = readImu(0, STEP, 40, 3);
    integrate(samples, BIASES);
    const analytic = matrix(9, 6, (i, j) => heap[record + BIAS_JACOBIAN + 6 * i + j]);
    const sums = sumsOf(lane, record);
    const numeric = centralDifferences(6, (column, step) => {
      integrate(samples, BIASES.with(column, BIASES[column] + step));
      return sums();
    });
    expectRowsClose(analytic, numeric, 1e-4);
  });

  test.each([20, 1])("the whitener of %i samples whitens a Monte Carlo of the noise", async (steps) => {
    const [trials, fineSteps] = [1500, 40];
    const { heap, lane, record, integrate } = await imuRecord();
    // With one sample the gyro's noise is lumped at its two ends, which holds while the accelerometer's dominates.
    const [gyroNoise, accelNoise] = [steps > 1 ? 0.1 : 0.01, 0.05];
    integrate(readImu(0, STEP, steps), NO_BIASES, gyroNoise, accelNoise);
    const whitener = matrix(9, 9, (i, j) => heap[record + WHITENER + 9 * i + j]);

    const clean = readImu(0, STEP, fineSteps);
    integrate(clean);
    const sums = sumsOf(lane, record);
    const mean = sums();
    const random = createRandom(steps, "noise");
    const errors = range(trials).map(() => {
      const noisy = clean.map(({ time, gyro, accel }, i) => {
        // The first and last samples each stand for half as long.
        const rootRate = Math.sqrt(((i % fineSteps ? 1 : 2) * fineSteps) / STEP);
        const noise = (density) => scale(random.vector(density), rootRate);
        return { time, gyro: add(gyro, noise(gyroNoise)), accel: add(accel, noise(accelNoise)) };
      });
      integrate(noisy);
      return sums().map((value, i) => (value - mean[i]) / Math.sqrt(trials));
    });
    const whitened = times(whitener, transpose(errors));
    expectSymmetricClose(times(whitened, transpose(whitened)), IDENTITY, 4 * Math.sqrt(2 / trials));
  });
});
