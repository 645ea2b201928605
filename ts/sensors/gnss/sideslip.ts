// A vehicle on wheels moves along one of its own axes, and neither sideways nor upwards. Whether this one does is learned
// while its velocity is measured. If so, that is a measurement in itself, which carries it through an outage.
import { conjugate, rotate } from "../../geometry/quaternion";
import { addScaled, cross, dot, norm, scale, unit, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { AnySample } from "../contract/fields";
import type { SensorContext } from "../contract/sensor";
import type { Model } from "../model/model";
import { ModelSensor } from "../model/sensor";

/** The direction of travel in the body counts while it is this sure, rad. */
const SURE_DIRECTION = 0.1;
/** It rolls once that has strayed by less than the first over so many seconds, and no longer from the second, rad. */
const [STEADY, UNSTEADY, PROOF_SECONDS] = [0.1, 0.2, 3];
/** And over so much turning, as anything that goes straight seems to, rad. */
const PROOF_TURN = 0.3;
/** Sideways and upwards, m/s. A body pitches on its springs more than its tyres give. */
const SIGMAS = [0.2, 0.6];
const ERRORS = { white: 1, slow: 0.35, seconds: 2 };
const MEMORY_SECONDS = 60;
const PERIOD_SECONDS = 0.2;

/** Forward, left and up, in the body's axes. */
type Axes = Vector3[];

const modelOf = (axes: Axes): Model<AnySample, AnySample, "aim" | "axle"> => ({
  key: "sideslip",
  noun: "wheels",
  fault: () => undefined,
  source: { cause: "the vehicle slides sideways", cure: "More fixes would check it", need: "wheels that grip" },
  observes: ["motion"],
  // How far it rolls to the left and upwards of its axis, rad, and how far ahead of the body its fixed axle is, m.
  blocks: { aim: { value: [0, 0], sigma: SURE_DIRECTION }, axle: { value: [0], sigma: 1.5 } },
  noises: ["sideways", "upwards"],
  errors: { sideways: ERRORS, upwards: ERRORS },
  spacing: PERIOD_SECONDS,
  read: (reading) => ({ reading, sigmas: SIGMAS }),
  residual({ orientation, velocity, angularRate }, _, { aim, axle }) {
    const [forward, left, up] = axes;
    const inBody = addScaled(rotate(conjugate(orientation), velocity), cross(angularRate, forward), axle[0]);
    return [left, up].map((axis, i) => dot(axis, inBody) - aim[i] * dot(forward, inBody));
  },
});

export class Sideslip extends ModelSensor<AnySample> {
  /** Whether it is taken to roll. */
  holds = false;
  private readonly axes: Axes;
  /** Over the time that has counted: the sum of the direction of travel, either way along it, and of the turn. */
  private sum: Vector3 = [0, 0, 0];
  private seconds = 0;
  private turn = 0;

  constructor(context: SensorContext) {
    const axes: Axes = [];
    super(modelOf(axes), context);
    this.axes = axes;
  }

  /** After the leader's solve, while the position is being measured. */
  watch(leader: Window): void {
    const { stepSeconds } = leader.problem;
    const { orientation, velocity } = leader.state(leader.last);
    const doubt = leader.covariance.variance("velocity") / dot(velocity, velocity) + this.context.headingSigma ** 2;
    if (!(doubt < SURE_DIRECTION ** 2)) return;
    const direction = unit(rotate(conjugate(orientation), velocity));
    const kept = Math.exp(-stepSeconds / MEMORY_SECONDS);
    this.sum = addScaled(scale(this.sum, kept), direction, dot(direction, this.sum) < 0 ? -stepSeconds : stepSeconds);
    this.seconds = kept * this.seconds + stepSeconds;
    this.turn += leader.motionTo(leader.last).turn;
    const stray = Math.sqrt(2 * Math.max(0, 1 - norm(this.sum) / this.seconds));
    this.holds = this.holds
      ? stray < UNSTEADY
      : stray < STEADY && this.seconds > PROOF_SECONDS && this.turn > PROOF_TURN;
    if (!this.holds || this.axes.length > 0) return;
    const forward = unit(this.sum);
    const left = unit(cross(rotate(conjugate(orientation), [0, 0, 1]), forward));
    this.axes.push(forward, left, cross(forward, left));
  }
}
