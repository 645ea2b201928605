// What the leader's own covariance leaves out: its rivals, errors that last, and measurements that contradict it.
import { conjugate, log, multiply } from "../../geometry/quaternion";
import { subtract, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Covariance } from "../../graph/covariance";
import type { Window } from "../../graph/window";
import type { InertialState } from "../../sensors/contract/sensor";
import { addError, allowForTime, gatherCovariance, ORDER, SIDE } from "../covariance";
import type { Bound } from "../integrity/bound";
import { spreadOf } from "../integrity/protection";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";

const own = new Float64Array(SIDE * SIDE);
const error = Array<number>(6).fill(NaN);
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
  const total = mixture.alive.reduce((sum, hypothesis) => sum + mixture.oddsOf(hypothesis), 0);
  const out = mixture.alive.length > 1 ? own : covariance;
  covariance.fill(0);
  bound.clear();
  mixture.alive.forEach((hypothesis, rank) => {
    const { window } = hypothesis;
    gatherCovariance(window.covariance, rig.motion.propagator, out);
    addLastingErrors(out, rig, window, window.covariance);
    addFrameErrors(out, rig, state);
    allowForTime(out, state.velocity, timeSigma);
    if (tracker.isLockedOut) addMisfit(out, rig);
    const apart = out === own ? difference(rig.motion.stateOf(window, window.last), state) : NOWHERE;
    const offset = [apart[0], apart[1], apart[2], apart[ORDER.attitude + 2]];
    const spread = spreadOf(out);
    // The height prior steers the pose, but is no proof.
    bound.addSound(rank === 0 ? "noise" : "rival", Math.exp(-mixture.leadOver(hypothesis)), offset, spread);
    if (rank === 0) bound.addFaults(tracker.separations, offset, spread);
    if (out !== own) return;
    const share = mixture.oddsOf(hypothesis) / total;
    for (let i = 0; i < SIDE; i++) {
      for (let j = 0; j < SIDE; j++) covariance[i * SIDE + j] += share * (own[i * SIDE + j] + apart[i] * apart[j]);
    }
  });
}

function addMisfit(covariance: Float64Array, { references }: Rig): void {
  const misfits = references.filter(({ consistency: one }) => one.isContradicted || one.isSetAside);
  const variance = Math.max(0, ...misfits.map(({ consistency }) => consistency.misfitVariance));
  for (let axis = 0; axis < 3; axis++) covariance[(ORDER.position + axis) * (SIDE + 1)] += variance;
}

export function addFrameErrors(covariance: Float64Array, { references }: Rig, state: InertialState): void {
  for (const reference of references) reference.frameErrors?.(state).forEach((error) => addError(covariance, error));
}

/** Visits each calibration that may be off by more than the window says, with its own variance and the excess. */
function visitExcesses(
  { learner, sensors }: Rig,
  window: Window,
  covariance: Covariance,
  lastingShare: number,
  visit: (block: Block, own: number, excess: number) => void,
): void {
  const weigh = (block: Block, variance: number): void => {
    const own = covariance.variance(block);
    if (variance > own) visit(block, own, variance - own);
  };
  learner.visitCalibrations(window, weigh);
  for (const sensor of sensors)
    sensor.visitLastingErrors?.(window, (block, variance) => weigh(block, lastingShare * variance));
}

/** Adds what the pose would be off by, were each calibration off by as much as it may be for all that the window says. */
export function addLastingErrors(
  out: Float64Array,
  rig: Rig,
  window: Window,
  covariance: Covariance,
  lastingShare = 1,
  index = window.last,
): void {
  visitExcesses(rig, window, covariance, lastingShare, (block, own, excess) => {
    covariance.poseWith(block, Math.sqrt(excess) / own, error);
    addError(out, error);
  });
  for (const sensor of rig.sensors)
    sensor.unmodelledErrors?.(window.position(index)).forEach((one) => addError(out, one));
}

/** The same for one part of a block, as a variance. */
export function lastingVariance(rig: Rig, window: Window, of: Block, part: number): number {
  let sum = 0;
  visitExcesses(rig, window, window.covariance, 1, (block, own, excess) => {
    sum += (window.covariance.entry(of, part, block, 0) / own) ** 2 * excess;
  });
  return sum;
}

function difference(a: InertialState, b: InertialState): number[] {
  const turn = log(multiply(a.orientation, conjugate(b.orientation)));
  const apart = (part: Exclude<keyof InertialState, "orientation">): Vector3 => subtract(a[part], b[part]);
  return [...apart("position"), ...turn, ...apart("velocity"), ...apart("gyroBias"), ...apart("accelBias")];
}
