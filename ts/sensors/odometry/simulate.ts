import type { Mount, Triple } from "../../config/types";
import { compose, mountPose, type Pose } from "../../geometry/pose";
import { conjugate, exp, fromYaw, IDENTITY, multiply, normalize, rotate } from "../../geometry/quaternion";
import { add, addScaled, norm, scale, subtract, type Vector3 } from "../../geometry/vector";
import { stated, ticks, TUM_HEADER, tumRow } from "../../tooling/simulated";
import type { Simulator } from "../../tooling/tools";
import { createMotion } from "../../world/motion";
import { createRandom } from "../../world/random";
import type { World } from "../../world/types";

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
  mount?: Mount;
  /** True time is the stamp plus this. The configuration declares it. */
  timeOffset?: number;
}

type OdometryRecord = { type: "odometry"; time: number; source: string } & Pose;

/** Dead reckoning: each true displacement is added up through a heading, or an attitude, that wanders. */
export function* simulatedPoses(model: OdometryModel, world: World, source: string): Generator<OdometryRecord> {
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

export const odometrySimulator: Simulator<OdometryModel, OdometryRecord> = {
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
  },
  samples: simulatedPoses,
  config: ({ mount, timeOffset }) => stated({ mount, timeOffset }),
  table: () => ({ extension: "tum", header: TUM_HEADER }),
  row: (sample) => tumRow(sample.time, sample),
};
