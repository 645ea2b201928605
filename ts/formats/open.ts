// Opens a stream from whatever kind of file holds it. The readers of recordings are loaded only for a recording.
import { InputError } from "../errors";
import type { Vector3 } from "../geometry/vector";
import type { SurveyReading } from "../survey/types";
import { hasTopics } from "./exports";
import { MAX_DEFINITION_BYTES } from "./limits";
import type { AnchorOptions } from "./ros/anchors";
import { isRecording } from "./ros/detect";
import { poseMessages } from "./ros/poses";
import { surveyMessages } from "./ros/ranges";
import { holdsPoses, holdsRanges } from "./ros/shapes";
import type { Fits } from "./ros/topics";
import type { MessageReader, Recording, Topics } from "./ros/types";
import type { ByteSource, Folder, Warn } from "./source";
import { collect, drain, type SampleStream, type Stream } from "./stream";
import { openPoseTable, type PoseOptions } from "./table/poses";
import type { SurveyTableOptions } from "./table/survey";
import { headLines } from "./table/table";
import { readText } from "./text";

export interface Place<Topic = string> {
  file: string;
  topic?: Topic;
  /** The option that chooses the topic on the command line, if it is not --topic. */
  topicFlag?: string;
  /** A .msg file. */
  definition?: string;
}

type Warned<Options> = Options & { warn: Warn };

/** How one kind of stream is read from each kind of file. */
export interface Readers<Options> {
  table(source: ByteSource, options: Warned<Options>): Promise<SampleStream>;
  fits: Fits;
  messages(options: Warned<Options>): MessageReader;
}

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

  async stream<Options extends Place<Topics>>(given: Options, readers: Readers<Options>): Promise<SampleStream> {
    const options = { ...given, warn: this.warn };
    const table = await this.tableAt(given);
    return table ? readers.table(table, options) : this.topics(given, readers.fits, readers.messages(options));
  }

  poses(options: Place & PoseOptions): Promise<Stream> {
    return this.stream(options, { table: openPoseTable, fits: holdsPoses, messages: poseMessages });
  }

  async surveyReadings(options: Place & SurveyTableOptions): Promise<SurveyReading[]> {
    const table = await this.tableAt(options);
    if (table) return (await import("./table/survey")).readSurveyReadings(table, { ...options, warn: this.warn });
    const { ids = [], ...stream } = await this.topics(
      options,
      holdsRanges,
      surveyMessages({ ...options, warn: this.warn }),
    );
    return collect(stream, (rows, at) => ({ from: ids[rows[at + 1]], to: ids[rows[at + 2]], range: rows[at + 3] }));
  }

  /** Metres, in the file's own frame. */
  async anchors(given: Place & Omit<AnchorOptions, "warn">): Promise<Record<string, Vector3>> {
    const options = { ...given, warn: this.warn };
    const table = await this.tableAt(given);
    if (table) return (await import("./table/anchors")).readAnchors(table, options);
    const { anchorMessages, holdsAnchors } = await import("./ros/anchors");
    const anchors = new Map<string, Vector3>();
    const stream = await this.topics(given, holdsAnchors, anchorMessages(anchors, options));
    await drain(stream);
    if (anchors.size > 0) return Object.fromEntries(anchors);
    throw new InputError(`${stream.name}: no message holds an anchor's position. Choose another topic`);
  }

  /** Undefined for a recording. */
  private async tableAt({ file, topic }: Place<Topics>): Promise<ByteSource | undefined> {
    if (await isRecording(this.folder, file)) return undefined;
    const table = await this.folder.open(file);
    if (topic === undefined || hasTopics(await headLines(table))) return table;
    throw new InputError(
      `${table.name}: is not a ROS recording, so it has no topics. Leave the topic out, or name the recording`,
    );
  }

  private async topics(given: Place<Topics>, fits: Fits, reader: MessageReader): Promise<SampleStream> {
    const { folder, warn } = this;
    const { file, definition } = given;
    const [{ openRecording }, { topicStream }] = [await import("./ros/recording"), await import("./ros/topics")];
    const recording = this.recordings.get(file) ?? (await openRecording(folder, file, warn));
    this.recordings.set(file, recording);
    const definitionText = definition && (await readText(await folder.open(definition), MAX_DEFINITION_BYTES));
    const isChain = typeof given.topic === "string" && !("fields" in given && given.fields);
    const source = isChain
      ? await (await import("./ros/chain")).withChain(recording, String(given.topic), warn)
      : recording;
    return topicStream(source, fits, reader, { ...given, warn, definitionText });
  }
}
