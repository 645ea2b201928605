// What each sensor reads along a motion.
import type { Mount } from "../config/types";
import { compose, type Pose } from "../geometry/pose";
import { conjugate, exp, fromYaw, IDENTITY, multiply, normalize, rotate } from "../geometry/quaternion";
import { add, addScaled, cross, distance, norm, scale, subtract, type Vector3 } from "../geometry/vector";
import type { SurveyReading } from "../survey/types";
import { createRandom, type Random } from "./random";
import type { ImuModel, ImuRecord, Motion, OdometryRecord, RangeModel, RangeRecord, Scenario, Truth } from "./types";
import { createWalk } from "./walk";

const GRAVITY = 9.81;
const ANTENNAS_PER_RADIO = 2;
const MEAN_REFLECTION_METRES = 3;
const SURVEY_READINGS_EACH_WAY = 100;

export const mountPose = ({ position = [0, 0, 0], orientation = IDENTITY }: Mount = {}): Pose => ({
  position: [position[0], position[1], position[2]],
  orientation: normalize(orientation),
});

/** Seconds since the start. `phase` is in periods: real sensors do not tick together. */
function* ticks(rate: number, duration: number, phase = 0): Generator<number> {
  for (let tick = phase, count = 1; tick / rate <= duration; tick = phase + count++) yield tick / rate;
}

export function createBiases({ seed, imu }: Scenario): (seconds: number) => Pick<Truth, "gyroBias" | "accelBias"> {
  if (!imu) return () => ({ gyroBias: [0, 0, 0], accelBias: [0, 0, 0] });
  const gyro = createWalk(seed, "gyro bias", imu.gyroBias, imu.gyroRandomWalk);
  const accel = createWalk(seed, "accel bias", imu.accelBias, imu.accelRandomWalk);
  return (seconds) => ({ gyroBias: gyro(seconds), accelBias: accel(seconds) });
}

export function* imuSamples(scenario: Scenario, imu: ImuModel, motion: Motion): Generator<ImuRecord> {
  const random = createRandom(scenario.seed, "imu");
  const biases = createBiases(scenario);
  const { position: lever, orientation: bodyFromImu } = mountPose(imu.mount);
  const imuFromBody = conjugate(bodyFromImu);
  const rootRate = Math.sqrt(imu.rate);
  for (const seconds of ticks(imu.rate, scenario.duration)) {
    const { orientation, acceleration, angularRate, angularAcceleration } = motion(seconds);
    const { gyroBias, accelBias } = biases(seconds);
    const atOrigin = rotate(conjugate(orientation), add(acceleration, [0, 0, GRAVITY]));
    const ofLever = add(cross(angularAcceleration, lever), cross(angularRate, cross(angularRate, lever)));
    const force = rotate(imuFromBody, add(atOrigin, ofLever));
    yield {
      type: "imu",
      time: scenario.startTime + seconds,
      gyro: add(add(rotate(imuFromBody, angularRate), gyroBias), random.vector(imu.gyroNoiseDensity * rootRate)),
      accel: add(add(force, accelBias), random.vector(imu.accelNoiseDensity * rootRate)),
    };
  }
}

function rangeError({ sigma, outliers }: RangeModel, random: Random): number {
  const [noise, chance, length] = [random.gaussian(), random.uniform(), -Math.log(1 - random.uniform())];
  return sigma * noise + (chance < outliers ? MEAN_REFLECTION_METRES * length : 0);
}

/** The paper's cycle: radios range at once, each to a different anchor, and each takes its antennas in turn. */
export function* rangeSamples(scenario: Scenario, motion: Motion): Generator<RangeRecord> {
  const random = createRandom(scenario.seed, "ranges");
  const [anchors, antennas] = [Object.entries(scenario.anchors), Object.entries(scenario.antennas)];
  const radios = Array.from({ length: Math.ceil(antennas.length / ANTENNAS_PER_RADIO) }, (_, radio) =>
    antennas.slice(radio * ANTENNAS_PER_RADIO, (radio + 1) * ANTENNAS_PER_RADIO),
  );
  let step = 0;
  for (const seconds of ticks(scenario.ranges.rate / radios.length, scenario.duration, random.uniform())) {
    const { position, orientation } = motion(seconds);
    for (const [radio, own] of radios.entries()) {
      const [antenna, offset] = own[step % own.length];
      const turn = Math.floor(step / own.length) + Math.floor((radio * anchors.length) / radios.length);
      const [anchor, place] = anchors[turn % anchors.length];
      const range = distance(add(position, rotate(orientation, offset)), place) + rangeError(scenario.ranges, random);
      yield { type: "range", time: scenario.startTime + seconds, antenna, anchor, range };
    }
    step++;
  }
}

export function surveyReadings({ seed, anchors, ranges }: Scenario): SurveyReading[] {
  const random = createRandom(seed, "survey");
  const ids = Object.keys(anchors);
  const pairs = ids.flatMap((from) => ids.filter((to) => to !== from).map((to) => ({ from, to })));
  return Array.from({ length: SURVEY_READINGS_EACH_WAY }, () => pairs)
    .flat()
    .map(({ from, to }) => ({ from, to, range: distance(anchors[from], anchors[to]) + rangeError(ranges, random) }));
}

/** Dead reckoning: each true displacement is added up through a heading, or an attitude, that wanders. */
export function* odometrySamples(scenario: Scenario, source: string, motion: Motion): Generator<OdometryRecord> {
  const model = scenario.odometry[source];
  const random = createRandom(scenario.seed, `odometry ${source}`);
  const bodyFromSensor = mountPose(model.mount);
  const sensorAt = (seconds: number): Pose => compose(motion(seconds + (model.timeOffset ?? 0)), bodyFromSensor);
  const rootPeriod = Math.sqrt(1 / model.rate);

  let previous = sensorAt(0);
  const frameFromWorld = model.level ? fromYaw(-scenario.motion.heading) : conjugate(previous.orientation);
  let drift = IDENTITY;
  let travelled: Vector3 = [0, 0, 0];
  for (const seconds of ticks(model.rate, scenario.duration, random.uniform())) {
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
      time: scenario.startTime + seconds,
      source,
      position: add(rotate(frameFromWorld, travelled), random.vector(model.positionJitter)),
      orientation: multiply(multiply(frameFromWorld, drift), jittered),
    };
  }
}
