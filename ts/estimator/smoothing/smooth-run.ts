// Solves one run of a flight at once, starting from what the live pass made of it.
import { COST_TOLERANCE } from "../../config/tuning";
import { conjugate, log, multiply } from "../../geometry/quaternion";
import { add, scale, subtract, type Vector3 } from "../../geometry/vector";
import { windowUpTo } from "../../graph/archive";
import { Separations } from "../../graph/separations";
import { isUsable, type Window } from "../../graph/window";
import { addError, SIDE } from "../covariance";
import { Bound } from "../integrity/bound";
import { spreadOf, validity, widened } from "../integrity/protection";
import { holdOldest } from "../mixture/seed";
import { needsOfBounds, phaseOf } from "../output/condition";
import { addFrameErrors, considerErrors } from "../output/consider";
import { bodyState } from "../output/state";
import type { Rig } from "../rig";
import type { Estimate } from "../types";
import type { Run } from "./archive";
import { PackedStates } from "./packed";

const ITERATIONS = 30;
const HERE = [0, 0, 0, 0];
/** Of the live variance of an error that lasts: a smoothed state has data on both sides of it. */
const LASTING_SHARE = 0.5;

/** Undefined if the solve fails. */
export function smoothRun(rig: Rig, run: Run): PackedStates | undefined {
  const window = windowUpTo(rig.problem, run.newest);
  window.learned.set(run.learned);
  // All of it is linearised at once, so no part of it lags behind.
  rig.problem.isAdrift = rig.problem.isTiltLoose = false;
  // What is remembered of a block is from later in the flight than its start.
  for (const block of rig.problem.blocks.active) block.memory = undefined;
  holdOldest(window, run.guess);
  const live = window.orientation(window.last);
  if (!isUsable(window.solve(ITERATIONS, COST_TOLERANCE)) || !window.invert()) return undefined;
  // At the end both have had the same data. If they differ there, the heading rests on where it was linearised.
  const turned = [0, 0, 0, 0, 0, log(multiply(live, conjugate(window.orientation(window.last))))[2]];

  const covariance = new Float64Array(SIDE ** 2);
  const bound = new Bound(rig.problem);
  const separations = new Separations(rig.problem, rig.faultModes);
  const isUnplaced = Boolean(run.mirror) || (rig.canLocate && rig.frame !== "world");
  const states = new PackedStates(window.count);
  window.walkBack(0, (index, nodeCovariance) => {
    const state = rig.motion.stateOf(window, index);
    state.position = add(state.position, rig.travelSince(window, nodeCovariance, index));
    considerErrors(covariance, rig, window, nodeCovariance, LASTING_SHARE, index);
    addFrameErrors(covariance, rig, state);
    addError(covariance, turned);
    const body = bodyState(rig, state, bodyRate(rig, window, index), covariance);
    const spread = spreadOf(covariance);
    bound.clear();
    bound.addSound("noise", 1, HERE, spread);
    separations.separate(window, nodeCovariance, index);
    bound.addFaults(separations, HERE, spread);
    if (run.mirror)
      bound.addSound("rival", 1, [...subtract(run.mirror.reflectPoint(state.position), state.position), 0], spread);
    const protection = widened(bound.levels, covariance, body.covariance);
    const hasNeeds = isUnplaced || needsOfBounds(rig, covariance, protection).length > 0;
    states.set(index, { ...body, protection, phase: phaseOf(rig, covariance, hasNeeds) });
  });
  return states;
}

export function estimateAt(rig: Rig, run: Run, states: PackedStates, index: number, resets: number): Estimate {
  const { protection, phase, ...body } = states.get(index);
  return {
    time: run.origin + (run.firstStep + index) * rig.stepSeconds,
    ...body,
    ...rig.placeOnEarth(body.position),
    protection,
    valid: validity(protection, rig.settings.alertLimit),
    continuous: { position: [...body.position], orientation: { ...body.orientation } },
    worldFromContinuous: { position: [0, 0, 0], orientation: { w: 1, x: 0, y: 0, z: 0 } },
    phase,
    resets,
  };
}

/** The mean over the interval that ends at a state, or over the first. */
function bodyRate({ motion, stepSeconds }: Rig, window: Window, index: number): Vector3 {
  const turn = motion.propagator?.turnOver(window.interval(Math.max(1, index)));
  return turn ? scale(log(turn), 1 / stepSeconds) : [0, 0, 0];
}
