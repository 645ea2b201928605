// What a start inherits from an earlier flight. Warm hypotheses believe it, and cold ones beside them may overturn it.
import type { CalibrationSettings } from "../../config/calibration";
import { TUNING } from "../../config/tuning";
import { conjugate, normalize, rotate } from "../../geometry/quaternion";
import { add, addScaled, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { Heights } from "../mixture/height-prior";
import type { Mixture } from "../mixture/mixture";
import type { Guess } from "../mixture/seed";
import type { Rig } from "../rig";
import type { Status } from "../types";
import { fitTo } from "./fit";

/** A pose that is no older is of this same flight, s. */
const FRESH_SECONDS = 3;
/** A start may reach back to before the pose, s. */
const OVERLAP_SECONDS = 1;
/** What a vehicle may have done since its pose, m/s². */
const UNSEEN_ACCELERATION = 0.5;
/** Stands for a sigma of zero, which a solve cannot take. */
const LEAST_SIGMA = 1e-4;
/** The least doubt of an IMU's bias, over that before any data: in the same flight, and after a switch-off. */
const [RUNNING_SHARE, SWITCHED_SHARE] = [0.02, 0.25];
/** A constant that has moved by this many of its sigmas, old and new together, was stale. */
const STALE_SIGMAS = 4;

/** Where the rig's centre was last seen, carried on to a start. */
export interface LastSeen extends Guess {
  heading: number;
  up: Vector3;
  isFresh: boolean;
  heights?: Heights;
}

export class WarmStart {
  /** The stamp of step 0. */
  origin = 0;
  private kept: CalibrationSettings | undefined;
  private readonly dropped: string[] = [];
  private readonly overturned = new Set<string>();
  private isOpen = false;
  private isSameFlight = false;

  constructor(private readonly rig: Rig) {
    const { settings } = rig;
    if (settings.calibration) [this.kept, this.dropped] = fitTo(settings, settings.calibration);
  }

  get isInUse(): boolean {
    return this.kept !== undefined;
  }

  get status(): Status["calibration"] {
    return this.rig.settings.calibration && { used: this.isInUse, dropped: [...this.dropped] };
  }

  get droppedCount(): number {
    return this.dropped.length;
  }

  /** Before a start whose first state is that of `step`. Only the first start is given the pose. */
  open(step: number): LastSeen | undefined {
    const { kept, rig } = this;
    if (!kept || this.isOpen) return undefined;
    this.isOpen = true;
    const { pose } = kept;
    const age = pose ? this.origin + step * rig.stepSeconds - pose.time : Infinity;
    const isFresh = (this.isSameFlight = age > -OVERLAP_SECONDS && age < FRESH_SECONDS);
    this.carry(kept.values);
    if (!pose) return undefined;

    const orientation = normalize(pose.orientation);
    const [x, y] = rotate(orientation, [1, 0, 0]);
    const seconds = Math.abs(age);
    const widened = (sigmas: Vector3, by: number) =>
      sigmas.map((sigma) => Math.hypot(sigma, by, LEAST_SIGMA)) as Vector3;
    const drift = isFresh ? (UNSEEN_ACCELERATION * seconds ** 2) / 2 : TUNING.roughPosition;
    const turn = isFresh ? TUNING.attitudeWalk * (seconds + rig.stepSeconds) : TUNING.roughAngle;
    return {
      position: addScaled(add(pose.position, rotate(orientation, rig.centreInBody)), pose.velocity, isFresh ? age : 0),
      positionSigmas: widened(pose.positionSigmas, drift),
      heading: Math.atan2(y, x),
      headingSigma: Math.hypot(pose.headingSigma, turn),
      up: rotate(conjugate(orientation), [0, 0, 1]),
      isFresh,
      ...(isFresh && {
        heights: pose.heights,
        motion: { velocity: pose.velocity, sigmas: widened(pose.velocitySigmas, UNSEEN_ACCELERATION * seconds) },
      }),
    };
  }

  /** For a window that has just been seeded. A cold one takes the noise too, or it would lose on that alone. */
  applyTo(window: Window, isWarm: boolean): void {
    if (!this.kept) return;
    this.rig.learner.resume(window, this.kept.noise, this.isSameFlight ? (this.kept.pose?.learning ?? {}) : undefined);
    window.isWarm = isWarm;
    for (const block of isWarm ? window.problem.blocks.active : []) {
      block.carriedIn(window)?.means.forEach((mean, part) => {
        for (let index = 0; index < window.count; index++) window.setValue(block, index, part, mean);
      });
    }
  }

  abandon(reason: string): void {
    if (this.kept) this.dropped.push(`all of it, as ${reason}`);
    this.kept = undefined;
  }

  /** After each ranking: notes what the data have overturned. */
  review({ leader, alive }: Mixture): void {
    if (!this.kept || !leader) return;
    const { window } = leader;
    if (!alive.some((one) => one.window.isWarm)) this.abandon("it seems stale: the measurements fit better without it");
    this.rig.learner.visitCalibrations(window, (block, variance) => {
      const [carried, { key }] = [block.carriedIn(window), block.spec];
      if (!carried || this.overturned.has(key)) return;
      const sigma = Math.sqrt(carried.sigmas[0] ** 2 + variance + window.covariance.variance(block));
      if (Math.abs(window.value(block) - carried.means[0]) < STALE_SIGMAS * sigma) return;
      this.overturned.add(key);
      this.dropped.push(`${key}, as it is stale: it has been learned anew`);
    });
  }

  private carry(values: CalibrationSettings["values"]): void {
    const { carried, active } = this.rig.problem.blocks;
    for (const [key, { value, sigma }] of Object.entries(values)) {
      const [means, sigmas] = [[value].flat(), [sigma].flat()];
      const spec = active.find((block) => block.spec.key === key)?.spec;
      const first = spec?.process.kind === "random walk" && typeof spec.sigma === "number" ? spec.sigma : 0;
      const least = Math.max(LEAST_SIGMA, first * (this.isSameFlight ? RUNNING_SHARE : SWITCHED_SHARE));
      if (means.length === sigmas.length)
        carried.set(key, { means, sigmas: sigmas.map((own) => Math.max(own, least)) });
    }
  }
}
