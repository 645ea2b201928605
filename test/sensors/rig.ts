// A simulated flight with no radios, and samples of the other kinds that are made from its truth.
import { createEstimator } from "../../ts/estimator/create";
import { deliver } from "../../ts/estimator/sample";
import { conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { add, distance } from "../../ts/geometry/vector";
import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { rms } from "../estimator/fly";

export function bareFlight(name = "room", overrides = {}) {
  const simulation = simulate(name, { duration: 40, ...overrides });
  const { imu, odometry, planar } = simulation.config;
  const all = [...simulation.samples()];
  const random = createRandom(simulation.scenario.seed, "bare");
  const each = (rate, make) =>
    Array.from({ length: simulation.scenario.duration * rate }, (_, tick) => {
      const time = (tick + 0.3) / rate;
      return { time, ...make(simulation.truth(time), time) };
    });
  return {
    ...simulation,
    random,
    each,
    keys: { imu, odometry, ...(planar && { planar }) },
    of: (...types) => all.filter(({ type }) => types.includes(type)),
    fixes: (rate, sigma = 0.1, change = () => ({})) =>
      each(rate, (truth, time) => {
        const fix = { type: "fix", source: "tags", position: add(truth.position, random.vector(sigma)) };
        return { ...fix, ...change(fix, time, truth) };
      }),

    /** A sample comes at its `arrival`, if it has one. One with a `call` is a call of the estimator. */
    async fly(config, samples, options = {}, create = createEstimator) {
      const estimator = await create(config, options);
      const [estimates, statuses, resets] = [[], [], []];
      estimator.on("estimate", (estimate) => estimates.push(estimate));
      estimator.on("status", (status) => statuses.push(status));
      estimator.on("reset", (reset) => resets.push(reset));
      for (const sample of samples.flat().sort((a, b) => (a.arrival ?? a.time) - (b.arrival ?? b.time))) {
        if (sample.call) sample.call(estimator);
        else if (sample.name) estimator.add(sample.name, sample);
        else deliver(estimator, sample);
      }
      estimator.flush();
      const during = (from, to = Infinity) => estimates.filter(({ time }) => time >= from && time <= to);
      const error = ({ time, position }) => distance(position, simulation.truth(time).position);
      const turn = ({ time, orientation }) =>
        Math.abs(log(multiply(orientation, conjugate(simulation.truth(time).orientation)))[2]);
      const rmse = (from = 10, to = Infinity) => rms(during(from, to).map(error));
      return { estimator, status: estimator.status, estimates, statuses, resets, during, error, turn, rmse };
    },
  };
}
