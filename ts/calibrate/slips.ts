// Names the slip in the given anchors, by holding them against the layout that the flight gives when all are free.
import type { Settings } from "../estimator/settings";
import { digestOf } from "../fit/digest";
import { alignment, heldToKnown } from "../fit/frame";
import { freeFit } from "../fit/free-fit";
import { unmirrored } from "../fit/layout";
import type { Recording } from "../fit/recording";
import type { Pair } from "../fit/rotation";
import { Plane } from "../geometry/plane";
import { rotate } from "../geometry/quaternion";
import { add, norm, subtract, type Vector3 } from "../geometry/vector";
import { positionsOf, sigmaOf } from "../sensors/radio/places";
import { isLayout } from "./guess/anchors";

export interface Slip {
  /** The likely cause and its cure. */
  sentence: string;
  /** By how much worse the ranges fit with the anchors held where they are given. */
  evidence: "proven" | "likely" | "weak";
  /** How far the worst anchor lies from where the others put it, m. */
  metres: number;
}

type Points = Record<string, Vector3>;

/** A free layout is right to about this: m, and a share of its spread. */
const [ROUGH_METRES, ROUGH_SHARE] = [0.5, 0.1];
const GIVEN_SIGMAS = 3;
/** A cause must cut the misfit by the first factor. Another is as likely if it comes within the second. */
const [GAIN, TIE] = [3, 1.5];
/** Factors by which holding the anchors as given raises the cost. Real radios' biases alone give 1.2. */
const COSTS = { proven: 2, likely: 1.4, gross: 1.1 };
/** Two anchors can hide a wrong distance in the radios' bias, so for them a misfit of this many times the allowed is gross. */
const GROSS = 4;
/** Of the free heights, where a level path may have mirrored them. */
const OPEN_HEIGHT_WEIGHT = 0.25;

/** Of each given position from the free one, after the best shift and turn about z. Those `leftOut` have no say in it. */
function offsetsOf(given: Points, free: Points, leftOut?: string): Points {
  const pairs = Object.keys(given).flatMap((id): Pair[] => (id === leftOut ? [] : [[free[id], given[id]]]));
  const { position, orientation } = alignment(pairs, true);
  return Object.fromEntries(
    Object.keys(given).map((id) => [id, subtract(given[id], add(position, rotate(orientation, free[id])))]),
  );
}

/** The worst anchor's from where the others put it, m. */
function misfitOf(given: Points, free: Points, heightWeight: number, leftOut?: string): number {
  const offsets = Object.entries(offsetsOf(given, free, leftOut)).filter(([id]) => id !== leftOut);
  const worst = Math.max(...offsets.map(([, [x, y, z]]) => Math.hypot(x, y, heightWeight * z)));
  return (worst * offsets.length) / (offsets.length - 1);
}

function reorderings(given: Points): [string, Points][] {
  const ids = Object.keys(given);
  const negated = (zSign: number): Points =>
    Object.fromEntries(Object.entries(given).map(([id, [x, y, z]]) => [id, [x, -y, zSign * z]]));
  return [
    ...ids.flatMap((a, index) =>
      ids
        .slice(index + 1)
        .map((b): [string, Points] => [
          `the ids ${a} and ${b} are swapped`,
          { ...given, [a]: given[b], [b]: given[a] },
        ]),
    ),
    ["the layout is mirrored (negate every y)", negated(1)],
    ["z points down (negate every y and z)", negated(-1)],
  ];
}

/** Undefined if the given positions agree with the free layout, or if the flight gives none. */
export function findSlip(settings: Settings, recording: Recording): Slip | undefined {
  const found = freeFit(digestOf(settings, recording), settings);
  if (!found || !isLayout(found, settings)) return undefined;
  const given = Object.fromEntries(
    Object.entries(positionsOf(settings.anchors)).filter(([id]) => Object.hasOwn(found.anchors, id)),
  );
  const ids = Object.keys(given);
  if (ids.length < 2) return undefined;
  const allowedBy = (free: Points): number =>
    Math.max(ROUGH_METRES, ROUGH_SHARE * new Plane(Object.values(free)).spread) +
    GIVEN_SIGMAS * Math.min(...ids.map((id) => sigmaOf(settings.anchors[id])));
  // Where it already agrees, no mirror image need be tried.
  if (misfitOf(given, found.anchors, 1) <= allowedBy(found.anchors)) return undefined;
  const { fit, open } = unmirrored(found, 1);
  const weight = open.length > 0 ? OPEN_HEIGHT_WEIGHT : 1;
  const free = fit.anchors;
  const [misfit, allowed] = [misfitOf(given, free, weight), allowedBy(free)];
  if (!(misfit > allowed)) return undefined;

  const likeliest = (causes: { text: string; left: number }[]): string[] => {
    const ranked = causes.filter(({ left }) => GAIN * left < misfit).sort((a, b) => a.left - b.left);
    return ranked.filter(({ left }) => left <= TIE * ranked[0].left).map(({ text }) => text);
  };
  const ofIds = likeliest(reorderings(given).map(([text, points]) => ({ text, left: misfitOf(points, free, weight) })));
  const ofOne = likeliest(
    (ids.length > 2 ? ids : []).map((id) => ({
      text: `anchor ${id} is misplaced by about ${norm(offsetsOf(given, free, id)[id]).toFixed(1)} m`,
      left: misfitOf(given, free, weight, id),
    })),
  );
  const causes = ofIds.length > 0 ? ofIds : ofOne;
  const cause = causes.length > 0 ? causes.slice(0, 3).join(", or ") : "several of the given positions are wrong";
  const cost = heldToKnown(fit, settings).cost / fit.cost;
  const isGross = ids.length === 2 && misfitOf(given, free, 0) > GROSS * allowed;
  const proof = isGross ? COSTS.gross : causes.length > 0 ? COSTS.likely : COSTS.proven;
  return {
    sentence: `Most likely ${cause}. Correct that, or mark what you doubt as unknown`,
    evidence: cost > proof ? "proven" : cost > COSTS.likely ? "likely" : "weak",
    metres: misfit,
  };
}
