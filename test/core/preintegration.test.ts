import * as L from "../../wasm/layout";
import { readQuaternion, readVector } from "../../ts/core/memory";
import { angleBetween, conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { add, distance, scale } from "../../ts/geometry/vector";
import { createRandom } from "../../ts/world/random";
import { centralDifferences, expectRowsClose, expectSymmetricClose, matrix, range, times, transpose } from "./dense";
import { readImu, tumble } from "./motion";
import { BACKENDS, buildScene, STEP } from "./scene";

const BIASES = [0.02, -0.01, 0.03, 0.2, -0.1, 0.15];
const IDENTITY = matrix(9, 9, (i, j) => +(i === j));

const biased = (samples) =>
  samples.map(({ time, gyro, accel }) => ({ time, gyro: add(gyro, BIASES), accel: add(accel, BIASES.slice(3)) }));

/** Returns a function that gives an interval's nine sums, with the rotation taken from where it is now. */
function sumsOf(heap, interval) {
  const start = conjugate(readQuaternion(heap, interval + L.DELTA_ROTATION));
  return () => [
    ...log(multiply(readQuaternion(heap, interval + L.DELTA_ROTATION), start)),
    ...readVector(heap, interval + L.DELTA_VELOCITY),
    ...readVector(heap, interval + L.DELTA_POSITION),
  ];
}

describe.each(BACKENDS)("preintegration on %s", (backend) => {
  /** How far the state predicted over one interval is from the truth: attitude, velocity and position. */
  async function predictionErrors(steps, integratedWith) {
    const { heap, window, integrate } = await buildScene(backend, { spin: 3 });
    const interval = window.interval(1);
    integrate(interval, biased(readImu(0, STEP, steps, 3)), integratedWith);
    heap.set(BIASES, window.state(0) + L.GYRO_BIAS);
    window.count = 1;
    window.append(interval);
    const truth = tumble(STEP, 3);
    return [
      angleBetween(window.orientation(1), truth.orientation),
      distance(readVector(heap, window.state(1) + L.VELOCITY), truth.velocity),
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
    const [attitude, velocity, position] = await predictionErrors(200, [0, 0, 0, 0, 0, 0]);
    expect(attitude).toBeLessThan(1e-6);
    expect(velocity).toBeLessThan(1e-4);
    expect(position).toBeLessThan(4e-6);
  });

  test("the bias Jacobian matches central differences", async () => {
    const { heap, window, integrate } = await buildScene(backend);
    const [interval, samples] = [window.interval(1), readImu(0, STEP, 40, 3)];
    integrate(interval, samples, BIASES);
    const analytic = matrix(9, 6, (i, j) => heap[interval + L.BIAS_JACOBIAN + 6 * i + j]);
    const sums = sumsOf(heap, interval);
    const numeric = centralDifferences(6, (column, step) => {
      integrate(interval, samples, BIASES.with(column, BIASES[column] + step));
      return sums();
    });
    expectRowsClose(analytic, numeric, 1e-4);
  });

  test.each([20, 1])("the whitener of %i samples whitens a Monte Carlo of the noise", async (steps) => {
    const [trials, fineSteps, gyroNoise, accelNoise] = [1500, 40, 0.1, 0.05];
    const { heap, window, integrate } = await buildScene(backend);
    const interval = window.interval(1);
    // With one sample the gyro's noise is lumped at its two ends, which holds while the accelerometer's dominates.
    [heap[L.GYRO_NOISE], heap[L.ACCEL_NOISE]] = [steps > 1 ? gyroNoise : gyroNoise / 10, accelNoise];
    integrate(interval, readImu(0, STEP, steps));
    const whitener = matrix(9, 9, (i, j) => heap[interval + L.WHITENER + 9 * i + j]);

    const clean = readImu(0, STEP, fineSteps);
    integrate(interval, clean);
    const sums = sumsOf(heap, interval);
    const mean = sums();
    const random = createRandom(steps, "noise");
    const errors = range(trials).map(() => {
      const noisy = clean.map(({ time, gyro, accel }, i) => {
        // The first and last samples each stand for half as long.
        const rootRate = Math.sqrt(((i % fineSteps ? 1 : 2) * fineSteps) / STEP);
        const noise = (density) => scale(random.vector(heap[density]), rootRate);
        return { time, gyro: add(gyro, noise(L.GYRO_NOISE)), accel: add(accel, noise(L.ACCEL_NOISE)) };
      });
      integrate(interval, noisy);
      return sums().map((value, i) => (value - mean[i]) / Math.sqrt(trials));
    });
    const whitened = times(whitener, transpose(errors));
    expectSymmetricClose(times(whitened, transpose(whitened)), IDENTITY, 4 * Math.sqrt(2 / trials));
  });
});
