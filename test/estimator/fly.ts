import { createEstimator } from "../../ts/estimator/create";
import { conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { distance, subtract } from "../../ts/geometry/vector";
import { feed } from "../../ts/simulation/simulate";

/** Runs a simulated flight, and keeps all that the estimator published. */
export async function fly(simulation, faults = [], { config = {}, options = {} } = {}) {
  const estimator = await createEstimator({ ...simulation.config, ...config }, options);
  const [estimates, statuses, resets] = [[], [], []];
  estimator.on("estimate", (estimate) => estimates.push(estimate));
  estimator.on("status", (status) => statuses.push({ ...status, after: estimates.at(-1)?.time ?? -Infinity }));
  estimator.on("reset", (reset) => resets.push(reset));
  feed(estimator, simulation.samples(...faults));
  const during = (from = 0, to = Infinity) => estimates.filter(({ time }) => time >= from && time <= to);
  const error = (estimate) => distance(estimate.position, simulation.truth(estimate.time).position);
  const rmse = (from = 3, to = Infinity) => rms(during(from, to).map(error));
  /** The worst axis's error, in its own sigmas. */
  const sigmasOff = ({ time, position, covariance }) =>
    Math.max(
      ...simulation
        .truth(time)
        .position.map((truth, i) => Math.abs(position[i] - truth) / Math.sqrt(covariance[16 * i])),
    );
  const isMisled = ({ time, position, orientation, protection }) => {
    const truth = simulation.truth(time);
    const [x, y, z] = subtract(position, truth.position);
    const turn = log(multiply(truth.orientation, conjugate(orientation)))[2];
    return (
      Math.hypot(x, y) > protection.horizontal ||
      Math.abs(z) > protection.vertical ||
      Math.abs(turn) > protection.heading
    );
  };
  return { estimator, isMisled, status: estimator.status, estimates, statuses, resets, during, error, rmse, sigmasOff };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

export function isFiniteEstimate({
  time,
  position,
  orientation,
  velocity,
  gyroBias,
  accelBias,
  covariance,
  continuous,
}) {
  const lists = [[time], position, Object.values(orientation), velocity, gyroBias, accelBias, covariance];
  return [...lists, continuous.position].every((list) => list.every(Number.isFinite));
}
