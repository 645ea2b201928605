// Chooses the side of the anchors' plane for each stretch of a whole flight, by cost. Each trial solves one stretch
// with a margin, so all of them together take time in proportion to the flight's length.
import type { NodeArchive } from "../../core/archive";
import { isUsable, type Window } from "../../core/window";
import type { Plane } from "../../geometry/plane";
import { TUNING } from "../../sensing/tuning";
import type { Sides } from "../hypotheses/sides";
import { forgetPrior } from "../hypotheses/startup";
import { mirrorState } from "../hypotheses/symmetries";
import type { Rig } from "../rig";

const MARGIN_SECONDS = 6;
const ITERATIONS = 12;
/** The path may have crossed where it comes this near the plane, as a share of the anchors' spread. */
const NEAR_SHARE = 0.12;
/** A calibration value is held by a prior with this sigma. */
const PINNED = 1e-5;

export class Crossings {
  private readonly trial: Window;
  private readonly best: Window;

  constructor(
    private readonly rig: Rig,
    nodes: NodeArchive,
    private readonly whole: Window,
    private readonly sides: Sides,
    private readonly plane: Plane,
  ) {
    this.trial = nodes.emptyWindow(whole.count);
    this.best = nodes.emptyWindow(whole.count);
  }

  /** `startSide` is +1, -1, or 0 if it is not known. True if a stretch changed sides. */
  improve(startSide: number): boolean {
    const cuts = this.findCuts();
    let hasChanged = false;
    for (let i = 1; i < cuts.length; i++) {
      const side = Math.sign(this.height((cuts[i - 1] + cuts[i]) >> 1));
      const reluctance = startSide * side * (i === 1 ? TUNING.decisiveLead : TUNING.usualSideLead);
      if (this.tryMirror(cuts[i - 1], cuts[i], Math.max(reluctance, -TUNING.decisiveLead) || 0.5)) hasChanged = true;
    }
    return hasChanged;
  }

  private height(index: number): number {
    return this.sides.height(this.whole, index, this.plane);
  }

  /** Both ends, and the nearest point of each approach to the plane. */
  private findCuts(): number[] {
    const near = NEAR_SHARE * this.plane.spread;
    const cuts = [0];
    let [nearest, peak, least] = [0, 0, Infinity];
    for (let index = 0; index < this.whole.count; index++) {
      const distance = Math.abs(this.height(index));
      if (least === Infinity) peak = Math.max(peak, distance);
      if (distance < Math.min(least, near, peak - near / 4)) [nearest, least] = [index, distance];
      if (distance > least + near / 4) {
        cuts.push(nearest);
        [peak, least] = [distance, Infinity];
      }
    }
    if (least < Infinity) cuts.push(nearest);
    return [...new Set([...cuts, this.whole.count])];
  }

  private tryMirror(from: number, to: number, leastGain: number): boolean {
    const { whole, trial, best } = this;
    const margin = Math.ceil(MARGIN_SECONDS / whole.problem.stepSeconds);
    const [first, end] = [Math.max(0, from - margin), Math.min(whole.count, to + margin)];
    this.cut(best, first, end);
    this.cut(trial, first, end);
    for (let index = from; index < to; index++)
      trial.setState(index - first, mirrorState(whole.state(index), this.plane, this.sides.pivot));
    for (const window of [best, trial]) {
      this.pin(window);
      if (!isUsable(window.solve(ITERATIONS, TUNING.costTolerance))) return false;
    }
    const middle = (from + to) >> 1;
    const hasCrossed = this.sides.height(trial, middle - first, this.plane) * this.height(middle) < 0;
    if (!hasCrossed || best.cost - trial.cost < leastGain) return false;
    // The outer half of each margin has only its own side to go by, and stays as it was.
    const [inner, innerEnd] = [first && first + (margin >> 1), end === whole.count ? end : end - (margin >> 1)];
    whole.copyNodes(inner, trial, inner - first, innerEnd - first);
    return true;
  }

  private cut(part: Window, first: number, end: number): void {
    part.copyNodes(0, this.whole, first, end);
    part.count = end - first;
  }

  /** The calibration and the IMU's biases are known from the whole flight. */
  private pin(part: Window): void {
    forgetPrior(part, this.rig, { gyroBias: 1 / 20, accelBias: 1 / 20 });
    for (const block of part.problem.blocks.active)
      if (block.spec.process.kind === "constant") part.prior.hold(block, [PINNED]);
  }
}
