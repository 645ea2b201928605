// The layout that a flight gives when no anchor is held.
import type { Settings } from "../estimator/settings";
import type { Digest } from "./digest";
import { fitInertial } from "./inertial-fit";
import type { Fit } from "./layout";
import { fitPath } from "./path-fit";

/** How far an antenna may be from where the mounts put it, once those are about right, m. */
const ARM_SIGMA = 0.05;

/** With every anchor free: by the odometry that agrees best with most of the ranges, or else by the IMU. */
export function freeFit(digest: Digest, settings: Settings): Fit | undefined {
  if (digest.odometry.size === 0) return fitInertial(digest, settings, ARM_SIGMA);
  const fits = Object.keys(settings.odometry).flatMap((name) => fitPath(name, digest, settings, ARM_SIGMA) ?? []);
  const score = ({ cost, sightings }: Fit): number => cost / sightings.length ** 2;
  return fits.sort((a, b) => score(a) - score(b)).at(0);
}
