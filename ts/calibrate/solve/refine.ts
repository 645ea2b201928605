// Solves the flight again and again, each time about the last result, until that stands still. The factors are linear
// in the mounts, and the noise is learned live, so one pass is not enough.
import type { Settings } from "../../estimator/settings";
import type { Recording } from "../../fit/recording";
import { exp, multiply, normalize, rotate } from "../../geometry/quaternion";
import { add, subtract, type Vector3 } from "../../geometry/vector";
import { type Backend, loadCore } from "../../graph/core";
import { type Place, positionOf, sigmaOf } from "../../sensors/radio/places";
import type { Baseline } from "../types";
import { type Beliefs, type Solution, solvePass } from "./batch";
import { anchorKey, antennaKey, beliefsOf, IMU_KEY, odometryKeys } from "./beliefs";
import { hasKnownSize, resized } from "./size";

export const MOST_PASSES = 5;
/** It has settled when nothing moves by more than its sigma, or than this: m, rad, s or 1. */
const SETTLED = 0.01;
/** The live part of a later pass only follows the flight, with each prior this much narrower. */
const PINNED = 0.05;

export interface Refined {
  settings: Settings;
  /** The last pass, and what it believed. */
  solution: Solution;
  beliefs: Beliefs;
  /** Of the world's size, as a share of it, where that rests on more than the ranges. The solution leaves it out. */
  sizeSigma: number;
}

export async function refine(
  given: Settings,
  guessed: Settings,
  recording: Recording,
  baselines: readonly Baseline[],
  { backend, onProgress }: { backend?: Backend; onProgress(fraction: number): void },
): Promise<Refined> {
  // A pass fills its memory with the whole flight, so all use the same.
  const core = await loadCore(backend);
  const clear = core.mark();
  for (let pass = 0, settings = guessed, rangeScale = 1; ; pass++) {
    const beliefs = beliefsOf(given, guessed, settings, rangeScale, baselines);
    const followed = forFollowing(settings, beliefs, pass === 0 ? 1 : PINNED);
    clear();
    const solution = solvePass(core, followed, recording, beliefs, (share) => onProgress((pass + share) / MOST_PASSES));
    settings = corrected(settings, solution);
    const formerScale = rangeScale;
    let sizeSigma = 0;
    if (!hasKnownSize(given))
      ({ settings, rangeScale, sigma: sizeSigma } = resized(given, guessed, settings, rangeScale));
    if (
      pass === MOST_PASSES - 1 ||
      (pass > 0 && Math.abs(rangeScale - formerScale) < SETTLED / 5 && hasSettled(solution, beliefs))
    )
      return { settings, solution, beliefs, sizeSigma };
  }
}

function hasSettled(solution: Solution, { priors }: Beliefs): boolean {
  // The ranges' biases are found whole in each pass.
  const corrections = [...priors.keys()].filter((key) => !key.startsWith("ranges."));
  return corrections.every((key) =>
    (solution.value(key) ?? []).every(
      (moved, part) => moved ** 2 < Math.max(SETTLED ** 2, solution.covariance(key, part, key, part)),
    ),
  );
}

const mapPlaces = <Kind extends Place>(
  places: Record<string, Kind>,
  change: (id: string, position: Vector3, sigma: number) => Kind,
) =>
  Object.fromEntries(
    Object.entries(places).map(([id, place]) => {
      const [position, sigma] = [positionOf(place), sigmaOf(place)];
      return [id, position && sigma > 0 ? change(id, position, sigma) : place];
    }),
  );

function forFollowing(settings: Settings, { priors }: Beliefs, share: number): Settings {
  const narrowed = (_: string, position: Vector3, sigma: number) => ({ position, sigma: share * sigma });
  const placed = Object.entries(settings.anchors).filter(([, place]) => place !== "unknown");
  return {
    ...settings,
    anchors: mapPlaces(Object.fromEntries(placed), narrowed),
    antennas: mapPlaces(settings.antennas, narrowed),
    learn: { ...settings.learn, odometryCalibration: true },
    mountSigmas: Object.fromEntries([...priors].map(([key, { sigmas }]) => [key, share * Math.max(...sigmas)])),
  };
}

function corrected(settings: Settings, solution: Solution): Settings {
  const vector = (key: string) => (solution.value(key) ?? [0, 0, 0]) as Vector3;
  const shifted = (keyOf: (id: string) => string) => (id: string, position: Vector3, sigma: number) => ({
    position: add(position, vector(keyOf(id))),
    sigma,
  });
  const { imu } = settings;
  const centre = imu?.mount.position ?? [0, 0, 0];
  const odometry = Object.entries(settings.odometry).map(([name, own]) => {
    const keys = odometryKeys(name);
    const turn = exp(vector(keys.turn));
    // The factor turns the mount about the rig's centre.
    const position = add(add(centre, rotate(turn, subtract(own.mount.position, centre))), vector(keys.shift));
    const mount = { ...own.mount, position, orientation: normalize(multiply(turn, own.mount.orientation)) };
    const [timeOffset, scale] = [own.timeOffset + vector(keys.timeOffset)[0], own.scale / (1 + vector(keys.scale)[0])];
    return [name, { ...own, mount, timeOffset, scale }] as const;
  });
  return {
    ...settings,
    anchors: mapPlaces(settings.anchors, shifted(anchorKey)),
    antennas: mapPlaces(settings.antennas, shifted(antennaKey)),
    imu: imu && {
      ...imu,
      mount: { ...imu.mount, orientation: normalize(multiply(exp(vector(IMU_KEY)), imu.mount.orientation)) },
    },
    odometry: Object.fromEntries(odometry),
  };
}
