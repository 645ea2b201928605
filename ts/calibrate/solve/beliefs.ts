// What is believed of each unknown before the flight. The blocks are corrections to the current settings, so each pass
// states the same beliefs about another origin.
import type { Settings } from "../../estimator/settings";
import { angleBetween, conjugate, log, multiply, type Quaternion } from "../../geometry/quaternion";
import { AXES, cross, distance, dot, norm, subtract, unit, type Vector3 } from "../../geometry/vector";
import type { Gaussian } from "../../graph/blocks";
import { type Place, positionOf, positionsOf, sigmaOf } from "../../sensors/radio/places";
import type { Baseline } from "../types";
import type { Beliefs, Constraint } from "./batch";
import { hasKnownSize, isUwb } from "./size";

/** Sigmas: rad, m, s or 1. */
export const PRIOR = {
  /** An IMU is screwed on nearly square, and so holds the body's axes where the antennas do not. */
  imuTurn: 0.035,
  /** Of an odometry, and of an IMU that was far from its given mount. */
  turn: 0.2,
  lever: 0.15,
  timeOffset: 0.1,
  odometryScale: 0.1,
  rangeBias: 0.3,
  rangeScale: 0.03,
  /** In flight, where a wrong scale costs height. */
  uwbScale: 0.0005,
  anchorBias: 0.02,
  baseline: 0.05,
};
/** For what a flight leaves wholly open. */
const HELD = 1e-4;
/** Between antennas, m. */
const LEAST_BASELINE = 0.1;

export const anchorKey = (id: string): string => `anchors.${id}.shift`;
export const antennaKey = (id: string): string => `antennas.${id}.shift`;
export const anchorBiasKey = (id: string): string => `ranges.anchors.${id}.bias`;
export const IMU_KEY = "imu.mount.turn";
export const odometryKeys = (name: string): Record<"turn" | "shift" | "timeOffset" | "scale", string> => ({
  turn: `odometry.${name}.mount.turn`,
  shift: `odometry.${name}.mount.shift`,
  timeOffset: `odometry.${name}.timeOffset`,
  scale: `odometry.${name}.scale`,
});

const about = (means: number[], sigma: number): Gaussian => ({ means, sigmas: means.map(() => sigma) });
const turnBetween = (from: Quaternion, to: Quaternion): Vector3 => log(multiply(to, conjugate(from)));

/** `guessed` is `given`, with whatever was unknown or far off replaced by a guess. */
export function beliefsOf(
  given: Settings,
  guessed: Settings,
  current: Settings,
  rangeScale: number,
  baselines: readonly Baseline[],
): Beliefs {
  const priors = new Map<string, Gaussian>();
  const place = (key: string, wasUnknown: boolean, first: Place, now: Place): void => {
    const [from, to] = [positionOf(now), positionOf(first)];
    // A guess came from the same flight, and is no evidence.
    if (from && to && sigmaOf(first) > 0)
      priors.set(key, about(subtract(wasUnknown ? from : to, from), sigmaOf(first)));
  };
  for (const [id, first] of Object.entries(guessed.anchors)) {
    place(anchorKey(id), given.anchors[id] === "unknown", first, current.anchors[id]);
    priors.set(anchorBiasKey(id), about([0], PRIOR.anchorBias));
  }
  for (const [id, first] of Object.entries(guessed.antennas)) place(antennaKey(id), false, first, current.antennas[id]);
  priors.set("ranges.bias", about([0], PRIOR.rangeBias));
  priors.set(
    "ranges.scale",
    hasKnownSize(given)
      ? about([0], isUwb(given) && !given.planar ? PRIOR.uwbScale : PRIOR.rangeScale)
      : about([rangeScale - 1], HELD),
  );

  if (given.imu && guessed.imu && current.imu) {
    const [said, first, now] = [given.imu, guessed.imu, current.imu].map(({ mount }) => mount.orientation);
    priors.set(
      IMU_KEY,
      angleBetween(said, first) > 1e-6 ? about([0, 0, 0], PRIOR.turn) : about(turnBetween(now, first), PRIOR.imuTurn),
    );
  }
  const up = unit(given.start.up).map(Math.abs);
  for (const [name, now] of Object.entries(current.odometry)) {
    const [keys, first] = [odometryKeys(name), guessed.odometry[name]];
    const turn = about(turnBetween(now.mount.orientation, first.mount.orientation), PRIOR.turn);
    const shift = about(subtract(first.mount.position, now.mount.position), PRIOR.lever);
    if (given.planar) {
      turn.sigmas = up.map((share) => HELD + share * PRIOR.turn);
      shift.sigmas = up.map((share) => HELD + (1 - share) * PRIOR.lever);
    }
    priors.set(keys.turn, turn).set(keys.shift, shift);
    priors.set(keys.timeOffset, about([first.timeOffset - now.timeOffset], PRIOR.timeOffset));
    priors.set(keys.scale, about([now.scale / first.scale - 1], PRIOR.odometryScale));
  }
  // These trade against the rough positions, and most often are right as they were given.
  const keptUnlessProven = [...priors.keys()].filter((key) =>
    key === "ranges.scale" ? hasKnownSize(given) : key.startsWith("ranges.") || key.includes(".mount."),
  );
  return {
    priors,
    keptUnlessProven,
    constraints: [
      ...baselines.flatMap((baseline) => constraintOf(baseline, current)),
      ...unseenTurns(current, priors.get(IMU_KEY)),
    ],
  };
}

function constraintOf({ from, to, metres }: Baseline, { anchors }: Settings): Constraint[] {
  const [a, b] = [from, to].map((id) => (Object.hasOwn(anchors, id) ? positionOf(anchors[id]) : undefined));
  if (!a || !b || distance(a, b) === 0) return [];
  const terms = unit(subtract(b, a)).flatMap((along, part): Constraint["terms"] => [
    [anchorKey(to), part, along],
    [anchorKey(from), part, -along],
  ]);
  return [{ terms, value: metres - distance(a, b), sigma: PRIOR.baseline }];
}

/**
 * The axes about which no motion shows the IMU's mount. One antenna shows nothing of it. A line of them shows its heading,
 * but its tilt far worse than gravity does.
 */
export function unseenAxes({ antennas, start, imu }: Settings): readonly Vector3[] {
  const points = Object.values(positionsOf(antennas));
  const reaches = points.map((point) => subtract(point, points[0]));
  const longest = reaches.reduce((a, b) => (norm(b) > norm(a) ? b : a));
  const isLine = reaches.every((reach) => norm(cross(reach, longest)) <= LEAST_BASELINE * norm(longest));
  if (!imu || !isLine) return [];
  const level = cross(start.up, longest);
  return norm(level) < LEAST_BASELINE * norm(start.up) ? AXES : [unit(level), unit(cross(start.up, level))];
}

/** A solve holds them, so its covariance lacks their uncertainty. */
const unseenTurns = (settings: Settings, prior: Gaussian | undefined): Constraint[] =>
  unseenAxes(settings).map((axis) => ({
    terms: axis.map((along, part) => [IMU_KEY, part, along]),
    value: dot(axis, prior!.means),
    sigma: HELD,
  }));
