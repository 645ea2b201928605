// Solves one run of a flight at once, starting from what the live pass made of it.
import { isUsable, type Window } from "../../core/window";
import { log } from "../../geometry/quaternion";
import { scale, type Vector3 } from "../../geometry/vector";
import { TUNING } from "../../sensing/tuning";
import { gatherCovariance, positionSigma, SIDE } from "../covariance";
import type { Engine } from "../engine";
import { forgetPrior } from "../hypotheses/startup";
import { STANDING } from "../hypotheses/sweep";
import { phaseOf } from "../output/condition";
import { addSlowError } from "../output/doubt";
import { bodyState } from "../output/state";
import type { Rig } from "../rig";
import type { Estimate } from "../types";
import type { Run } from "./archive";
import { Crossings } from "./crossings";

const ITERATIONS = 30;
const CROSSING_PASSES = 3;

/** Undefined if the solve fails. */
export function smoothRun(engine: Engine, run: Run, resets: number): Estimate[] | undefined {
  const { rig, tracker } = engine;
  const window = assemble(engine, run);
  const solve = (): boolean => isUsable(window.solve(ITERATIONS, TUNING.costTolerance));
  if (!solve()) return undefined;
  const { plane } = tracker.sides;
  if (plane && rig.settings.hypotheses) {
    const { side } = rig.settings.start;
    const crossings = new Crossings(rig, run.nodes, window, tracker.sides, plane);
    for (let pass = 0; pass < CROSSING_PASSES && crossings.improve(side ? (side === "above" ? 1 : -1) : 0); pass++) {
      if (!solve()) return undefined;
    }
  }
  if (!solve()) return undefined;
  window.invert();

  // Where nothing told the sides apart, the lower cost is chance.
  const mayBeMirrored = engine.publisher.status.side === "undecided" && tracker.sides.usual === 0;
  const covariance = new Float64Array(SIDE ** 2);
  const estimates: Estimate[] = [];
  window.walkBack(0, (index, nodeCovariance) => {
    const state = rig.motion.stateOf(window, index);
    gatherCovariance(nodeCovariance, rig.motion.propagator, covariance);
    addSlowError(covariance, state.position, rig.site.anchors, rig.locators[0].noise.slowVariance);
    const body = bodyState(rig, state, bodyRate(rig, window, index), covariance);
    estimates.push({
      time: run.origin + (run.firstStep + index) * rig.stepSeconds,
      ...body,
      continuous: { position: [...body.position], orientation: { ...body.orientation } },
      worldFromContinuous: { position: [0, 0, 0], orientation: { w: 1, x: 0, y: 0, z: 0 } },
      phase: phaseOf(positionSigma(covariance), mayBeMirrored),
      resets,
    });
  });
  return estimates.reverse();
}

function assemble({ rig, tracker }: Engine, run: Run): Window {
  const steps = tracker.solves.done;
  const window = run.nodes.toWindow();
  forgetPrior(window, rig);
  run.leader.belief.impose(window);
  const slowShare = rig.locators[0].noise.slowSeconds / (steps * rig.stepSeconds);
  run.leader.belief.insist(window, window.count * rig.stepSeconds, slowShare);
  if (run.leader.startedOnGround) window.prior.believe([["position", 2, 1]], STANDING.height, STANDING.sigma ** -2);
  return window;
}

/** The mean over the interval that ends at a state, or over the first. */
function bodyRate({ motion, stepSeconds }: Rig, window: Window, index: number): Vector3 {
  const turn = motion.propagator?.turnOver(window.interval(Math.max(1, index)));
  return turn ? scale(log(turn), 1 / stepSeconds) : [0, 0, 0];
}
