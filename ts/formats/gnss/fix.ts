// What the readers of satellite receivers share.
import type { Vector3 } from "../../geometry/vector";
import type { GnssSample } from "../../sensors/gnss/types";
import type { Warn } from "../source";
import { ANGLE_UNITS } from "../units";

export type Fix = Omit<GnssSample, "time">;

/** The estimator counts it as such. */
export const NO_FIX: Fix = { latitude: NaN, longitude: NaN, altitude: NaN };
export const hasFix = ({ latitude }: Fix): boolean => !Number.isNaN(latitude);

/** In the autopilots' numbering. Below it a height is only held, and above it PX4 extrapolates. */
export const isFixIn3d = (fixType: number): boolean => fixType >= 3 && fixType <= 7;

/** Under this a receiver may leave its course out, m/s. */
const STANDING_SPEED = 0.1;

/** East, north and up. The course is clockwise from true north. */
export function velocityOverGround(speed: number, courseDeg: number, up = NaN): Vector3 {
  if (Number.isNaN(courseDeg) && speed < STANDING_SPEED) return [0, 0, up];
  const course = courseDeg * ANGLE_UNITS.deg;
  return [speed * Math.sin(course), speed * Math.cos(course), up];
}

/** Along one level axis, from those along two. */
export const levelSigma = (north: number, east: number): number => Math.hypot(north, east) / Math.SQRT2;

/** Gives the height over the ellipsoid. Only a source that has never given one has its height over sea level taken. */
export function altitudeChooser(name: string, warn: Warn): (overEllipsoid: number, overSea: number) => number {
  let [knowsEllipsoid, hasWarned] = [false, false];
  return (overEllipsoid, overSea) => {
    // An autopilot leaves it at zero where it is not known.
    knowsEllipsoid ||= Boolean(overEllipsoid);
    if (knowsEllipsoid || Number.isNaN(overSea)) return overEllipsoid;
    if (!hasWarned) {
      warn(
        `${name}: gives heights over sea level only, so the estimate's altitude is over sea level too, and not over ` +
          "the ellipsoid. Give origin.altitude likewise",
      );
    }
    hasWarned = true;
    return overSea;
  };
}
