// Carries a layout from the frame in which it was found into the world's.
import type { Settings } from "../estimator/settings";
import { compose, type Pose } from "../geometry/pose";
import { fromYaw, type Quaternion, rotate } from "../geometry/quaternion";
import { add, centroid, cross, distance, dot, subtract, type Vector3 } from "../geometry/vector";
import { positionsOf, sigmaOf } from "../sensors/radio/places";
import { centresOf, type Fit, type Layout } from "./layout";
import { bestRotation, type Pair } from "./rotation";

/** Two anchors that are nearer than this, seen from above, give no heading, m. */
export const LEAST_BASELINE = 1;
export const EXACT_SIGMA = 0.005;

export const carry = ({ position, orientation }: Pose, point: Vector3): Vector3 =>
  add(position, rotate(orientation, point));
const flat = ([x, y]: Vector3): Vector3 => [x, y, 0];

function moved({ anchors, start, sightings, miss }: Layout, shift: Pose): Layout {
  return {
    anchors: Object.fromEntries(Object.entries(anchors).map(([id, point]) => [id, carry(shift, point)])),
    start: compose(shift, start),
    sightings: sightings.map((sighting) => ({ ...sighting, centre: carry(shift, sighting.centre) })),
    miss,
  };
}

/** The motion that best brings the first of each pair to the second. A level one turns only about z. */
export function alignment(pairs: Pair[], isLevel: boolean): Pose {
  const [from, to] = [0, 1].map((end) => centroid(pairs.map((pair) => pair[end])));
  const offsets = pairs.map(([a, b]): Pair => [subtract(a, from), subtract(b, to)]);
  const along = offsets.reduce((sum, [a, b]) => sum + dot(flat(a), b), 0);
  const across = offsets.reduce((sum, [a, b]) => sum + cross(a, b)[2], 0);
  const orientation = isLevel ? fromYaw(Math.atan2(across, along)) : bestRotation(offsets);
  return { position: subtract(to, rotate(orientation, from)), orientation };
}

/** Fits again with the known and the rough anchors held. At least one must be in the fit. */
export function heldToKnown<Kind extends Fit>(fit: Kind, settings: Settings): Kind {
  const known = Object.entries(positionsOf(settings.anchors)).filter(([id]) => Object.hasOwn(fit.anchors, id));
  const sigmas = Object.fromEntries(known.map(([id]) => [id, Math.max(EXACT_SIGMA, sigmaOf(settings.anchors[id]))]));
  const pairs = known.map(([id, position]): Pair => [fit.anchors[id], position]);
  // Over a level path, the anchors may have been found on the wrong side of it.
  const height = centroid(centresOf(fit.sightings))[2];
  const flipped = pairs.map(([[x, y, z], to]): Pair => [[x, y, 2 * height - z], to]);
  const shifts = [
    alignment(pairs, true),
    alignment(flipped, true),
    ...(known.length > 2 ? [alignment(pairs, false)] : []),
  ];
  const { planar, floor, start } = settings;
  if (planar) for (const shift of shifts) shift.position[2] += planar.height - carry(shift, fit.start.position)[2];
  const fits = shifts.map((shift) =>
    fit.again({ ...moved(fit, shift).anchors, ...Object.fromEntries(known) }, { shift, sigmas }),
  );
  const level = centroid(known.map(([, position]) => position))[2];
  const isAmiss = ({ start: { position } }: Fit): boolean =>
    (start.side === "above" ? position[2] < level : position[2] > level) || position[2] < (floor ?? -Infinity) - 0.5;
  // Of two that fit about as well, the one that starts on the stated side.
  const score = (one: Fit): number => one.cost * (isAmiss(one) ? 1.05 : 1);
  return fits.reduce((best, one) => (score(one) < score(best) ? one : best));
}

/** `clearance` is the body's height over the ground at the start, m. */
export function inWorld(
  fit: Fit,
  settings: Settings,
  clearance: number,
): { layout: Layout; frame: string; isConvention?: boolean } {
  const ids = Object.keys(settings.anchors).filter((id) => Object.hasOwn(fit.anchors, id));
  const known = ids.filter((id) => settings.anchors[id] !== "unknown");
  const layout = known.length > 0 ? heldToKnown(fit, settings) : fit;
  const [first] = [...known, ...ids];
  const origin = layout.anchors[first];
  const isApart = (id: string): boolean => distance(flat(layout.anchors[id]), flat(origin)) > LEAST_BASELINE;
  if (known.some(isApart))
    return { layout, frame: `The given positions of anchors ${known.join(", ")} fix the frame.` };

  const second = ids.find(isApart);
  const [x, y] = second === undefined ? [1, 0] : subtract(layout.anchors[second], origin);
  const orientation: Quaternion = fromYaw(-Math.atan2(y, x));
  const { planar, floor, imu } = settings;
  const startHeight = planar?.height ?? (floor ?? 0) + clearance;
  const target: Vector3 = known.length > 0 ? origin : [0, 0, origin[2] - layout.start.position[2] + startHeight];
  const ground = planar ? `the body is at z = ${planar.height}` : `the ground under the start is at z = ${floor ?? 0}`;
  const parts = [
    `z is up by ${imu ? "gravity" : "start.up"}`,
    known.length > 0 ? `anchor ${first} is where it was given` : `${ground}, the origin lies under anchor ${first}`,
    second === undefined ? "x is as the flight began" : `x points from it towards anchor ${second}`,
  ];
  return {
    layout: moved(layout, { position: subtract(target, rotate(orientation, origin)), orientation }),
    frame: `${parts[0]}, ${parts[1]}, and ${parts[2]}.`,
    isConvention: true,
  };
}
