// What the leader's own covariance leaves out: its rivals, errors that last, and measurements that contradict it.
import { TUNING } from "../../config/tuning";
import { conjugate, log, multiply } from "../../geometry/quaternion";
import { subtract, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Covariance } from "../../graph/covariance";
import type { Window } from "../../graph/window";
import type { InertialState } from "../../sensors/contract/sensor";
import { addError, allowForTime, ORDER, SIDE } from "../covariance";
import type { Bound } from "../integrity/bound";
import { spreadOf } from "../integrity/protection";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";

const own = new Float64Array(SIDE * SIDE);
const NOWHERE = Array<number>(SIDE).fill(0);

/** Writes the mixture's second moment about `state`, and gives `bound` its parts. The time may be off by `timeSigma`. */
export function describeErrors(
  covariance: Float64Array,
  bound: Bound,
  state: InertialState,
  rig: Rig,
  tracker: Tracker,
  timeSigma = 0,
): void {
  const { mixture } = tracker;
  const { shares } = mixture;
  const out = mixture.alive.length > 1 ? own : covariance;
  if (out === own) covariance.fill(0);
  bound.clear();
  mixture.alive.forEach((hypothesis, rank) => {
    const { window } = hypothesis;
    considerErrors(out, rig, window, window.covariance);
    addFrameErrors(out, rig, state);
    allowForTime(out, state.velocity, timeSigma);
    if (tracker.isLockedOut) addMisfit(out, rig);
    const apart = out === own ? difference(rig.motion.stateOf(window, window.last), state) : NOWHERE;
    const offset = [apart[0], apart[1], apart[2], apart[ORDER.attitude + 2]];
    const spread = spreadOf(out);
    // The height prior steers the pose, but is no proof.
    bound.addSound(rank === 0 ? "noise" : "rival", Math.exp(-mixture.leadOver(hypothesis)), offset, spread);
    if (rank === 0) bound.addFaults(tracker.separations, offset, spread);
    if (out === own) addMoment(covariance, shares[rank], apart);
  });
}

function addMoment(covariance: Float64Array, share: number, apart: number[]): void {
  for (let i = 0; i < SIDE; i++) {
    for (let j = 0; j < SIDE; j++) covariance[i * SIDE + j] += share * (own[i * SIDE + j] + apart[i] * apart[j]);
  }
}

function addMisfit(covariance: Float64Array, { references }: Rig): void {
  const misfits = references.filter(({ consistency: one }) => one.isContradicted || one.isSetAside);
  const variance = Math.max(0, ...misfits.map(({ consistency }) => consistency.misfitVariance));
  for (let axis = 0; axis < 3; axis++) covariance[(ORDER.position + axis) * (SIDE + 1)] += variance;
}

export function addFrameErrors(covariance: Float64Array, { references }: Rig, state: InertialState): void {
  for (const reference of references) reference.frameErrors?.(state).forEach((error) => addError(covariance, error));
}

/** Visits each calibration with the variance that it may have, whatever the window says. */
function visitLasting(
  { learner, sensors }: Rig,
  window: Window,
  lastingShare: number,
  visit: (block: Block, variance: number) => void,
): void {
  const visitShare = (block: Block, variance: number): void => visit(block, lastingShare * variance);
  learner.visitCalibrations(window, visit);
  for (let i = 0; i < sensors.length; i++) sensors[i].visitLastingErrors?.(window, visitShare);
}

/** Writes a node's own covariance, and what the pose would be off by were each calibration off by as much as it may be. */
export function considerErrors(
  out: Float64Array,
  rig: Rig,
  window: Window,
  covariance: Covariance,
  lastingShare = 1,
  index = window.last,
): void {
  const { propagator } = rig.motion;
  covariance.gatherPose(propagator?.gyroBias, propagator?.accelBias);
  visitLasting(rig, window, lastingShare, (block, variance) => covariance.addExcess(block, variance));
  covariance.readPose(out);
  // With no propagator there are no biases. They get their usual doubt, which keeps the matrix positive definite.
  for (let axis = 0; axis < 3 && !propagator; axis++) {
    out[(ORDER.gyroBias + axis) * (SIDE + 1)] = TUNING.gyroBiasSigma ** 2;
    out[(ORDER.accelBias + axis) * (SIDE + 1)] = TUNING.accelBiasSigma ** 2;
  }
  for (const sensor of rig.sensors)
    sensor.unmodelledErrors?.(window.position(index)).forEach((one) => addError(out, one));
}

/** What those calibrations add to the variance of one part of a block. */
export function lastingVariance(rig: Rig, window: Window, of: Block, part: number): number {
  let sum = 0;
  visitLasting(rig, window, 1, (block, variance) => {
    const own = window.covariance.variance(block);
    if (variance > own) sum += (window.covariance.entry(of, part, block, 0) / own) ** 2 * (variance - own);
  });
  return sum;
}

function difference(a: InertialState, b: InertialState): number[] {
  const turn = log(multiply(a.orientation, conjugate(b.orientation)));
  const apart = (part: Exclude<keyof InertialState, "orientation">): Vector3 => subtract(a[part], b[part]);
  return [...apart("position"), ...turn, ...apart("velocity"), ...apart("gyroBias"), ...apart("accelBias")];
}
