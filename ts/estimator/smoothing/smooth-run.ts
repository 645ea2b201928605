// Solves one run of a flight at once, starting from what the live pass made of it.
import * as L from "../../../wasm/layout";
import { readQuaternion } from "../../core/memory";
import { believe, resetPrior } from "../../core/prior";
import { isUsable, Window } from "../../core/window";
import { log } from "../../geometry/quaternion";
import { scale, type Vector3 } from "../../geometry/vector";
import type { Engine } from "../engine";
import { vaguePrior } from "../hypotheses/startup";
import { STANDING } from "../hypotheses/sweep";
import { phaseOf } from "../output/condition";
import { addSlowError, positionSigma } from "../output/doubt";
import { bodyState, readState } from "../output/state";
import { TUNING } from "../tuning";
import type { Estimate } from "../types";
import type { Run } from "./archive";
import { Crossings } from "./crossings";

const ITERATIONS = 30;
const CROSSING_PASSES = 3;

/** Undefined if the solve fails. */
export function smoothRun(engine: Engine, run: Run, resets: number): Estimate[] | undefined {
  const { rig, measurements, tracker } = engine;
  const window = assemble(engine, run);
  const solve = (): boolean => isUsable(window.solve(ITERATIONS, TUNING.costTolerance));
  if (!solve()) return undefined;
  const { plane } = tracker.sides;
  if (plane && rig.settings.hypotheses) {
    const { side } = rig.settings.start;
    const crossings = new Crossings(window, tracker.sides, plane);
    for (let pass = 0; pass < CROSSING_PASSES && crossings.improve(side ? (side === "above" ? 1 : -1) : 0); pass++) {
      if (!solve()) return undefined;
    }
  }
  if (!solve()) return undefined;
  window.invert(window.count);

  // Where nothing told the sides apart, the lower cost is chance.
  const mayBeMirrored = engine.publisher.status.side === "undecided" && tracker.sides.usual === 0;
  const covariance = new Float64Array(L.TANGENT_SIZE ** 2);
  return run.states.map((_, index) => {
    const state = readState(window.core.heap, window.state(index));
    window.readCovariance(index, covariance);
    addSlowError(covariance, state.position, rig.anchors, measurements.rangeNoise.slowVariance);
    const body = bodyState(rig, state, bodyRate(window, index), covariance);
    return {
      time: run.origin + (run.firstStep + index) * rig.stepSeconds,
      ...body,
      continuous: { position: [...body.position], orientation: { ...body.orientation } },
      worldFromContinuous: { position: [0, 0, 0], orientation: { w: 1, x: 0, y: 0, z: 0 } },
      phase: phaseOf(positionSigma(covariance), mayBeMirrored),
      resets,
    };
  });
}

function assemble({ measurements, rig, tracker }: Engine, run: Run): Window {
  const steps = tracker.solves.done;
  const window = new Window(measurements.problem, run.states.length);
  const { heap } = window.core;
  run.states.forEach((state, index) => heap.copyWithin(window.state(index), state, state + L.STATE_SIZE));
  window.count = run.states.length;
  heap.set(run.calibration, window.address + L.CALIBRATION);
  resetPrior(window, vaguePrior());
  run.leader.belief.impose(window);
  const slowShare = measurements.rangeNoise.slowSeconds / (steps * rig.stepSeconds);
  run.leader.belief.insist(window, run.states.length * rig.stepSeconds, slowShare);
  if (run.leader.startedOnGround) believe(window, L.POSITION, [0, 0, 1], STANDING.height, STANDING.sigma);
  return window;
}

/** The mean over the interval that ends at a state, or over the first. */
function bodyRate(window: Window, index: number): Vector3 {
  const interval = window.interval(Math.max(1, index));
  const { heap } = window.core;
  if (!heap[interval + L.HAS_IMU]) return [0, 0, 0];
  return scale(log(readQuaternion(heap, interval + L.DELTA_ROTATION)), 1 / window.problem.shape.stepSeconds);
}
