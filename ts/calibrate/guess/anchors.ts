// Gives each unknown anchor a rough position, where the flight shows one.
import type { Settings } from "../../estimator/settings";
import type { Digest } from "../../fit/digest";
import { inWorld } from "../../fit/frame";
import { freeFit } from "../../fit/free-fit";
import { type Layout, sigmaIn, unmirrored } from "../../fit/layout";
import { Plane } from "../../geometry/plane";
import { rotate } from "../../geometry/quaternion";
import { add, AXES, centroid } from "../../geometry/vector";
import { positionsOf } from "../../sensors/radio/places";
import type { Guess } from "./types";

export const GIVEN_FRAME = "The anchors' given positions fix the frame.";
/** A layout whose ranges typically miss by more is no layout: m, and their sigmas. */
const [MAX_MISS_METRES, MAX_MISS_SIGMAS] = [0.5, 3];
const MAX_SIGMA = 100;

export const named = (ids: string[]): string => `${ids.length > 1 ? "anchors" : "anchor"} ${ids.join(", ")}`;

export const isLayout = ({ miss }: Layout, { ranges }: Settings): boolean =>
  miss < Math.max(MAX_MISS_METRES, MAX_MISS_SIGMAS * ranges.sigma);

/** What the estimator is to be told of the start, in the layout's frame. */
function startIn({ start: pose }: Layout, settings: Settings, isNewFrame: boolean): Settings["start"] {
  const start = { ...settings.start };
  const points = Object.values(positionsOf(settings.anchors));
  const plane = points.length >= 3 ? new Plane(points) : undefined;
  if (plane?.isFlat && !plane.isLine && !settings.planar) {
    const pivot = rotate(pose.orientation, centroid(Object.values(positionsOf(settings.antennas))));
    start.side ??= plane.height(add(pose.position, pivot)) > 0 ? "above" : "below";
  }
  const [x, y] = rotate(pose.orientation, AXES[0]);
  if (isNewFrame && start.position) start.position = pose.position;
  if (isNewFrame && start.heading !== undefined) start.heading = Math.atan2(y, x);
  return start;
}

/** `clearance` is the body's height over the ground at the start, m. */
export function guessAnchors(settings: Settings, digest: Digest, clearance: number): Guess {
  const unknown = Object.keys(settings.anchors).filter((id) => settings.anchors[id] === "unknown");
  if (unknown.length === 0) return { settings, frame: GIVEN_FRAME, advice: [] };
  const hasKnown = unknown.length < Object.keys(settings.anchors).length;
  const refusal = (cure: string): Guess => ({
    settings,
    frame: hasKnown ? GIVEN_FRAME : "Nothing fixes the frame yet.",
    advice: [`The flight does not place ${named(unknown)}. ${cure}`],
  });
  if (digest.ranges.length === 0) return refusal("That takes two-way ranges: record some, or give rough positions.");
  if (!settings.imu && digest.odometry.size === 0)
    return refusal("That takes an odometry or an IMU: add one, or give rough positions.");
  const found = freeFit(digest, settings);
  if (!found)
    return refusal(
      "The path is too straight, too short or too gentle: go briskly round a wide loop, and climb if you can.",
    );
  if (!isLayout(found, settings)) {
    return refusal(
      `The ranges miss the best layout by ${found.miss.toFixed(1)} m: check each stream's unit and clock, or give rough positions.`,
    );
  }

  const isAbove = settings.start.side !== "above";
  const { fit, open } = unmirrored(found, isAbove ? 1 : -1);
  const { layout, frame, isConvention } = inWorld(fit, settings, clearance);
  const anchors = { ...settings.anchors };
  for (const id of unknown.filter((id) => Object.hasOwn(layout.anchors, id)))
    anchors[id] = { position: layout.anchors[id], sigma: Math.min(MAX_SIGMA, sigmaIn(layout, id)) };
  const [left, mirrored] = [
    unknown.filter((id) => anchors[id] === "unknown"),
    open.filter((id) => unknown.includes(id)),
  ];
  const advice = [
    left.length > 0 && `Too little was heard of ${named(left)}, or only along a line: go round a loop within reach.`,
    mirrored.length > 0 &&
      `The path is too level to tell above from below for ${named(mirrored)}, so ${isAbove ? "above" : "below"} it ` +
        `is assumed. To settle it, ${settings.planar ? "" : "climb a metre or two, or "}give a rough position.`,
  ].filter((sentence) => sentence !== false);
  const placed = { ...settings, anchors };
  return {
    settings: { ...placed, start: startIn(layout, placed, !hasKnown) },
    assumed: mirrored,
    frame,
    isConvention,
    advice,
  };
}
