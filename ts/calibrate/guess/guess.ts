// The global start of a calibration: from any mounts and no anchors, into the basin of the right ones.
import { TUNING } from "../../config/tuning";
import type { Settings } from "../../estimator/settings";
import { digestOf } from "../../fit/digest";
import { withMounts, wrongMounts } from "../../fit/mounts";
import type { Recording } from "../../fit/recording";
import { median } from "../../geometry/statistics";
import { partsOf } from "../../sensors/contract/fields";
import { guessAnchors } from "./anchors";
import type { Guess } from "./types";

const FIRST_READINGS = 9;

/** The body's height over the ground at the start, m. With no rangefinder to tell, it stands on it. */
function clearanceOf({ rangefinder }: Settings, recording: Recording): number {
  const first = recording.filter(({ kind }) => kind.type === "rangefinder").slice(0, FIRST_READINGS);
  const distance = median(first.map(({ sample }) => Number(partsOf(sample).distance)));
  return rangefinder && distance > rangefinder.min && distance < rangefinder.max
    ? distance - rangefinder.mount.position[2]
    : TUNING.standingHeight;
}

export async function guessSetup(settings: Settings, recording: Recording): Promise<Guess> {
  const mounted = withMounts(settings, wrongMounts(digestOf(settings, recording), settings));
  return guessAnchors(mounted, digestOf(mounted, recording), clearanceOf(settings, recording));
}
