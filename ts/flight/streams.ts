// A flight's streams: one for each sensor, from whatever kind of file holds it.
import type { Settings } from "../estimator/settings";
import type { Rig } from "../formats/links";
import type { Inputs } from "../formats/open";
import type { SampleStream } from "../formats/stream";
import type { Instance } from "../sensors/contract/kind";
import { toolsOf } from "../sensors/tools/list";
import type { SurveyReading } from "../survey/types";
import type { RecordedCommand } from "./commands";
import type { OwnStream } from "./own";
import type { StreamKeys } from "./schema";

export interface SensorStream extends Omit<Instance<unknown>, "settings"> {
  stream: SampleStream;
  /** What the estimator will add to its stamps. */
  timeOffset: number;
}

export interface Flight {
  /** The flight file's. */
  name: string;
  /** The names of all the files that it reads, its own included. */
  files: string[];
  config: Settings;
  streams: SensorStream[];
  /** Those of the user's own sensors. */
  own?: OwnStream[];
  commands?: RecordedCommand[];
  /** Where a survey placed the anchors. */
  surveyReadings?: SurveyReading[];
}

export const rigOf = ({ anchors, antennas }: Settings): Rig => ({
  anchors: Object.keys(anchors),
  antennas: Object.keys(antennas),
});

/** A time offset is the estimator's to apply where the kind's own keys have one, and otherwise the reader's. */
export function timeOffsetsOf({ kind, settings }: Instance<StreamKeys>): { reader: number; estimator: number } {
  const seconds = settings.timeOffset ?? 0;
  return "timeOffset" in kind.keys ? { reader: 0, estimator: seconds } : { reader: seconds, estimator: 0 };
}

export function openSensor(
  inputs: Inputs,
  { kind, key, settings }: Instance<Omit<StreamKeys, "file"> & { file: string }>,
  rig: Rig,
): Promise<SampleStream> {
  const { table, messages } = toolsOf(kind);
  return inputs.stream(
    { ...settings, key },
    {
      table: (source, options) => table(source, options, rig),
      fits: messages.fits,
      messages: (options) => messages.reader(options, rig),
    },
  );
}
