// Mistakes in a sensor's figures that only a trial can show, each with how to undo it.
import type { Sample } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import { FOOT, GYRO_UNITS, INCH } from "../formats/units";
import { norm, scale, type Vector3, type Vector3Like } from "../geometry/vector";
import { partsOf } from "../sensors/contract/fields";
import type { ImuSample } from "../sensors/imu/types";
import type { OdometrySample } from "../sensors/odometry/types";
import { isFromWheels } from "../sensors/odometry/wheels";
import type { PlacedSettings } from "../sensors/radio/places";
import { toolsOf } from "../sensors/tools/list";
import type { RadioEvidence } from "./radio";
import { ORDERS } from "./turns";
import type { Cause } from "./types";

/** An antenna further than this from the body's origin may be in another unit, m. */
const LONG_ARM = 1.5;

const times = ({ 0: x, 1: y, 2: z }: Vector3Like, factor: number): Vector3 => scale([x, y, z], factor);
const allTimes = (points: Record<string, Vector3>, factor: number): Record<string, Vector3> =>
  Object.fromEntries(Object.entries(points).map(([id, point]) => [id, scale(point, factor)]));

const onImu =
  (change: (imu: ImuSample) => Partial<ImuSample>) =>
  (sample: Sample): Sample =>
    sample.type === "imu" ? { ...sample, ...change(sample) } : sample;

export const GYRO_IN_DEGREES: Cause = {
  kind: "unit",
  text: "the imu's angular rate is in deg/s (set imu.gyroUnit: deg/s)",
  mend: onImu(({ gyro }) => ({ gyro: times(gyro, GYRO_UNITS["deg/s"]) })),
};

const IMU_SLIPS: Cause[] = [
  {
    kind: "sign",
    text: "the imu's acceleration is negated (at rest it must point up: negate all three axes)",
    mend: onImu(({ accel }) => ({ accel: times(accel, -1) })),
  },
  {
    kind: "sign",
    text: "the imu's angular rate is negated (it must be right-handed: negate all three axes)",
    mend: onImu(({ gyro }) => ({ gyro: times(gyro, -1) })),
  },
];

function rangeSlips({ kind, tools }: RadioEvidence): Cause[] {
  // Differences that are shrunk to almost nothing fit the anchors' centre, whatever they were.
  const units = tools.less ? { feet: FOOT } : { feet: FOOT, inches: INCH };
  return Object.entries(units).map(([unit, factor]) => ({
    kind: "unit",
    text: `the ${tools.noun}s are in ${unit} (convert them to metres)`,
    shrinks: factor,
    mend: (sample) =>
      sample.type === kind.type
        ? { ...sample, [tools.metres]: factor * Number(partsOf(sample)[tools.metres]) }
        : sample,
  }));
}

/** Those that the kinds know of themselves. */
const ownSlips = (config: PlacedSettings): Cause[] =>
  sensorsIn(config).flatMap(({ kind }) =>
    (toolsOf(kind).slips ?? []).map((slip) => ({
      ...slip,
      mend: (sample: Sample) => (sample.type === kind.type ? (slip.mend(sample) as Sample) : sample),
    })),
  );

function lengthSlips({ anchors, antennas }: PlacedSettings): Cause[] {
  const arms = (unit: string, factor: number): Cause => ({
    kind: "unit",
    text: `the antennas are in ${unit} (give them in metres)`,
    config: { antennas: allTimes(antennas, factor) },
  });
  const hasLongArm = Object.values(antennas).some((offset) => norm(offset) > LONG_ARM);
  return [
    {
      kind: "unit",
      text: "the anchors are in feet (give them in metres)",
      config: { anchors: allTimes(anchors, FOOT) },
    },
    ...(hasLongArm ? [arms("cm", 0.01), arms("mm", 0.001), arms("inches", INCH)] : []),
  ];
}

function odometrySlips(name: string): Cause[] {
  const key = `odometry.${name}`;
  const onPose =
    (change: (pose: OdometrySample) => Partial<OdometrySample>) =>
    (sample: Sample): Sample =>
      sample.type === "odometry" && sample.source === name && !isFromWheels(sample)
        ? { ...sample, ...change(sample) }
        : sample;
  return [
    ...ORDERS.map(([order, read]): Cause => ({
      kind: "quaternion",
      text: `${key} has w ${order === "wxyz" ? "first" : "last"} (set ${key}.quaternionOrder: ${order})`,
      mend: onPose(({ orientation }) => ({ orientation: read(orientation) })),
    })),
    {
      kind: "unit",
      text: `the positions of ${key} are in feet (give them in metres)`,
      mend: onPose(({ position }) => ({ position: times(position, FOOT) })),
    },
  ];
}

/** With an IMU, the odometries have simpler tests. */
export const slips = (radio: RadioEvidence, config: PlacedSettings): Cause[] => [
  ...rangeSlips(radio),
  ...ownSlips(config),
  ...lengthSlips(config),
  ...(config.imu ? IMU_SLIPS : Object.keys(config.odometry).flatMap(odometrySlips)),
];

/** Each leaves one odometry out. */
export const odometryOmissions = ({ odometry }: PlacedSettings): Cause[] =>
  Object.keys(odometry).map((name) => ({
    kind: "fit",
    text: `odometry.${name} is left out (check its unit, mount and timeOffset)`,
    about: { sensors: [`odometry.${name}`] },
    config: { odometry: Object.fromEntries(Object.entries(odometry).filter(([other]) => other !== name)) },
  }));
