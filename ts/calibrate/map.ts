// Fixes are in the user's map. They tie the layout to it through the path that the ranges give without them.
import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import type { Settings } from "../estimator/settings";
import type { Backend, SampleOf } from "../estimator/types";
import { interpolating, type TrajectoryPoint } from "../evaluation/pairs";
import { alignment, carry, LEAST_BASELINE } from "../fit/frame";
import { leavingOut, play, type Recording, samplesOf } from "../fit/recording";
import { capital } from "../formats/wording";
import { compose, mountPose, type Pose } from "../geometry/pose";
import { IDENTITY } from "../geometry/quaternion";
import { median } from "../geometry/statistics";
import { centroid, distance, norm, subtract, type Vector3 } from "../geometry/vector";
import { type Place, placed, positionOf, sigmaOf } from "../sensors/radio/places";
import { isHeightFixed } from "./frame";
import type { Guess } from "./guess/types";

const MAX_GAP_SECONDS = 1;
/** Fixes that typically miss by more are of another path: m, and their sigmas. */
const [MAX_MISS_METRES, MAX_MISS_SIGMAS] = [1, 4];
/** A fix that misses by this many times the median is left out of the next round of a fit. */
const [WILD_MEDIANS, ROUNDS] = [2, 5];
/** The errors of fixes last, so all those of this long count as one, s. */
const LASTING_SECONDS = 5;
/** These speak of the world's frame, and would pull the path towards it. */
const OF_THE_WORLD = ["fix", "gnss", "compass"];

const UNHEARD_ADVICE = "No fix was heard, so the frame is not theirs. Record where there are fixes.";

/** A fix, and where the ranges put its mount at that time. */
interface Match {
  time: number;
  source: string;
  flown: Vector3;
  fixed: Vector3;
  /** As stated, along its worst axis, m. */
  sigma: number;
}

function statedSigma({ sigma, covariance }: SampleOf<"fix">, usual: number | Vector3): number {
  const side = covariance?.length === 36 ? 6 : 3;
  const own = covariance ? [0, 1, 2].map((axis) => Math.sqrt(covariance[axis * (side + 1)])) : (sigma ?? 0);
  const worst = (sigmas: number | ArrayLike<number>): number =>
    typeof sigmas === "number" ? sigmas : Math.max(...Array.from(sigmas));
  return worst(own) || worst(usual);
}

async function matchesOf(settings: Settings, recording: Recording, backend?: Backend): Promise<Match[]> {
  const fixes = samplesOf(recording, "fix").filter(
    ({ source, position }) => Object.hasOwn(settings.fixes, source) && Number.isFinite(norm(position)),
  );
  if (fixes.length === 0) return [];
  const anchors = Object.fromEntries(Object.entries(settings.anchors).filter(([, place]) => place !== "unknown"));
  const alone = { ...settings, anchors, fixes: {}, gnss: undefined, origin: undefined, compass: undefined };
  const estimator = await createEstimator(alone, { backend });
  const path: TrajectoryPoint[] = [];
  estimator.on("estimate", ({ time, position, orientation, phase }) => {
    if (phase !== "lost") path.push({ time, position, orientation });
  });
  play(leavingOut(recording, OF_THE_WORLD), estimator);
  if (path.length === 0) return [];
  const bodyAt = interpolating(
    path.sort((a, b) => a.time - b.time),
    MAX_GAP_SECONDS,
  );
  return fixes.flatMap((fix) => {
    const { time, source, position: at } = fix;
    const [body, { mount, sigma }] = [bodyAt(time), settings.fixes[source]];
    if (!body) return [];
    const flown = compose({ orientation: IDENTITY, ...body }, mountPose(mount)).position;
    return { time, source, flown, fixed: [at[0], at[1], at[2]], sigma: statedSigma(fix, sigma) };
  });
}

const titleOf = (matches: Match[]): string =>
  `fixes from ${[...new Set(matches.map(({ source }) => source))].join(", ")}`;
const missesOf = (matches: Match[], shift?: Pose): number[] =>
  matches.map(({ flown, fixed }) => distance(shift ? carry(shift, flown) : flown, fixed));
const bearableMiss = (matches: Match[]): number =>
  MAX_MISS_METRES + MAX_MISS_SIGMAS * median(matches.map(({ sigma }) => sigma));

/** The level motion that carries the path onto the fixes, and those that it rests on. */
function mapFromPath(matches: Match[]): { shift: Pose; kept: Match[] } {
  for (let round = 1, kept = matches; ; round++) {
    const shift = alignment(
      kept.map(({ flown, fixed }) => [flown, fixed]),
      true,
    );
    if (round === ROUNDS) return { shift, kept };
    const misses = missesOf(matches, shift);
    const most = WILD_MEDIANS * median(misses);
    kept = matches.filter((_, index) => misses[index] <= most);
  }
}

function givesHeading(matches: Match[]): boolean {
  const [x, y] = centroid(matches.map(({ flown }) => flown));
  return matches.some(({ flown }) => 2 * Math.hypot(flown[0] - x, flown[1] - y) > LEAST_BASELINE);
}

/** Where the guess had to choose a frame, the fixes' takes its place. Where it had not, they must be in the same one. */
export async function ontoFixes(
  guess: Guess,
  given: Settings,
  recording: Recording,
  backend?: Backend,
): Promise<Guess> {
  const { settings } = guess;
  const matches = await matchesOf(settings, recording, backend);
  if (matches.length === 0) {
    const isMissed = guess.isConvention && Object.keys(given.fixes).length > 0;
    return isMissed ? { ...guess, advice: [...guess.advice, UNHEARD_ADVICE] } : guess;
  }
  const title = titleOf(matches);
  if (!guess.isConvention) {
    const miss = median(missesOf(matches));
    const roughness = Math.max(...Object.keys(placed(settings).anchors).map((id) => sigmaOf(settings.anchors[id])));
    if (miss <= bearableMiss(matches) + MAX_MISS_SIGMAS * roughness) return guess;
    throw new InputError(otherFrameText(matches, miss));
  }

  const { shift, kept } = mapFromPath(matches);
  if (!givesHeading(kept))
    throw new InputError(
      `the ${title} give no heading, as all are of one spot. Record them at places some metres apart, or leave fixes out`,
    );
  if (isHeightFixed(given)) shift.position[2] = 0;
  const miss = median(missesOf(matches, shift));
  if (miss > bearableMiss(matches))
    throw new InputError(
      `the ${title} miss the path by ${miss.toFixed(1)} m, however it is turned and moved. ` +
        "Check their unit, their clock and their heights, and that their axes are right-handed with z up",
    );
  const anchors = Object.entries(settings.anchors).map(([id, place]) => {
    const position = given.anchors[id] === "unknown" && positionOf(place);
    return [id, position ? { position: carry(shift, position), sigma: sigmaOf(place) } : place] as const;
  });
  return {
    ...guess,
    settings: { ...settings, anchors: Object.fromEntries(anchors), start: { ...settings.start, ...given.start } },
    frame: `The ${title} fix the frame.`,
    isConvention: false,
  };
}

const otherFrameText = (matches: Match[], miss: number): string =>
  `the ${titleOf(matches)} lie ${miss.toFixed(1)} m from the path, so they are not in the anchors' frame. ` +
  "Write unknown for each anchor to take their frame, or leave fixes out";

/**
 * What the fixes say of where the calibrated layout stands, as rough points. What is left between them and its path is
 * taken not to average out.
 */
export async function tiesOf(
  calibrated: Settings,
  recording: Recording,
  backend?: Backend,
): Promise<{ ties: Place[]; advice: string[] }> {
  const matches = await matchesOf(calibrated, recording, backend);
  if (matches.length === 0) return { ties: [], advice: [] };
  const miss = median(missesOf(matches));
  if (miss > bearableMiss(matches)) return { ties: [], advice: [`${capital(otherFrameText(matches, miss))}.`] };
  const spans = new Map<number, Match[]>();
  for (const match of matches) {
    const index = Math.floor((match.time - matches[0].time) / LASTING_SECONDS);
    if (!spans.get(index)?.push(match)) spans.set(index, [match]);
  }
  const ties = [...spans.values()].map((span) => {
    const offsets = span.map(({ flown, fixed }) => subtract(fixed, flown));
    const left = [0, 1, 2].map((axis) => median(offsets.map((offset) => offset[axis])));
    return {
      position: span[span.length >> 1].flown,
      sigma: Math.hypot(median(span.map(({ sigma }) => sigma)), Math.sqrt(spans.size / 3) * Math.hypot(...left)),
    };
  });
  return { ties, advice: [] };
}
