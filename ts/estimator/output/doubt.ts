// What a window's own covariance leaves out: its rivals, the ranges' slow errors, and ranges that contradict it.
import { conjugate, log, multiply, rotate } from "../../geometry/quaternion";
import { addScaled, AXES, norm, scale, solveNormal, subtract, type Vector3 } from "../../geometry/vector";
import type { InertialState } from "../../sensing/sensor";
import type { Radio } from "../../sensing/site";
import { gatherCovariance, ORDER, SIDE as N } from "../covariance";
import type { Bank } from "../hypotheses/bank";
import type { Hypothesis } from "../hypotheses/hypothesis";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";

/** Evidence summed over imperfect models is overconfident, so a rival's odds are taken to this root. */
const TEMPERING = 3;
/** The position follows three anchors' worth of a slow error, so the residuals show about one part in this many. */
const HIDDEN_SLOW_ERROR = 4;

/** Writes the leader's covariance, with all that it leaves out. */
export function publishedCovariance(
  covariance: Float64Array,
  state: InertialState,
  rig: Rig,
  tracker: Tracker,
  contenders: Hypothesis[],
): void {
  gatherCovariance(tracker.bank.alive[0].window.covariance, rig.motion.propagator, covariance);
  addRivals(covariance, state, tracker.bank, contenders);
  addSlowError(covariance, state.position, rig.site.anchors, rig.locators[0].noise.slowVariance);
  addHeadingVariance(covariance, tracker.heading.unseenVariance, rotate(state.orientation, tracker.sides.pivot));
  if (tracker.isLockedOut) addPositionVariance(covariance, rig.site.misfitVariance);
}

function addRivals(covariance: Float64Array, state: InertialState, bank: Bank, contenders: Hypothesis[]): void {
  const odds = contenders.map((rival) => Math.exp(-bank.leadOver(rival) / TEMPERING));
  const total = odds.reduce((sum, value) => sum + value, 1);
  contenders.forEach((rival, rank) => {
    const apart = difference(bank.rig.motion.stateOf(rival.window, rival.window.last), state);
    const share = odds[rank] / total;
    for (let i = 0; i < N; i++) for (let j = 0; j < N; j++) covariance[i * N + j] += share * apart[i] * apart[j];
  });
}

/** No number of ranges averages a slow error away: it moves the position as it would move a single fix. */
export function addSlowError(
  covariance: Float64Array,
  position: Vector3,
  anchors: Radio[],
  slowVariance: number,
): void {
  if (slowVariance === 0) return;
  const variance = HIDDEN_SLOW_ERROR * slowVariance;
  let rows = AXES.map((): Vector3 => [0, 0, 0]);
  for (const anchor of anchors) {
    const sight = subtract(position, anchor.position);
    const distance = norm(sight) + Math.sqrt(variance);
    // Across the line of sight the sphere's curve bounds the shift, even in the anchors' plane.
    const curve = Math.sqrt(variance) / distance;
    rows = rows.map((row, axis) => addScaled(addScaled(row, sight, sight[axis] / distance ** 2), AXES[axis], curve));
  }
  AXES.forEach((axis, i) => {
    const spread = scale(solveNormal(rows, axis), variance);
    for (let j = 0; j < 3; j++) covariance[(ORDER.position + i) * N + ORDER.position + j] += spread[j];
  });
}

/** A heading that is off swings the centre about the antenna, which lies `arm` from it in the world frame. */
function addHeadingVariance(covariance: Float64Array, variance: number, arm: Vector3): void {
  covariance[(ORDER.attitude + 2) * (N + 1)] += variance;
  for (const axis of [0, 1])
    covariance[(ORDER.position + axis) * (N + 1)] += Math.min(variance, 1) * (arm[0] ** 2 + arm[1] ** 2);
}

function addPositionVariance(covariance: Float64Array, variance: number): void {
  for (let axis = 0; axis < 3; axis++) covariance[(ORDER.position + axis) * (N + 1)] += variance;
}

function difference(a: InertialState, b: InertialState): number[] {
  const turn = log(multiply(a.orientation, conjugate(b.orientation)));
  const apart = (part: Exclude<keyof InertialState, "orientation">): Vector3 => subtract(a[part], b[part]);
  return [...apart("position"), ...turn, ...apart("velocity"), ...apart("gyroBias"), ...apart("accelBias")];
}
