// Opens a stream from whatever kind of file holds it. The readers of recordings are loaded only for a recording.
import { InputError } from "../errors";
import type { SurveyReading } from "../survey/types";
import { MAX_DEFINITION_BYTES } from "./limits";
import type { Rig } from "./links";
import { isRecording } from "./ros/detect";
import type { RangeTopics } from "./ros/ranges";
import type { Recording } from "./ros/types";
import type { ByteSource, Folder, Warn } from "./source";
import type { RangeStream, Stream } from "./stream";
import { openImuTable, type ImuOptions } from "./table/imu";
import { openPoseTable, type PoseOptions } from "./table/poses";
import { openRangeTable, type RangeOptions } from "./table/ranges";
import type { SurveyTableOptions } from "./table/survey";
import { readText } from "./text";

export interface Place<Topics = string> {
  file: string;
  topic?: Topics;
  /** A .msg file. */
  definition?: string;
}

type Opened<Options> =
  | { table: ByteSource; options: Options }
  | { recording: Recording; options: Options & { warn: Warn; definitionText?: string } };

export class Inputs {
  /** The names of the files that were opened. */
  readonly files = new Set<string>();
  readonly folder: Folder;
  private readonly recordings = new Map<string, Recording>();

  constructor(
    folder: Folder,
    readonly warn: Warn,
  ) {
    const open = async (path: string): Promise<ByteSource> => {
      const source = await folder.open(path);
      this.files.add(source.name);
      return source;
    };
    this.folder = { open, list: (path) => folder.list(path) };
  }

  async imu(options: Place & ImuOptions): Promise<Stream> {
    const found = await this.open(options);
    return "table" in found
      ? openImuTable(found.table, found.options)
      : (await import("./ros/motion")).imuFromTopic(found.recording, found.options);
  }

  async poses(options: Place & PoseOptions): Promise<Stream> {
    const found = await this.open(options);
    return "table" in found
      ? openPoseTable(found.table, found.options)
      : (await import("./ros/motion")).posesFromTopic(found.recording, found.options);
  }

  async ranges(rig: Rig, options: Place<RangeTopics> & RangeOptions): Promise<RangeStream> {
    const found = await this.open(options);
    return "table" in found
      ? openRangeTable(found.table, rig, found.options)
      : (await import("./ros/ranges")).rangesFromTopics(found.recording, rig, found.options);
  }

  async surveyReadings(options: Place & SurveyTableOptions): Promise<SurveyReading[]> {
    const found = await this.open(options);
    return "table" in found
      ? (await import("./table/survey")).readSurveyReadings(found.table, found.options)
      : (await import("./ros/ranges")).surveyFromTopic(found.recording, found.options);
  }

  private async open<Options extends Place<unknown>>(given: Options): Promise<Opened<Options>> {
    const { folder, warn } = this;
    const { file, topic, definition } = given;
    if (!(await isRecording(folder, file))) {
      const table = await folder.open(file);
      if (topic === undefined) return { table, options: { ...given, warn } };
      throw new InputError(
        `${table.name}: is not a ROS recording, so it has no topics. Leave the topic out, or name the recording`,
      );
    }
    const recording =
      this.recordings.get(file) ?? (await (await import("./ros/recording")).openRecording(folder, file, warn));
    this.recordings.set(file, recording);
    const definitionText = definition && (await readText(await folder.open(definition), MAX_DEFINITION_BYTES));
    return { recording, options: { ...given, warn, definitionText } };
  }
}
