// A Gaussian sum whose components are windows of one node, each with a mean and sigmas that the test gives.
import { Mixture } from "../../ts/estimator/mixture/mixture";
import { Rig } from "../../ts/estimator/rig";
import { parseConfig } from "../../ts/estimator/settings";
import { fromYaw } from "../../ts/geometry/quaternion";
import { loadCore } from "../../ts/graph/core";

export const CEILING = 3;
export const [SPEED_SIGMA, ANGLE_SIGMA] = [0.3, 0.1];
const anchors = { a: [0, 0, CEILING], b: [9, 0, CEILING], c: [0, 9, CEILING], d: [9, 9, CEILING] };

export async function createMixture(config = {}) {
  const rig = new Rig(await loadCore(), parseConfig({ anchors, antennas: { tag: [0, 0, 0] }, ...config }));
  const mixture = new Mixture(rig);

  function add({ position = [0, 0, 0], velocity = [0, 0, 0], yaw = 0, sigmas = [1, 1, 1], logOddsAgainst = 0 }) {
    let added;
    mixture.add((hypothesis) => {
      const { window } = (added = hypothesis);
      window.begin({ position, velocity, orientation: fromYaw(yaw) });
      const prior = window.editPrior();
      prior.clear(window.node(0));
      prior.hold("position", sigmas);
      prior.hold("velocity", Array(3).fill(SPEED_SIGMA));
      prior.hold("attitude", Array(3).fill(ANGLE_SIGMA));
      for (const block of rig.problem.blocks.active) prior.hold(block, block.priorIn(window).sigmas);
      hypothesis.logOddsAgainst = logOddsAgainst;
      return hypothesis.solve(5);
    });
    return added;
  }

  /** Gives every component a measurement of a sum of unknowns. */
  function measure(combination, value, sigma) {
    mixture.forEach((hypothesis) => {
      hypothesis.window.editPrior().believe(combination, value, 1 / sigma ** 2);
      return hypothesis.solve(5);
    });
  }

  /** By their places in a list, as a failure would print whole windows. */
  const aliveOf = (...hypotheses) => mixture.alive.map((one) => hypotheses.indexOf(one));
  return { rig, mixture, add, measure, aliveOf };
}
