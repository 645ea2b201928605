// The global start of a calibration: from any mounts and no anchors, into the basin of the right ones.
import { TUNING } from "../../config/tuning";
import type { Settings } from "../../estimator/settings";
import { digestOf } from "../../fit/digest";
import { withMounts, wrongMounts } from "../../fit/mounts";
import { type Recording, samplesOf } from "../../fit/recording";
import { median } from "../../geometry/statistics";
import { guessAnchors } from "./anchors";
import type { Guess } from "./types";

const FIRST_READINGS = 9;

/** The body's height over the ground at the start, m. With no rangefinder to tell, it stands on it. */
function clearanceOf({ rangefinder }: Settings, recording: Recording): number {
  const first = samplesOf(recording, "rangefinder").slice(0, FIRST_READINGS);
  const distance = median(first.map((sample) => Number(sample.distance)));
  return rangefinder && distance > rangefinder.min && distance < rangefinder.max
    ? distance - rangefinder.mount.position[2]
    : TUNING.standingHeight;
}

export async function guessSetup(settings: Settings, recording: Recording): Promise<Guess> {
  const digest = digestOf(settings, recording);
  const wrong = wrongMounts(digest, settings);
  const mounted = withMounts(settings, wrong);
  const isRetimed = wrong.some(({ timeOffset }) => timeOffset !== undefined);
  return guessAnchors(mounted, isRetimed ? digestOf(mounted, recording) : digest, clearanceOf(settings, recording));
}
