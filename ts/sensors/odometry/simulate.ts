import type { Mount, Triple } from "../../config/types";
import { between, compose, mountPose, type Pose } from "../../geometry/pose";
import { conjugate, exp, fromYaw, IDENTITY, log, multiply, normalize, rotate } from "../../geometry/quaternion";
import { add, addScaled, cross, norm, scale, subtract, type Vector3 } from "../../geometry/vector";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, fixed, stated, ticks, TUM_HEADER, tumRow } from "../tools/simulated";
import type { WheelSample } from "./types";

export interface OdometryModel {
  /** Hz. */
  rate: number;
  /** Whether it sees gravity, as a VIO does: its frame is then level, and only its heading drifts. */
  level: boolean;
  /** m/√s and rad/√s. */
  positionWalk: number;
  rotationWalk: number;
  /** Steady turning of its frame about the world's axes, rad for each metre flown. */
  curl: Triple;
  /** Of translations: 1 is exact. */
  scale: number;
  /** White noise on each pose, m and rad. */
  positionJitter: number;
  rotationJitter: number;
  /** For wheels, the form of their samples. They have no walk and no jitter, and only the z of `curl`. */
  wheels?: "pose" | "x,y,theta" | "speed,turn_rate";
  /** Of wheels: the sigma of the distance in m, and of the turn in rad, after one metre or radian of travel. */
  slip: number;
  /** Of wheels: added to the turn rate while they roll, rad/s. */
  turnBias: number;
  mount?: Mount;
  /** True time is the stamp plus this. The configuration declares it. */
  timeOffset?: number;
}

export type PoseRecord = { type: "odometry"; time: number; source: string } & Pose;
type RatesRecord = { type: "odometry" } & WheelSample;

/** Dead reckoning: each true displacement is added up through a heading, or an attitude, that wanders. */
function* freePoses(model: OdometryModel, world: World, source: string): Generator<PoseRecord> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, `odometry ${source}`);
  const bodyFromSensor = mountPose(model.mount);
  const sensorAt = (seconds: number): Pose => compose(motion(seconds + (model.timeOffset ?? 0)), bodyFromSensor);
  const rootPeriod = Math.sqrt(1 / model.rate);

  let previous = sensorAt(0);
  const frameFromWorld = model.level ? fromYaw(-world.motion.heading) : conjugate(previous.orientation);
  let drift = IDENTITY;
  let travelled: Vector3 = [0, 0, 0];
  for (const seconds of ticks(model.rate, world.duration, random.uniform())) {
    const current = sensorAt(seconds);
    const move = subtract(current.position, previous.position);
    previous = current;
    travelled = addScaled(travelled, rotate(drift, move), model.scale);
    travelled = add(travelled, random.vector(model.positionWalk * rootPeriod));
    const turn = add(scale(model.curl, norm(move)), random.vector(model.rotationWalk * rootPeriod));
    drift = normalize(multiply(exp(model.level ? [0, 0, turn[2]] : turn), drift));
    const jittered = multiply(current.orientation, exp(random.vector(model.rotationJitter)));
    yield {
      type: "odometry",
      time: world.startTime + seconds,
      source,
      position: add(rotate(frameFromWorld, travelled), random.vector(model.positionJitter)),
      orientation: multiply(multiply(frameFromWorld, drift), jittered),
    };
  }
}

/** Wheels measure the travel along their mount's x and the turn about its z. Every error of theirs needs travel. */
function* rolling(model: OdometryModel, world: World, source: string): Generator<[PoseRecord, RatesRecord]> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, `odometry ${source}`);
  const bodyFromSensor = mountPose(model.mount);
  const sensorFromBody = conjugate(bodyFromSensor.orientation);
  let previous: Pose | undefined;
  let [position, heading]: [Vector3, number] = [[0, 0, 0], 0];
  for (const seconds of ticks(model.rate, world.duration, random.uniform())) {
    const body = motion(seconds + (model.timeOffset ?? 0));
    const { orientation, velocity, angularRate } = body;
    const ofMount = add(rotate(conjugate(orientation), velocity), cross(angularRate, bodyFromSensor.position));
    const [speed, turnRate] = [rotate(sensorFromBody, ofMount)[0], rotate(sensorFromBody, angularRate)[2]];
    const slip = model.slip * Math.sqrt((Math.abs(speed) + Math.abs(turnRate)) * model.rate);
    const speedError = (model.scale - 1) * speed + slip * random.gaussian();
    const turnError =
      (speed || turnRate ? model.turnBias : 0) + model.curl[2] * Math.abs(speed) + slip * random.gaussian();

    const current = compose(body, bodyFromSensor);
    const move = previous && between(previous, current);
    previous = current;
    if (move && norm(move.position) + norm(log(move.orientation)) > 1e-12) {
      const turn = log(move.orientation)[2];
      const chord = rotate(fromYaw(-turn / 2), move.position)[0] + speedError / model.rate;
      const sensedTurn = turn + turnError / model.rate;
      position = addScaled(position, rotate(fromYaw(heading + sensedTurn / 2), [1, 0, 0]), chord);
      heading += sensedTurn;
    }
    const stamp = { type: "odometry", time: world.startTime + seconds, source } as const;
    yield [
      { ...stamp, position: [...position], orientation: fromYaw(heading) },
      { ...stamp, speed: speed + speedError, turnRate: turnRate + turnError },
    ];
  }
}

/** Its poses, whatever the form of its samples. */
export function* simulatedPoses(model: OdometryModel, world: World, source: string): Generator<PoseRecord> {
  if (!model.wheels) yield* freePoses(model, world, source);
  else for (const [pose] of rolling(model, world, source)) yield pose;
}

function* samples(model: OdometryModel, world: World, source: string): Generator<PoseRecord | RatesRecord> {
  if (model.wheels !== "speed,turn_rate") yield* simulatedPoses(model, world, source);
  else for (const [, rates] of rolling(model, world, source)) yield rates;
}

export const odometrySimulator: Simulator<OdometryModel, PoseRecord | RatesRecord> = {
  // A VIO.
  usual: {
    rate: 10,
    level: true,
    positionWalk: 0.015,
    rotationWalk: 0.002,
    curl: [0, 0, 8e-4],
    scale: 1.02,
    positionJitter: 0.002,
    rotationJitter: 0.001,
    slip: 0.01,
    turnBias: 0.003,
  },
  samples,
  config: ({ mount, timeOffset }) => stated({ mount, timeOffset }),
  table: ({ wheels = "pose" }) =>
    wheels === "pose" ? { extension: "tum", header: TUM_HEADER } : { extension: "csv", header: `time,${wheels}\n` },
  row(sample, { wheels }) {
    if ("speed" in sample) return csvRow(sample.time, ...fixed([sample.speed, sample.turnRate], 6));
    if (wheels !== "x,y,theta") return tumRow(sample.time, sample);
    return csvRow(sample.time, ...fixed([sample.position[0], sample.position[1], log(sample.orientation)[2]], 6));
  },
};
