// Whether the anchors stand where they are said to. It is quick: the fit is thin, and starts from the replay's track.
import type { Settings } from "../estimator/settings";
import type { Range } from "../fit/digest";
import { EXACT_SIGMA } from "../fit/frame";
import type { Layout } from "../fit/layout";
import { misfitOf } from "../fit/mounts";
import { fitPath, type PathFit } from "../fit/path-fit";
import { bestRotation, type Pair } from "../fit/rotation";
import { listed } from "../formats/wording";
import { IDENTITY } from "../geometry/quaternion";
import { median } from "../geometry/statistics";
import { centroid, distance, dot, subtract } from "../geometry/vector";
import { positionsOf, sigmaOf } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import type { Course } from "./events/charge";
import { RADIOS } from "./events/radios";
import { anchorResiduals } from "./events/residuals";
import type { Evidence } from "./evidence";

const [RANGES, KNOTS, POSES] = [400, 30, 1500];
/** Its multiples spread evenly, and never fall in step with the order of ranging. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const LEAST_SECONDS = 12;
/** How far the antennas, all the anchors and one anchor alone are let go, m. */
const SIGMAS = { arm: 0.3, all: 1, one: 2 };
/** Letting the anchors go must cut the cost by this factor. One of them will do if it gives this share of the cut. */
const [GAIN, ONE_SHARE] = [1.12, 0.8];
const MOST_SUSPECTS = 4;
export const LEAST_MOVE_METRES = 0.12;
/** Anchors that still miss by more, in the ranges' sigmas, are not what is wrong. */
export const MENDED_SIGMAS = 1.5;
/** A vehicle is level on average to well within the first. The second is more likely a wrong mount's, rad. */
const [TILTED, TOPPLED] = [0.09, 0.35];
/** Signs of a wrong mount or clock: the antennas' misfit as a share of their spread, and s. */
const [ODD_ARMS, ODD_SECONDS] = [0.55, 0.15];
/** Sound radios' biases stay under these: m, and configured sigmas. */
const [SHORT_METRES, SHORT_SIGMAS] = [0.18, 1.8];
/** A wrong layout that shifts the path by less than this, RMS, does no more harm than sound radios' biases, m. */
const HARMLESS_METRES = 0.15;
const CURE = "Measure them again, or give each as { position, sigma } and run viral-fusion calibrate";

export interface Placement {
  findings: Finding[];
  /** Whether something else is amiss that a mount or a clock would explain. */
  isOdd: boolean;
}

const fault = (anchors: string[], message: string): Finding => ({
  level: "fault",
  kind: "anchors",
  message,
  about: { anchors },
  culprits: anchors.map((id) => `anchor ${id}`),
});

export const shapeFault = (id: string, metres: number): Finding => ({
  level: "fault",
  kind: "anchors",
  message:
    "anchors: their shape does not fit the flight. The ranges fit clearly better with them moved, most of all " +
    `anchor ${id}, by ${metres.toFixed(2)} m. ${CURE}`,
});

/** The finding at the level of its harm: how far the path moves from the fit on the given anchors to the mended one. */
export function weighed(finding: Finding, given: Layout, mended: Layout, { planar }: Settings): Finding {
  const squares = given.sightings.map(({ centre }, index) => {
    const [x, y, z] = subtract(mended.sightings[index].centre, centre);
    return x ** 2 + y ** 2 + (planar ? 0 : z ** 2);
  });
  const metres = Math.sqrt(squares.reduce((sum, square) => sum + square, 0) / squares.length);
  if (!(metres < HARMLESS_METRES)) return finding;
  const harm = `, though that shifts this path by only ${metres.toFixed(2)} m`;
  return { ...finding, level: "warning", message: finding.message.replace(/(?=\. [A-Z])/, harm) };
}

const exactIn = ({ anchors }: Settings, ids: string[]): string[] => ids.filter((id) => sigmaOf(anchors[id]) === 0);

/** Those on the track's own clock, of anchors that have a given place. */
function someRanges({ history }: Course, { track }: Evidence, settings: Settings): Range[] {
  const all = [...history.residuals.ranges.values()]
    .flat()
    .filter(({ at, time }) => Math.abs(time - at - history.firstStamp) < 1 && time <= track.end)
    .filter(({ anchor }) => settings.anchors[anchor] !== "unknown");
  return all
    .filter((_, index) => (index * GOLDEN) % 1 < RANGES / all.length)
    .map(({ time, antenna, anchor, range }) => ({ time, antenna, anchor, metres: range }))
    .sort((a, b) => a.time - b.time);
}

/** Real radios' biases shift the antennas too, but not as a rotation does. */
function hasOddArms({ arms }: PathFit, { antennas }: Settings): boolean {
  const given = positionsOf(antennas);
  const [seenCentre, centre] = [centroid(Object.values(arms)), centroid(Object.values(given))];
  const pairs = Object.keys(given).map((id): Pair => [subtract(arms[id], seenCentre), subtract(given[id], centre)]);
  const misfit = misfitOf(pairs, IDENTITY);
  return pairs.length > 1 && misfit > ODD_ARMS && misfitOf(pairs, bestRotation(pairs)) < 0.6 * misfit;
}

function tiltFindings({ up, anchors }: PathFit, settings: Settings): Finding[] {
  const [tilt, ids] = [Math.acos(up[2]), Object.keys(anchors)];
  if (!(tilt > TILTED) || settings.planar || exactIn(settings, ids).length < Math.max(3, ids.length)) return [];
  const excess = (id: string): number => anchors[id][2] - dot(anchors[id], up);
  const usual = median(ids.map(excess));
  const [worst] = ids.sort((a, b) => Math.abs(excess(b) - usual) - Math.abs(excess(a) - usual));
  const metres = excess(worst) - usual;
  const message =
    `anchors: the layout is tilted by ${((tilt * 180) / Math.PI).toFixed(0)}°, as if anchor ${worst} were given ` +
    `${Math.abs(metres).toFixed(1)} m too ${metres > 0 ? "high" : "low"}. ` +
    `Measure the anchors' heights again${settings.imu ? "" : ", or check start.up"}`;
  return [fault([worst], message)];
}

/** Undefined where no odometry's path can be fitted. Only the anchors that are given as exact can be at fault. */
export function placementOf(course: Course, evidence: Evidence, settings: Settings): Placement | undefined {
  const { odometry } = course.status;
  const [name] = [...evidence.odometry.keys()]
    .filter((source) => odometry[source].steps.used > 0)
    .sort((a, b) => odometry[a].residualRms - odometry[b].residualRms);
  const ranges = name === undefined ? [] : someRanges(course, evidence, settings);
  const seconds = (ranges.at(-1)?.time ?? NaN) - ranges[0]?.time;
  const { poses = [], timing } = evidence.odometry.get(name) ?? {};
  if (!(seconds > LEAST_SECONDS) || timing?.hasRestarted) return undefined;

  const given = positionsOf(settings.anchors);
  const sigmas = (loose: string[], sigma: number): Record<string, number> =>
    Object.fromEntries(
      Object.keys(given).map((id) => [id, sigmaOf(settings.anchors[id]) || (loose.includes(id) ? sigma : EXACT_SIGMA)]),
    );
  const stride = Math.ceil(poses.length / POSES);
  const path = new Map([[name, poses.filter((_, index) => index % stride === 0)]]);
  const held = fitPath(name, { ranges, imu: evidence.imu?.bins ?? [], odometry: path }, settings, SIGMAS.arm, {
    knotSeconds: seconds / KNOTS,
    poseAt: (time) => evidence.track.poseAt(time),
    anchors: given,
    sigmas: sigmas([], 0),
  });
  if (!held) return undefined;
  const exact = exactIn(settings, Object.keys(held.anchors));
  const free = held.again(given, { sigmas: sigmas(exact, SIGMAS.all) });
  const isMended = free.miss < MENDED_SIGMAS * settings.ranges.sigma;
  const isOdd =
    !isMended ||
    hasOddArms(free, settings) ||
    Math.abs(free.timeOffset) > ODD_SECONDS ||
    Math.acos(free.up[2]) > TOPPLED;
  if (!isMended || exact.length < 2) return { isOdd, findings: [] };

  const moveIn = (fit: PathFit, id: string): number => distance(fit.anchors[id], given[id]);
  const [worst] = exact.sort((a, b) => moveIn(free, b) - moveIn(free, a));
  if (!(held.cost > GAIN * free.cost && moveIn(free, worst) > LEAST_MOVE_METRES))
    return { isOdd, findings: tiltFindings(held, settings) };
  const suspects = exact
    .slice(0, MOST_SUSPECTS)
    .map((id) => ({ id, fit: held.again(given, { sigmas: sigmas([id], SIGMAS.one) }) }))
    .filter(({ fit }) => held.cost - fit.cost > ONE_SHARE * (held.cost - free.cost))
    .map(({ id, fit }) => ({ id, metres: moveIn(fit, id), fit }))
    .sort((a, b) => a.metres - b.metres);
  if (suspects.length === 0)
    return { isOdd, findings: [weighed(shapeFault(worst, moveIn(free, worst)), held, free, settings)] };
  const [{ id, metres, fit }] = suspects;
  const message =
    suspects.length === 1
      ? `anchors: anchor ${id} is misplaced by about ${metres.toFixed(1)} m. The ranges put it near ` +
        `[${fit.anchors[id].map((part) => part.toFixed(1)).join(", ")}]. Measure it again`
      : `anchors: their shape does not fit the flight, as if anchor ${id} were misplaced by ${metres.toFixed(1)} m. ` +
        `A larger move of anchor ${suspects
          .slice(1)
          .map((other) => other.id)
          .join(" or ")} would fit as well. ${CURE}`;
  const ids = suspects.map((other) => other.id);
  return { isOdd, findings: [weighed(fault(ids, message), held, fit, settings)] };
}

/** For where there is no path to fit. A blocked range is never short, so one that often is must be of another place. */
export function shortFindings({ history }: Course, settings: Settings): Finding[] {
  const { sigma } = settings.ranges;
  const short = anchorResiduals(history, RADIOS.ranges)
    .filter(({ id }) => settings.anchors[id] !== "unknown" && sigmaOf(settings.anchors[id]) === 0)
    .filter(({ shortfall }) => shortfall > Math.max(SHORT_METRES, SHORT_SIGMAS * sigma))
    .sort((a, b) => b.shortfall - a.shortfall);
  // Where most are, the estimate is what is wrong.
  if (short.length === 0 || 2 * short.length > Object.keys(settings.anchors).length) return [];
  const ids = short.map(({ id }) => id);
  const message =
    `anchors: ${ids.length > 1 ? "one of anchors" : "anchor"} ${listed(ids, 6)} is likely misplaced. A quarter of the ranges to ` +
    `${ids[0]} read short by over ${short[0].shortfall.toFixed(2)} m, which no blocked path does. Measure its position again, then the others'`;
  return [fault(ids, message)];
}
