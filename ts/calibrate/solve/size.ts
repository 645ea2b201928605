// Ranges that read long, an odometry that does too and a smaller site look alike, so only what was believed before the
// flight can set the size. A solve must not be left to: a smaller world has gentler motion, and it would shrink.
import type { Settings } from "../../estimator/settings";
import { addScaled, centroid, distance, subtract } from "../../geometry/vector";
import { positionOf, sigmaOf } from "../../sensors/radio/places";

/** UWB has its scale right. A radio that is said to be this coarse, m, is not UWB, and its scale has this sigma. */
const [OTHER_SCALE, COARSE_METRES] = [0.1, 0.25];
const ODOMETRY_SCALE = 0.02;
/** What contradicts a UWB radio by this many sigmas is believed all the same. */
const PROOF_SIGMAS = 4;

export const isUwb = ({ ranges }: Settings): boolean => ranges.sigma < COARSE_METRES;

/** Two exact anchors leave nothing to settle. */
export const hasKnownSize = ({ anchors }: Settings): boolean =>
  Object.values(anchors).filter((place) => sigmaOf(place) === 0).length > 1;

interface Vote {
  /** Of the factor by which the world should grow. */
  logarithm: number;
  sigma: number;
}

function pooled(votes: Vote[]): Vote {
  const information = votes.reduce((sum, { sigma }) => sum + sigma ** -2, 0);
  return {
    logarithm: votes.reduce((sum, { logarithm, sigma }) => sum + logarithm / sigma ** 2, 0) / information,
    sigma: information ** -0.5,
  };
}

function layoutVotes(given: Settings, { anchors }: Settings): Vote[] {
  const ids = Object.keys(anchors).filter((id) => given.anchors[id] !== "unknown");
  if (ids.length < 2) return [];
  const [said, found] = [given.anchors, anchors].map((places) => {
    const points = ids.map((id) => positionOf(places[id])!);
    return Math.hypot(...points.map((point) => distance(point, centroid(points))));
  });
  return [
    { logarithm: Math.log(said / found), sigma: Math.max(...ids.map((id) => sigmaOf(given.anchors[id]))) / said },
  ];
}

/** `rangeScale` is the ranges' length over the true one, as `current` has it. `sigma` is that of the size. */
export function resized(
  given: Settings,
  guessed: Settings,
  current: Settings,
  rangeScale: number,
): { settings: Settings; rangeScale: number; sigma: number } {
  const odometries = Object.entries(current.odometry);
  // A scale that had to be guessed says nothing.
  const others = [
    ...layoutVotes(given, current),
    ...odometries.flatMap(([name, { scale }]) =>
      guessed.odometry[name].scale === given.odometry[name].scale
        ? [{ logarithm: Math.log(scale / given.odometry[name].scale), sigma: ODOMETRY_SCALE }]
        : [],
    ),
  ];
  const [layout] = layoutVotes(given, current);
  const isRefuted = layout && Math.abs(layout.logarithm - Math.log(rangeScale)) > PROOF_SIGMAS * layout.sigma;
  const isTrusted = isUwb(given) && !isRefuted;
  const radio = { logarithm: Math.log(rangeScale), sigma: OTHER_SCALE };
  const { logarithm, sigma } = isTrusted ? { ...radio, sigma: 0 } : pooled([...others, radio]);
  const factor = Math.exp(logarithm);

  const placed = Object.values(current.anchors).flatMap((place) => (place === "unknown" ? [] : [place]));
  const pivot =
    positionOf(placed.find((place) => sigmaOf(place) === 0) ?? "unknown") ??
    centroid(placed.map((place) => positionOf(place)!));
  const anchors = Object.entries(current.anchors).map(([id, place]) => {
    const [position, sigma] = [positionOf(place), sigmaOf(place)];
    return [
      id,
      position && sigma > 0 ? { position: addScaled(pivot, subtract(position, pivot), factor), sigma } : place,
    ] as const;
  });
  const odometry = odometries.map(([name, own]) => [name, { ...own, scale: own.scale / factor }] as const);
  return {
    settings: { ...current, anchors: Object.fromEntries(anchors), odometry: Object.fromEntries(odometry) },
    rangeScale: rangeScale / factor,
    sigma,
  };
}
