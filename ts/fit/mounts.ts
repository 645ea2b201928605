// Which mounts are far off. Turns relate the sensors to each other, and the antennas or gravity relate them to the body.
import type { Settings } from "../estimator/settings";
import {
  angleBetween,
  conjugate,
  IDENTITY,
  multiply,
  normalize,
  type Quaternion,
  rotate,
} from "../geometry/quaternion";
import { spread } from "../geometry/statistics";
import { centroid, distance, dot, norm, scale, subtract, unit, type Vector3 } from "../geometry/vector";
import { positionsOf } from "../sensors/radio/places";
import type { Digest } from "./digest";
import { heldToKnown } from "./frame";
import { agreeAsGiven, LEAST_DELAY, relate, type Relation, SPAN_SECONDS } from "./hand-eye";
import { fitInertial } from "./inertial-fit";
import { type Fit, unmirrored } from "./layout";
import { fitPath, type PathFit } from "./path-fit";
import { bestRotation, type Pair, SQUARE_ROTATIONS } from "./rotation";
import type { Waypoint } from "./series";
import { gyroTurning, odometryTurning, type Turning } from "./turning";

/** What one sensor's keys should be, where they are far from it. */
export interface WrongMount {
  /** Undefined for the IMU. */
  odometry?: string;
  orientation?: Quaternion;
  /** What its turns or its place on the body were judged against. */
  witness: string;
  timeOffset?: number;
  scale?: number;
}

/** Turns a camera's axes, with x to the right, y down and z ahead, into a body's with x ahead and z up. */
export const OPTICAL: Quaternion = { w: 0.5, x: -0.5, y: 0.5, z: -0.5 };
/** Antennas that are nearer to their centre than this show no rotation, m. */
const LEAST_ARM = 0.08;
const FREE_ARM_SIGMA = 0.3;
/** Real radios see the antennas turned by up to some 25°. This misfit is that of 40°. */
const WRONG_MISFIT = 0.68;
/** The estimator and the ranges' own scale account for less, as a logarithm. */
const LEAST_STRETCH = 0.13;
/** Only a path that fits as well as this, in the ranges' sigmas, is evidence. */
const MAX_MISS_SIGMAS = 2;
/** Given anchors that raise the cost by more than this factor are wrong themselves. */
const HELD_COST = 1.3;
const SAME_ANGLE = 0.1;
const TIMING_ROUNDS = 4;
const FIRST_BINS = 20;
const [COS_20, COS_30] = [20, 30].map((degrees) => Math.cos((degrees * Math.PI) / 180));

interface Sensor {
  odometry?: string;
  key: string;
  mount: Quaternion;
  poses: Waypoint[];
  turning: Turning;
}

const timesOf = ({ poses }: Sensor): number[] => poses.map(({ time }) => time);
const isTurn = (turn: Quaternion): boolean => angleBetween(turn, IDENTITY) > 1e-6;

/** The specific force at the start, in the body's axes as the IMU's mount gives them. */
const startingUp = ({ imu }: Pick<Digest, "imu">, mount: Quaternion): Vector3 =>
  unit(rotate(mount, centroid(imu.slice(0, FIRST_BINS).map(({ accel }) => accel))));

export function withMounts(settings: Settings, mounts: WrongMount[]): Settings {
  const mended = { ...settings, odometry: { ...settings.odometry } };
  for (const { odometry: name, orientation, timeOffset, scale: stretch } of mounts) {
    if (name === undefined) {
      if (mended.imu && orientation) mended.imu = { ...mended.imu, mount: { ...mended.imu.mount, orientation } };
      continue;
    }
    const given = mended.odometry[name];
    mended.odometry[name] = {
      ...given,
      mount: { ...given.mount, orientation: orientation ?? given.mount.orientation },
      timeOffset: timeOffset ?? given.timeOffset,
      scale: stretch ?? given.scale,
    };
  }
  return mended;
}

function sensorsOf({ imu, odometry }: Digest, settings: Settings): Sensor[] {
  const sensors = [...odometry].map(([name, poses]): Sensor => {
    const mount = normalize(settings.odometry[name].mount.orientation);
    return { odometry: name, key: `odometry.${name}`, mount, poses, turning: odometryTurning(poses, mount) };
  });
  if (!settings.imu || imu.length === 0) return sensors;
  const mount = normalize(settings.imu.mount.orientation);
  return [{ key: "the gyro", mount, poses: [], turning: gyroTurning(imu, mount) }, ...sensors];
}

/** As a share of the antennas' spread: 2 sin(θ/2) where they are turned by θ. */
export const misfitOf = (pairs: Pair[], turn: Quaternion): number =>
  Math.hypot(...pairs.map(([seen, given]) => distance(rotate(turn, seen), given))) /
  Math.hypot(...pairs.map(([, given]) => norm(given)));

function hasArms({ antennas }: Settings): boolean {
  const offsets = Object.values(positionsOf(antennas));
  return offsets.some((offset) => distance(offset, centroid(offsets)) > LEAST_ARM);
}

/** Each antenna about their centre: as the ranges see it, with `up` the vertical, and as given. Empty if unclear. */
function armPairs(fit: Fit | undefined, settings: Settings, up: Vector3): Pair[] {
  // From the ground, the ranges hardly see the antennas' heights.
  const level = (offset: Vector3, axis: Vector3): Vector3 =>
    settings.planar && !settings.imu ? subtract(offset, scale(axis, dot(offset, axis))) : offset;
  if (!fit || !hasArms(settings) || !(fit.miss < MAX_MISS_SIGMAS * settings.ranges.sigma)) return [];
  const given = positionsOf(settings.antennas);
  const pairsIn = ({ arms }: Fit): Pair[] => {
    const [seen, centre] = [centroid(Object.values(arms)), centroid(Object.values(given))];
    return Object.keys(given).map((id): Pair => [
      level(subtract(arms[id], seen), unit(up)),
      level(subtract(given[id], centre), unit(settings.start.up)),
    ]);
  };
  if (misfitOf(pairsIn(fit), IDENTITY) < WRONG_MISFIT) return pairsIn(fit);
  // A layout that is its own mirror image would turn the antennas over too.
  const known = Object.keys(fit.anchors).filter((id) => settings.anchors[id] !== "unknown");
  const sided = unmirrored(fit, settings.start.side === "above" ? -1 : 1).fit;
  const held = known.length >= 3 ? heldToKnown(sided, settings) : sided;
  return pairsIn(held.cost < HELD_COST * sided.cost ? held : sided);
}

/** A vehicle turns mostly about the vertical. If an odometry does not, these square mounts would make it. */
function levellingTurns(sensor: Sensor, up: Vector3): Quaternion[] {
  const turns = spread(timesOf(sensor), 200).map((from) => sensor.turning(from, from + SPAN_SECONDS) ?? [0, 0, 0]);
  const shareOf = (mend: Quaternion): number =>
    Math.hypot(...turns.map((turn) => dot(rotate(mend, turn), unit(up)))) / Math.hypot(...turns.map(norm), 0.5);
  const mends = SQUARE_ROTATIONS.map((square) => multiply(square, conjugate(sensor.mount)));
  return shareOf(IDENTITY) < 0.4 ? mends.filter((mend) => shareOf(mend) > 0.85) : [];
}

/**
 * The turn from the reference's idea of the body to the body. `others` are those under which another sensor is right
 * as it is given.
 */
function bodyTurn(
  reference: Sensor,
  others: Quaternion[],
  pairs: Pair[],
  digest: Digest,
  { start, imu }: Settings,
): Quaternion {
  const up = reference.odometry === undefined ? startingUp(digest, reference.mount) : undefined;
  const levelling = imu ? [] : levellingTurns(reference, start.up);
  if (pairs.length > 0) {
    const ranked = [IDENTITY, ...others, ...levelling].sort((a, b) => misfitOf(pairs, a) - misfitOf(pairs, b));
    const [best] = ranked;
    const misfit = misfitOf(pairs, best);
    // Two antennas leave the turn about their line to gravity.
    const free = bestRotation(up ? [...pairs, [scale(up, 0.01), unit(start.up)]] : pairs);
    if (misfit > WRONG_MISFIT && misfitOf(pairs, free) < misfit / 2) {
      const squares = SQUARE_ROTATIONS.map((square) => multiply(square, conjugate(reference.mount)));
      return squares.find((square) => Math.cos(angleBetween(square, free)) > COS_20) ?? free;
    }
    const rest = ranked.filter((turn) => angleBetween(turn, best) > SAME_ANGLE);
    if (misfit < WRONG_MISFIT && rest.every((turn) => misfitOf(pairs, turn) > 1.3 * misfit)) return best;
  }
  const optical = levelling.find((turn) => angleBetween(multiply(turn, reference.mount), OPTICAL) < SAME_ANGLE);
  const isUpright = (turn: Quaternion, cosine: number): boolean =>
    !up || dot(rotate(turn, up), unit(start.up)) > cosine;
  const byGravity = isUpright(IDENTITY, COS_30) ? undefined : others.find((turn) => isUpright(turn, COS_20));
  const byMajority = others.find((turn) => others.filter((other) => angleBetween(turn, other) < SAME_ANGLE).length > 1);
  return byGravity ?? byMajority ?? optical ?? IDENTITY;
}

/** A fit sees only a small time offset whole, so a large one takes a few. Its `timeOffset` is that beyond `delay`. */
function fitInTime(name: string, delay: number, digest: Digest, settings: Settings): PathFit | undefined {
  for (let [round, more] = [1, 0]; ; round++) {
    const poses = (digest.odometry.get(name) ?? []).map((pose) => ({ ...pose, time: pose.time + delay + more }));
    const fit = fitPath(name, { ...digest, odometry: new Map([[name, poses]]) }, settings, FREE_ARM_SIGMA);
    if (!fit) return undefined;
    more += fit.timeOffset;
    if (round === TIMING_ROUNDS || Math.abs(fit.timeOffset) < LEAST_DELAY) return { ...fit, timeOffset: more };
  }
}

/** Of each sensor to the first. */
const relationsOf = (sensors: Sensor[]): (Relation | undefined)[] =>
  sensors.map((sensor, index) =>
    index === 0 ? { turn: IDENTITY, delay: 0 } : relate(sensor.turning, sensors[0].turning, timesOf(sensor)),
  );

/** Quick, as it needs no ranges. */
export function turnApart(digest: Digest, settings: Settings): boolean {
  const [reference, ...others] = sensorsOf(digest, settings);
  return others.some((sensor) => {
    if (agreeAsGiven(sensor.turning, reference.turning, timesOf(sensor))) return false;
    const relation = relate(sensor.turning, reference.turning, timesOf(sensor));
    return relation && (isTurn(relation.turn) || relation.delay !== 0);
  });
}

export function wrongMounts(digest: Digest, settings: Settings): WrongMount[] {
  const sensors = sensorsOf(digest, settings);
  if (sensors.length === 0) return [];
  const [reference] = sensors;
  const relations = relationsOf(sensors);
  const others = relations.flatMap((relation) => (relation && isTurn(relation.turn) ? conjugate(relation.turn) : []));

  const [levelling = IDENTITY] = settings.imu ? [] : levellingTurns(reference, settings.start.up);
  const up = rotate(conjugate(levelling), settings.start.up);
  // Each odometry is fitted as it would be if the reference were right.
  const fits = sensors.map(({ odometry: name, mount }, index) => {
    if (name === undefined) return undefined;
    const { turn, delay } = relations[index] ?? { turn: IDENTITY, delay: 0 };
    const mounted = withMounts(settings, [{ odometry: name, orientation: multiply(turn, mount), witness: "" }]);
    const fit = fitInTime(name, delay, digest, { ...mounted, planar: undefined, start: { ...settings.start, up } });
    return fit && fit.miss < MAX_MISS_SIGMAS * settings.ranges.sigma ? fit : undefined;
  });
  const [best] = fits.flatMap((fit, index) => (relations[index] && fit) || []).sort((a, b) => a.miss - b.miss);
  const isAlone = digest.odometry.size === 0 && hasArms(settings);
  const pairs = armPairs(isAlone ? fitInertial(digest, settings, FREE_ARM_SIGMA) : best, settings, up);
  const body = bodyTurn(reference, others, pairs, digest, settings);

  return sensors.flatMap((sensor, index): WrongMount[] => {
    const { odometry: name, mount } = sensor;
    const [relation, fit] = [relations[index], fits[index]];
    const own = relation
      ? multiply(body, relation.turn)
      : bodyTurn(sensor, [], armPairs(fit, settings, up), digest, settings);
    const peer = sensors.find(
      (_, other) => relations[other] && angleBetween(body, conjugate(relations[other].turn)) < SAME_ANGLE,
    );
    const byItself = hasArms(settings) ? "the antennas" : "start.up";
    const wrong: WrongMount = { odometry: name, witness: (relation && peer?.key) ?? byItself };
    if (angleBetween(own, IDENTITY) > SAME_ANGLE) wrong.orientation = multiply(own, mount);
    if (name !== undefined) {
      const given = settings.odometry[name];
      const isTimed = relation && reference.odometry === undefined;
      const delay = (relation?.delay ?? 0) + (isTimed ? 0 : (fit?.timeOffset ?? 0));
      if (Math.abs(delay) > (isTimed ? 1 : 1.5) * LEAST_DELAY) wrong.timeOffset = given.timeOffset + delay;
      if (fit && Math.abs(Math.log(fit.scale)) > LEAST_STRETCH) wrong.scale = given.scale * fit.scale;
    }
    return (wrong.orientation ?? wrong.timeOffset ?? wrong.scale) === undefined ? [] : [wrong];
  });
}
