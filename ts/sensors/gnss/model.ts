// A receiver gives its antenna's place as it was a latency ago, and perhaps its velocity and heading. Most of its error
// is slow. While the world's place on the Earth is being learned, each reading is turned and shifted by two blocks.
import type { Pose } from "../../geometry/pose";
import { fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, addScaled, cross, scale, subtract, type Vector3 } from "../../geometry/vector";
import { isWithin } from "../contract/tally";
import type { Model } from "../model/model";
import type { GnssSample } from "./types";

/** Those of a plain receiver that states none, m. The last is added to a stated one, for the mount and the stamps. */
export const [USUAL_HORIZONTAL, USUAL_VERTICAL, LEAST_SIGMA] = [2, 3, 0.04];
/** Until they are learned: m/s and rad. */
export const [SPEED_SIGMA, HEADING_SIGMA] = [0.15, 0.02];
/** Of stamps that are those of the messages' arrival, s. Two clocks also drift apart. */
const LATENCY = { value: [0], sigma: 0.1, walk: 0.002 };
/** In stated sigmas. What the air and the orbits add hardly changes, so no reading shows it. What walls add is learned. */
const BIAS = { value: [0, 0, 0], sigma: 0.5, seconds: 600 };
const WANDER = { white: 0.5, slow: 0.35, seconds: 20, isHint: true };
/** Of a vehicle of which one fix is all that is known, along each level axis and upwards, m/s. */
const UNKNOWN_SPEED: Vector3 = [15, 15, 3];
/** How far a first guess of the world's place may be off: m and rad. */
const [SHIFT_SIGMA, TURN_SIGMA] = [20, 0.5];
const [MAX_ALTITUDE, MAX_SPEED] = [1e5, 1e3];

/** In the world frame, as it was first guessed where it is learned. */
export interface Reading {
  position: Vector3;
  /** As stated: across, and in height, m. */
  sigmas: number[];
  velocity: Vector3 | undefined;
  /** Where the mount's x points. */
  forward: Vector3 | undefined;
}

export const SWAPPED = "latitude and longitude swapped";

export const isMeasured = (speed: unknown): speed is number => isWithin(speed, MAX_SPEED);

function fault({ latitude, longitude, altitude, sigmaHorizontal, sigmaVertical }: GnssSample): string | undefined {
  if (Number.isNaN(latitude) || latitude === null) return "no fix";
  if (!isWithin(latitude, 90) && isWithin(latitude, 180) && isWithin(longitude, 90)) return SWAPPED;
  if (!isWithin(latitude, 90) || !isWithin(longitude, 360) || !isWithin(altitude, MAX_ALTITUDE)) return "invalid";
  if (latitude === 0 && longitude === 0) return "position of 0, 0";
  const isSigma = (sigma: unknown): boolean => sigma === undefined || (typeof sigma === "number" && !(sigma < 0));
  return isSigma(sigmaHorizontal) && isSigma(sigmaVertical) ? undefined : "invalid";
}

/** `pivot` is the point that the world is turned about, where that is learned. */
export function modelOf(
  mount: Pose,
  pivot: Vector3 | undefined,
  read: Model<GnssSample, Reading>["read"],
): Model<GnssSample, Reading> {
  return {
    key: "gnss",
    noun: "GNSS fixes",
    observes: ["position", "height"],
    hasHeading: ({ forward }) => Boolean(forward),
    isOutdoors: true,
    blocks: {
      latency: LATENCY,
      bias: BIAS,
      ...(pivot && { shift: { value: [0, 0, 0], sigma: SHIFT_SIGMA }, turn: { value: [0], sigma: TURN_SIGMA } }),
    },
    noises: ["across", "across", "height", "speed", "speed", "climb", "heading"],
    errors: { across: WANDER, height: WANDER },
    spacing: 0.09,
    fault,
    read,
    residual({ position, orientation, velocity, angularRate }, reading, { latency, bias, shift, turn }) {
      const antennaVelocity = add(velocity, rotate(orientation, cross(angularRate, mount.position)));
      const antenna = addScaled(add(position, rotate(orientation, mount.position)), antennaVelocity, -latency[0]);
      const turned = (vector: Vector3): Vector3 => (pivot ? rotate(fromYaw(turn[0]), vector) : vector);
      const measured = pivot ? add(add(pivot, shift), turned(subtract(reading.position, pivot))) : reading.position;
      const rows: number[] = subtract(antenna, measured).map(
        (miss, axis) => miss + bias[axis] * reading.sigmas[axis >> 1],
      );
      if (reading.velocity || reading.forward)
        rows.push(...subtract(antennaVelocity, turned(reading.velocity ?? [0, 0, 0])));
      if (!reading.forward) return rows;
      const [[x, y], [a, b]] = [rotate(multiply(orientation, mount.orientation), [1, 0, 0]), turned(reading.forward)];
      return [...rows, Math.atan2(a * y - b * x, a * x + b * y)];
    },
    near: ({ position }) => position,
    motion(seen) {
      const [first, last] = [seen[0], seen[seen.length - 1]];
      const travel = subtract(last.reading.position, first.reading.position);
      const mean = scale(travel, last.time > first.time ? 1 / (last.time - first.time) : 0);
      return { velocity: last.reading.velocity ?? [mean[0], mean[1], 0], sigmas: UNKNOWN_SPEED };
    },
  };
}
