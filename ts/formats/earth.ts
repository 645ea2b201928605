// An estimate as a fix on the Earth, in the fields that ROS's NavSatFix and Foxglove's LocationFix share.
import { SIDE } from "../estimator/covariance";
import type { Settings } from "../estimator/settings";
import type { Estimate } from "../estimator/types";
import type { Geodetic, Origin } from "../geometry/geodesy";
import { hasOwnFrame, KNOWN_METRES } from "../sensors/gnss/placement";

export type EarthKeys = Partial<Pick<Settings, "origin" | "gnss" | "anchors" | "fixes">>;

const [APPROXIMATED, KNOWN] = [1, 3];
const AXES = [0, 1, 2];

export const canKnowOrigin = ({ origin, gnss }: EarthKeys): boolean => Boolean(origin ?? gnss);

export const learnsOrigin = (keys: EarthKeys): boolean => !keys.origin && Boolean(keys.gnss) && hasOwnFrame(keys);

export const originText = ({ latitude, longitude, altitude, rotation }: Origin): string =>
  `latitude ${latitude.toFixed(7)}, longitude ${longitude.toFixed(7)}, ${altitude.toFixed(1)} m over the ellipsoid, ` +
  `with x ${((180 * rotation) / Math.PI).toFixed(1)}° left of east`;

interface EarthFix extends Geodetic {
  /** East, north and up, row by row, m². */
  position_covariance: number[];
  position_covariance_type: number;
}

/** Undefined until the origin is known. */
export function fixOf(
  { geodetic, covariance }: Estimate,
  origin: Origin | undefined,
  isLearned: boolean,
): EarthFix | undefined {
  if (!geodetic || !origin) return undefined;
  const [sine, cosine] = [Math.sin(origin.rotation), Math.cos(origin.rotation)];
  const rows = [
    [cosine, -sine, 0],
    [sine, cosine, 0],
    [0, 0, 1],
  ];
  const entry = (a: number[], b: number[]): number =>
    AXES.flatMap((i) => AXES.map((j) => a[i] * covariance[i * SIDE + j] * b[j])).reduce(
      (sum, term) => sum + term,
      // The covariance has none of a learned origin's error.
      isLearned && a === b ? KNOWN_METRES ** 2 : 0,
    );
  return {
    ...geodetic,
    position_covariance: rows.flatMap((a) => rows.map((b) => entry(a, b))),
    position_covariance_type: isLearned ? APPROXIMATED : KNOWN,
  };
}
