// The IMU's units, judged by gravity.
import type { Settings } from "../estimator/settings";
import { type ImuBin, MAX_BIN_STEP } from "../fit/series";
import { GYRO_UNITS } from "../formats/units";
import { exp, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../geometry/quaternion";
import { median, quantile, spread } from "../geometry/statistics";
import { addScaled, distance, dot, norm, scale, unit, type Vector3 } from "../geometry/vector";
import type { Finding } from "../sensors/tools/finding";

const RADIANS_PER_DEGREE = GYRO_UNITS["deg/s"];
const WINDOW_BINS = 60;
const WINDOWS = 12;
/** Few gyros measure more, rad/s. */
const FULL_SCALE = 35;
/** Few vehicles keep turning faster than the first, rad/s. Under the second, in deg/s, they hardly turn at all. */
const [BRISK_RATE, LEAST_RATE] = [3, 1];

/** A mean of the same readings differs by no more than this rounding. */
const SAME = 1e-9;
/** An IMU that repeats itself for this many bins has stuck. */
const STUCK_BINS = 20;
/** Gravity within 45° of straight down the wrong way. */
const UPSIDE_DOWN_COSINE = -Math.SQRT1_2;

/** Without those in which the sensor has stuck. What it repeats says nothing of its unit. */
export function liveBins(bins: ImuBin[], sensor: "gyro" | "accel"): ImuBin[] {
  const live = bins.filter((bin, index) => index > 0 && distance(bin[sensor], bins[index - 1][sensor]) > SAME);
  return live.length > 0 ? live : bins;
}

export function accelFindings(bins: ImuBin[], gravity: number): Finding[] {
  const sizes = spread(liveBins(bins, "accel"), 200).map(({ accel }) => norm(accel));
  const typical = median(sizes);
  const near = (value: number): boolean => typical > 0.7 * value && typical < 1.6 * value;
  if (near(gravity) || Number.isNaN(typical)) return [];
  let cure = "Convert it to m/s², with gravity left in, and check imu.fields.accel";
  if (near(1)) cure = "It is likely in g: set imu.accelUnit: g";
  // In g it stays near 1, where motion alone comes and goes.
  if (typical < gravity / 2 && (!near(1) || quantile(sizes, 0.1) < 0.6 * typical)) {
    cure = 'It likely has gravity removed, as a "linear" or "free" acceleration has. Record the raw one';
  }
  if (typical === 0)
    cure = "The accelerometer is zero. If it has a topic or a file of its own, list both in imu.topic or imu.file";
  if (near(gravity * gravity)) cure = "It is likely in m/s² already: set imu.accelUnit: m/s2";
  if (near(1000)) cure = "It is likely in mg or cm/s²: convert it to g or m/s², and set imu.accelUnit";
  if (typical < gravity / 2 && Math.abs(median(spread(bins, 200).map(({ gyro }) => norm(gyro))) - gravity) < 1) {
    cure = "The gyro's columns seem to hold it: set imu.fields.gyro and imu.fields.accel";
  }
  const message = `imu: the acceleration is typically ${typical.toPrecision(3)}, where gravity alone gives ${gravity} m/s². ${cure}`;
  // A long hard turn can hold a real reading at a few g.
  return [{ level: typical > gravity && typical < 4 * gravity ? "warning" : "fault", kind: "unit", message }];
}

/** Turned into one frame by the gyro, the specific force averages to gravity. A gyro that reads too much smears it. */
function coherence(bins: ImuBin[], gyroScale: number): number {
  let turn: Quaternion = IDENTITY;
  let sum: Vector3 = [0, 0, 0];
  for (let index = 0; index + 1 < bins.length; index++) {
    const step = bins[index + 1].time - bins[index].time;
    if (!(step > 0 && step < MAX_BIN_STEP)) return NaN;
    sum = addScaled(sum, rotate(turn, bins[index].accel), 1);
    turn = multiply(turn, exp(scale(bins[index].gyro, gyroScale * step)));
  }
  return norm(sum) / (bins.length - 1) / median(bins.map(({ accel }) => norm(accel)));
}

const isVouchedFor = (overOdometry: number): boolean => overOdometry > 1 / 3 && overOdometry < 3;
const highRate = (bins: ImuBin[]): number =>
  quantile(
    spread(liveBins(bins, "gyro"), 400).map(({ gyro }) => norm(gyro)),
    0.9,
  );

/** Gravity shows nothing of a turn about the vertical, so a level body's gyro can pass `gyroFindings` in deg/s. */
export function mayBeInDegrees(bins: ImuBin[], overOdometry: number, isEager: boolean): boolean {
  // A trial of a gyro that has stuck goes better with any smaller unit.
  const hasStuck = bins.length - liveBins(bins, "gyro").length > STUCK_BINS;
  return !isVouchedFor(overOdometry) && highRate(bins) > (isEager && !hasStuck ? LEAST_RATE : BRISK_RATE);
}

/** `overOdometry` is how many times faster the gyro turns than the odometries do, or NaN. */
export function gyroFindings(bins: ImuBin[], overOdometry: number): Finding[] {
  const fault = (cause: string): Finding[] => [
    { level: "fault", kind: "unit", message: `imu: the angular rate ${cause}` },
  ];
  // A made-up IMU at rest may be without noise, but then so is its accelerometer.
  if (
    bins.every(({ gyro }) => norm(gyro) === 0) &&
    bins.some(({ accel }) => Math.abs(accel[0] - bins[0].accel[0]) > 1e-6)
  ) {
    return fault(
      "of the gyro is exactly zero throughout. If the gyro has a topic or a file of its own, list both in imu.topic or imu.file",
    );
  }
  const inDegrees = "It is likely in deg/s: set imu.gyroUnit: deg/s";
  // A ratio far from 57 is the odometry's own fault, or its clock's.
  const isDegreesInARadian = (ratio: number): boolean => Math.abs(Math.log(ratio * RADIANS_PER_DEGREE)) < 0.5;
  if (isDegreesInARadian(overOdometry))
    return fault(`is ${overOdometry.toFixed(0)} times the odometry's. ${inDegrees}`);
  if (isDegreesInARadian(1 / overOdometry)) {
    return fault(
      `is 1/${(1 / overOdometry).toFixed(0)} of the odometry's. Either it is in rad/s already (set imu.gyroUnit: rad/s), or the odometry's angles are in degrees (set its angleUnit: deg)`,
    );
  }
  if (isVouchedFor(overOdometry)) return [];

  const high = highRate(bins);
  if (high > FULL_SCALE) return fault(`reaches ${high.toFixed(0)}, which is too fast for rad/s. ${inDegrees}`);
  const live = liveBins(bins, "gyro");
  const starts = Array.from({ length: Math.floor(live.length / WINDOW_BINS) }, (_, index) => index * WINDOW_BINS);
  const windows = spread(starts, WINDOWS).map((start) => live.slice(start, start + WINDOW_BINS));
  const lowCoherence = (gyroScale: number): number =>
    quantile(
      windows.map((window) => coherence(window, gyroScale)),
      0.25,
    );
  const asGiven = lowCoherence(1);
  const isSmeared = asGiven < 0.9 && 1 - lowCoherence(RADIANS_PER_DEGREE) < (1 - asGiven) / 4;
  return isSmeared ? fault(`turns far more than gravity shows. ${inDegrees}`) : [];
}

/**
 * With no odometry and under three antennas, only gravity shows how the IMU lies. The position is right either way, and
 * the body's z may be meant to point down, so it is a warning.
 */
export function uprightFindings(bins: ImuBin[], { imu, odometry, antennas, start }: Settings): Finding[] {
  if (!imu || Object.keys(odometry).length > 0 || Object.keys(antennas).length > 2) return [];
  const mount = normalize(imu.mount.orientation);
  const cosines = spread(bins, 200).map(({ accel }) => dot(rotate(mount, unit(accel)), unit(start.up)));
  if (!(median(cosines) < UPSIDE_DOWN_COSINE)) return [];
  const message =
    "imu: gravity shows it upside down in the body, so every attitude is too. " +
    "Gravity cannot show whether it is also turned about the vertical. " +
    "Mend imu.mount, or if the body's z is meant to point down, set start.up: [0, 0, -1]";
  return [{ level: "warning", kind: "mount", message }];
}
