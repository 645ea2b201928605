// Finds the anchors and the mounts from one flight: a global guess, solves of the whole flight, and a trial of the result.
import type { Calibration } from "../config/types";
import { InputError } from "../errors";
import type { Settings } from "../estimator/settings";
import type { Backend } from "../estimator/types";
import { isStraight } from "../fit/layout";
import { forEachOf, recordFlight, type Recording } from "../fit/recording";
import type { Flight } from "../flight/streams";
import { MAX_ANCHORS_IN_BORDER } from "../sensors/radio/paths";
import { movingIn, placed, sigmaOf } from "../sensors/radio/places";
import { adviceOn, areSettled, frameAdvice, groundAdvice, missAdvice, STRAIGHT_ADVICE, vagueMetres } from "./advice";
import { withMirrors, withMisses } from "./ambiguity";
import { anchorFrameOf, worstSigmaOn } from "./anchor-frame";
import { changesOf, withChanges } from "./changes";
import { missesOf, refuseContradiction } from "./contradiction";
import { onConvention } from "./frame";
import { guessSetup } from "./guess/guess";
import { ontoFixes, tiesOf } from "./map";
import { ORIGIN_ADVICE, roundedOrigin, seeksOrigin } from "./origin";
import { type Trial, tryOut } from "./residuals";
import { Findings } from "./solve/findings";
import { refine } from "./solve/refine";
import type { Baseline, CalibrationProgress, CalibrationResult } from "./types";

export interface CalibrationOptions {
  onProgress?: (progress: CalibrationProgress) => void;
  backend?: Backend;
  baselines?: readonly Baseline[];
}

export async function calibrateFlight(flight: Flight, options: CalibrationOptions = {}): Promise<CalibrationResult> {
  const recording = await recordFlight(flight, (fraction) =>
    options.onProgress?.({ stage: "reading", fraction: 0.05 * fraction }),
  );
  try {
    return await calibrateRecording(flight.config, recording, options);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${flight.name}: ${error.message}`, { cause: error }) : error;
  }
}

export async function calibrateRecording(
  settings: Settings,
  recording: Recording,
  { onProgress, backend, baselines = [] }: CalibrationOptions = {},
): Promise<CalibrationResult> {
  const during = (stage: string, from: number, to: number) => (share: number) =>
    onProgress?.({ stage, fraction: from + share * (to - from) });
  // An earlier calibration goes with the positions that are about to change.
  const given = { ...settings, calibration: undefined, anchorFrame: undefined };
  const isOriginSought = seeksOrigin(settings);
  if (isOriginSought) given.origin = undefined;
  checkLimits(given, recording);
  during("finding a start", 0.05, 0.1)(0);
  const first = await guessSetup(given, recording);
  if (Object.keys(placed(first.settings).anchors).length < 3)
    throw new InputError(`too few anchors could be placed. ${first.advice.join(" ")}`);
  const guess = await ontoFixes(first, given, recording, backend);
  const solved = await refine(given, guess.settings, recording, baselines, {
    backend,
    onProgress: during("solving the flight", 0.1, 0.8),
  });
  const refined = guess.isConvention ? onConvention(solved, given) : solved;
  const { path } = refined.solution;
  const hasLayout = !isStraight(path);
  const values = new Findings(given, refined, hasLayout).values;
  if (hasLayout) values.anchors = withMirrors(values.anchors, given, path, guess.assumed);

  const couldRun = Object.keys(placed(given).anchors).length >= 3;
  const before = couldRun
    ? await tryOut(placed(given), recording, backend, during("trying the given set-up", 0.8, 0.9))
    : undefined;
  const tried = withChanges(given, changesOf(values, given, guess.settings.start));
  const after = await tryOut(tried, recording, backend, during("trying the result", 0.9, 1));
  const slip = refuseContradiction(given, guess.settings, recording, values, after);
  const misses = missesOf(after, given);
  values.anchors = withMisses(values.anchors, (id) => Math.max(misses.get(id) ?? 0, (slip?.metres ?? 0) / 2));

  const changes = changesOf(values, given, guess.settings.start);
  const written = withChanges(given, changes);
  const { ties, advice: fixAdvice } = await tiesOf(written, recording, backend);
  const anchorFrame = anchorFrameOf(settings, values, written.anchors, baselines.length === 0, ties);
  if (anchorFrame !== settings.anchorFrame) changes.push({ path: ["anchorFrame"], value: anchorFrame });
  const learned = isOriginSought ? after.estimator.status.origin : undefined;
  const origin = learned && roundedOrigin(learned);
  if (origin) changes.push({ path: ["origin"], value: origin });
  changes.push({ path: ["calibration"], value: learnedIn(after) });
  during("done", 1, 1)(0);
  const isLayoutAsked = Object.values(given.anchors).some((place) => sigmaOf(place) > 0);
  const frameSigma = anchorFrame ? worstSigmaOn(anchorFrame, path) : 0;
  const buried = groundAdvice(values, path, given);
  const isSound = !slip && misses.size === 0 && buried.length === 0 && (hasLayout || !isLayoutAsked);
  return {
    ...values,
    isFitToFly: isSound && areSettled(values, given),
    frame: guess.frame,
    anchorFrame,
    origin,
    advice: [
      ...buried,
      ...guess.advice,
      ...fixAdvice,
      ...(slip ? [`The given anchors fit the flight poorly. ${slip.sentence}.`] : []),
      ...(misses.size > 0 ? [missAdvice([...misses.keys()])] : []),
      ...(hasLayout || !isLayoutAsked ? adviceOn(values, given) : [STRAIGHT_ADVICE]),
      ...(frameSigma > vagueMetres(values.anchors) ? [frameAdvice(frameSigma)] : []),
      ...(isOriginSought && !origin ? [ORIGIN_ADVICE] : []),
    ],
    residuals: { before: before?.residuals, after: after.residuals },
    path,
    changes,
  };
}

/**
 * The ranges' biases that suit the new layout then hold from a flight's first step. What the trial made of a position that
 * stays rough is left out: it would count this flight twice, and undo the uncertainty that was kept.
 */
function learnedIn({ estimator: { calibration } }: Trial): Calibration | undefined {
  if (!calibration) return undefined;
  const values = Object.entries(calibration.values ?? {}).filter(
    ([key]) => !/^(anchors|antennas)\..*\.shift$/.test(key),
  );
  delete calibration.pose;
  return { ...calibration, values: Object.fromEntries(values) };
}

function checkLimits({ anchors }: Settings, recording: Recording): void {
  if (Object.keys(anchors).length === 0)
    throw new InputError(
      "has no anchors, and calibrate works from the ranges to them. Give this rig's mounts by hand, and try them with check",
    );
  const moving = movingIn({ anchors });
  if (moving.length > 0)
    throw new InputError(
      `anchors.${moving[0]}: calibrate takes only anchors that stand still. Leave out anchorPositions and the moving anchors, or park them and write unknown`,
    );
  const heard = new Set<string>();
  forEachOf(recording, "range", ({ anchor }) => heard.add(String(anchor)));
  const count = Object.keys(anchors).filter((id) => heard.has(id)).length;
  if (count === 0)
    throw new InputError("calibrate needs ranges to the anchors, and there are none. Time differences will not do");
  if (count > MAX_ANCHORS_IN_BORDER)
    throw new InputError(
      `${count} anchors were heard, and calibrate takes ${MAX_ANCHORS_IN_BORDER}. List one part of the site at a time`,
    );
}
