import type { Mount, Triple } from "../../config/types";
import { mountPose } from "../../geometry/pose";
import { conjugate, rotate } from "../../geometry/quaternion";
import { add, cross, type Vector3 } from "../../geometry/vector";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import { createWalk } from "../../simulation/world/walk";
import type { Simulator } from "../tools/contract";
import { csvRow, fixed, stated, ticks } from "../tools/simulated";

const GRAVITY = 9.81;

/** Densities and walks are in the configuration's units. */
export interface ImuModel {
  /** Hz. */
  rate: number;
  gyroNoiseDensity: number;
  gyroRandomWalk: number;
  accelNoiseDensity: number;
  accelRandomWalk: number;
  /** At the start. */
  gyroBias: Triple;
  accelBias: Triple;
  mount?: Mount;
}

type ImuRecord = { type: "imu"; time: number; gyro: Vector3; accel: Vector3 };

export function createBiases(
  imu: ImuModel | null | undefined,
  seed: number,
): (seconds: number) => Record<"gyroBias" | "accelBias", Vector3> {
  if (!imu) return () => ({ gyroBias: [0, 0, 0], accelBias: [0, 0, 0] });
  const gyro = createWalk(seed, "gyro bias", imu.gyroBias, imu.gyroRandomWalk);
  const accel = createWalk(seed, "accel bias", imu.accelBias, imu.accelRandomWalk);
  return (seconds) => ({ gyroBias: gyro(seconds), accelBias: accel(seconds) });
}

function* samples(imu: ImuModel, world: World): Generator<ImuRecord> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "imu");
  const biases = createBiases(imu, world.seed);
  const { position: lever, orientation: bodyFromImu } = mountPose(imu.mount);
  const imuFromBody = conjugate(bodyFromImu);
  const rootRate = Math.sqrt(imu.rate);
  for (const seconds of ticks(imu.rate, world.duration)) {
    const { orientation, acceleration, angularRate, angularAcceleration } = motion(seconds);
    const { gyroBias, accelBias } = biases(seconds);
    const atOrigin = rotate(conjugate(orientation), add(acceleration, [0, 0, GRAVITY]));
    const ofLever = add(cross(angularAcceleration, lever), cross(angularRate, cross(angularRate, lever)));
    const force = rotate(imuFromBody, add(atOrigin, ofLever));
    yield {
      type: "imu",
      time: world.startTime + seconds,
      gyro: add(add(rotate(imuFromBody, angularRate), gyroBias), random.vector(imu.gyroNoiseDensity * rootRate)),
      accel: add(add(force, accelBias), random.vector(imu.accelNoiseDensity * rootRate)),
    };
  }
}

export const imuSimulator: Simulator<ImuModel, ImuRecord> = {
  // An industrial MEMS unit.
  usual: {
    rate: 400,
    gyroNoiseDensity: 2e-4,
    gyroRandomWalk: 2e-5,
    accelNoiseDensity: 2e-3,
    accelRandomWalk: 1e-3,
    gyroBias: [0.004, -0.003, 0.005],
    accelBias: [0.05, -0.04, 0.06],
  },
  samples,
  config: ({ gyroNoiseDensity, gyroRandomWalk, accelNoiseDensity, accelRandomWalk, mount }) =>
    stated({ gyroNoiseDensity, gyroRandomWalk, accelNoiseDensity, accelRandomWalk, mount }),
  table: () => ({ extension: "csv", header: "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z\n" }),
  row: ({ time, gyro, accel }) => csvRow(time, ...fixed([...gyro, ...accel], 6)),
};
