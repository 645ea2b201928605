// A flight shows the layout's shape. Where it stands in the user's frame rests on the given positions and on any fixes.
import type { Settings } from "../estimator/settings";
import { LEAST_BASELINE } from "../fit/frame";
import { addScaled, AXES, centroid, cross, dot, norm, subtract, type Vector3 } from "../geometry/vector";
import { type Place, positionOf, sigmaOf } from "../sensors/radio/places";
import { isHeightFixed } from "./frame";
import type { Values } from "./solve/findings";

export type AnchorFrame = NonNullable<Settings["anchorFrame"]>;

/** Stands for the sigma of an exact anchor, m. */
const EXACT = 1e-5;
/** A frame that moves no anchor by this much is not worth a key, m. */
const NEGLIGIBLE = 0.005;

const byAxis = (part: (axis: number) => number): Vector3 => [part(0), part(1), part(2)];
const sum = (terms: number[]): number => terms.reduce((total, term) => total + term, 0);

/** The sigmas of a weighted fit of a rigid shape to the given positions. What they leave open is a convention, and exact. */
function tiedBy(places: Place[], given: Settings): AnchorFrame {
  const ties = places.map((place) => ({ at: positionOf(place)!, weight: Math.max(EXACT, sigmaOf(place)) ** -2 }));
  const total = sum(ties.map(({ weight }) => weight));
  const centre = ties.reduce<Vector3>((mean, { at, weight }) => addScaled(mean, at, weight / total), [0, 0, 0]);
  const turnAbout = (way: Vector3): number => {
    const arms = ties.map(({ at }) => norm(cross(way, subtract(at, centre))));
    if (2 * Math.max(...arms) < LEAST_BASELINE) return 0;
    return Math.min(Math.PI, sum(arms.map((arm, i) => ties[i].weight * arm ** 2)) ** -0.5);
  };
  const isLevelled = Boolean(given.imu ?? given.planar);
  return {
    centre,
    shiftSigma: byAxis((axis) => (axis === 2 && isHeightFixed(given) ? 0 : total ** -0.5)),
    turnSigma: byAxis((axis) => (axis < 2 && isLevelled ? 0 : turnAbout(AXES[axis]))),
  };
}

/** Along each axis, how far the frame's uncertainty moves a point, m. */
function sigmaAt({ centre, shiftSigma, turnSigma }: AnchorFrame, point: Vector3): Vector3 {
  const swings = AXES.map((way) => cross(way, subtract(point, centre)));
  return byAxis((axis) =>
    Math.hypot(shiftSigma[axis], ...swings.map((swing, about) => turnSigma[about] * dot(swing, AXES[axis]))),
  );
}

/** About the first one's centre. */
function together(first: AnchorFrame, second: AnchorFrame): AnchorFrame {
  const shift = sigmaAt(second, first.centre);
  return {
    centre: first.centre,
    shiftSigma: byAxis((axis) => Math.hypot(first.shiftSigma[axis], shift[axis])),
    turnSigma: byAxis((axis) => Math.hypot(first.turnSigma[axis], second.turnSigma[axis])),
  };
}

/**
 * The uncertainty that the new file must keep, once it has the anchors `written`. A survey's positions are in a frame that the
 * anchors themselves define, so they are not `isTaped`. `fixes` are further points that are known in the frame.
 */
export function anchorFrameOf(
  given: Settings,
  { anchors, ranges }: Values,
  written: Settings["anchors"],
  isTaped: boolean,
  fixes: Place[],
): AnchorFrame | undefined {
  const heard = Object.keys(ranges.anchorBiases);
  const places = heard.map((id) => given.anchors[id]).filter((place) => place !== "unknown");
  // With no position given, the frame is a new one.
  const earlier = places.length > 0 ? given.anchorFrame : undefined;
  const narrowed = Object.keys(anchors).filter((id) => sigmaOf(written[id]) < sigmaOf(given.anchors[id]));
  if (narrowed.length === 0) return earlier;

  // The shape's own errors pull a pose too, each by its anchor's share.
  const fixed = narrowed.filter((id) => sigmaOf(written[id]) === 0);
  const points = heard.flatMap((id) => [positionOf(written[id])].filter((point) => point !== undefined));
  const shape: AnchorFrame = {
    centre: centroid(points),
    shiftSigma: byAxis((axis) =>
      axis === 2 && given.planar ? 0 : Math.hypot(...fixed.map((id) => anchors[id].sigma[axis])) / heard.length,
    ),
    turnSigma: [0, 0, 0],
  };
  const ties = [...(isTaped ? places : []), ...fixes];
  const own = ties.length > 0 ? together(tiedBy(ties, given), shape) : shape;
  if (points.every((point) => norm(sigmaAt(own, point)) < NEGLIGIBLE)) return earlier;
  return earlier ? together(earlier, own) : own;
}

/** The greatest along any axis at any of these points, m. */
export const worstSigmaOn = (frame: AnchorFrame, points: Vector3[]): number =>
  Math.max(...points.flatMap((point) => sigmaAt(frame, point)));
