import { SIDE } from "../../ts/estimator/covariance";
import { Bound } from "../../ts/estimator/integrity/bound";
import { considerErrors, describeErrors } from "../../ts/estimator/output/consider";
import { Separations } from "../../ts/graph/separations";
import { createRandom } from "../../ts/simulation/world/random";
import { expectWithin, times } from "../noise/numerics";
import { ANGLE_SIGMA, createMixture, SPEED_SIGMA } from "./components";

function publish({ rig, mixture }, isLockedOut = false) {
  const state = { ...rig.motion.stateOf(mixture.leader.window, 0), position: mixture.position };
  const covariance = new Float64Array(SIDE ** 2);
  const separations = new Separations(rig.problem, []);
  describeErrors(covariance, new Bound(rig.problem), state, rig, { mixture, isLockedOut, separations });
  return { position: state.position, entry: (i, j = i) => covariance[i * SIDE + j] };
}

test("the published covariance is the second moment of samples from the mixture", async () => {
  const components = [
    { share: 0.6, position: [1, 2, 1], yaw: 0, velocity: [0, 0, 0], sigmas: [0.2, 0.3, 0.5] },
    { share: 0.3, position: [1.5, 2, 5], yaw: 0, velocity: [0, 0, -1], sigmas: [0.4, 0.1, 1] },
    { share: 0.1, position: [0, 3, 1], yaw: 1, velocity: [0.5, 0, 0], sigmas: [0.3, 0.3, 0.3] },
  ];
  const scene = await createMixture();
  for (const component of components) scene.add({ ...component, logOddsAgainst: -Math.log(component.share) });
  const published = publish(scene);

  const random = createRandom(1, "mixture");
  const errors = components.flatMap(({ share, position, yaw, velocity, sigmas }) =>
    times(Math.round(50_000 * share), () => [
      ...times(3, (i) => position[i] + sigmas[i] * random.gaussian() - published.position[i]),
      ...[0, 0, yaw].map((angle) => angle + ANGLE_SIGMA * random.gaussian()),
      ...velocity.map((speed) => speed + SPEED_SIGMA * random.gaussian()),
    ]),
  );
  const moment = (i, j) => errors.reduce((total, error) => total + error[i] * error[j], 0) / errors.length;
  for (let i = 0; i < 9; i++) {
    for (let j = 0; j < 9; j++)
      expect(Math.abs(published.entry(i, j) - moment(i, j))).toBeLessThan(
        0.025 * Math.sqrt(moment(i, i) * moment(j, j)),
      );
  }
});

test("a lone component's is its own, with the misfits' mean square during a lock-out", async () => {
  const scene = await createMixture();
  scene.add({ sigmas: [0.1, 0.2, 0.3] });
  for (const residual of [0, 4, 0, -4]) scene.rig.references[0].site.noteFit(residual, 0.1, 0);
  [0.01, 0.04, 0.09].forEach((variance, axis) => {
    expect(publish(scene).entry(axis)).toBeCloseTo(variance, 9);
    expect(publish(scene, true).entry(axis)).toBeCloseTo(variance + 8, 9);
  });
});

test("an error that lasts is carried into the position by its gain", async () => {
  const { rig, add, measure } = await createMixture();
  const { window } = add({ sigmas: [1, 1, 1000] });
  const bias = rig.problem.blocks.active.find(({ spec }) => spec.key === "ranges.bias");
  measure(
    [
      ["position", 2, 1],
      [bias, 0, 3],
    ],
    0,
    0.1,
  );
  const considered = (variance) => {
    const out = new Float64Array(SIDE ** 2);
    const sensors = [{ visitLastingErrors: (_, visit) => visit(bias, variance) }];
    considerErrors(out, { learner: rig.learner, motion: rig.motion, sensors }, window, window.covariance);
    return out[2 * SIDE + 2];
  };
  expectWithin(considered(4), 0.1 ** 2 + 3 ** 2 * 4, 1e-4);
  expect(considered(1e-6)).toBe(window.covariance.varianceOf("position", 2));
});
