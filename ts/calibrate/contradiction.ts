// Refuses a fit that contradicts what it was given. The limits are wide: real radios must pass, and a slip misses by metres.
import { InputError } from "../errors";
import type { Settings } from "../estimator/settings";
import type { Recording } from "../fit/recording";
import { median } from "../geometry/statistics";
import { sigmaOf } from "../sensors/radio/places";
import { vagueMetres } from "./advice";
import type { Trial } from "./residuals";
import { findSlip, type Slip } from "./slips";
import type { Values } from "./solve/findings";
import type { FoundPoint } from "./types";

/** A rough position is further off than this many sigmas once in a thousand. */
const MOVE_SIGMAS = 4;
/** How much further the radios' biases may push an antenna, m. */
const ANTENNA_SLACK = 0.3;
/** Residuals that spread by more are no noise: m, and the ranges' sigmas. */
const [MISFIT_METRES, MISFIT_SIGMAS] = [0.5, 4];
const LEAST_TRACKING = 0.5;

const NO_SLIP = "Check the ids, the given positions, and each stream's unit and clock: viral-fusion check tries them";

/** By anchor, the spreads that are more than noise, m. */
export function missesOf({ residuals }: Trial, { ranges }: Settings): Map<string, number> {
  const spreads = Object.entries(residuals).map(([id, { spread }]) => [id, spread] as const);
  return new Map(spreads.filter(([, spread]) => spread > Math.max(MISFIT_METRES, MISFIT_SIGMAS * ranges.sigma)));
}

function farMoved(kind: string, found: Record<string, FoundPoint>, places: Settings["anchors"], slack: number) {
  const [worst] = Object.entries(found)
    .map(([id, { change = 0 }]) => ({ id, change, sigma: sigmaOf(places[id]) }))
    .filter(({ change, sigma }) => change > MOVE_SIGMAS * sigma + slack)
    .sort((a, b) => b.change - a.change);
  return worst
    ? `${kind} ${worst.id} would move by ${worst.change.toFixed(1)} m, though its sigma is ${worst.sigma} m`
    : undefined;
}

/** One anchor may be out of sight, but not half of them. */
function misfit(trial: Trial, given: Settings): string | undefined {
  const misses = [...missesOf(trial, given).values()];
  const count = Object.keys(trial.residuals).length;
  if (count === 0) return "the estimate never starts on the result";
  return 2 * misses.length >= count ? `the ranges still scatter by ${median(misses).toFixed(1)} m` : undefined;
}

/**
 * Gives a slip that is likely but not proven, if there is one. `guessed` has mounts that are about right, and `trial` is a
 * run on the result.
 */
export function refuseContradiction(
  given: Settings,
  guessed: Settings,
  recording: Recording,
  { anchors, antennas }: Values,
  trial: Trial,
): Slip | undefined {
  const antenna = farMoved("antenna", antennas, given.antennas, ANTENNA_SLACK);
  const symptom =
    farMoved("anchor", anchors, given.anchors, 2 * vagueMetres(anchors)) ?? misfit(trial, given) ?? antenna;
  // A run bends its biases to an exact anchor that is wrong, so its residuals may not show one.
  const hasExactShape = Object.values(given.anchors).filter((place) => sigmaOf(place) === 0).length > 1;
  if (!symptom && !hasExactShape && trial.trackingShare >= LEAST_TRACKING) return undefined;
  const slip = findSlip({ ...guessed, anchors: given.anchors }, recording);
  if (!symptom && slip?.evidence !== "proven") return slip?.evidence === "likely" ? slip : undefined;
  const cure = slip?.sentence ?? (antenna ? "Check the antennas' ids and offsets" : NO_SLIP);
  throw new InputError(
    `the flight contradicts the set-up: ${symptom ?? "the anchors are not where they are given"}. ${cure}`,
  );
}
