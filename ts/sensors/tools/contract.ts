// What reads, checks and simulates a kind of sensor. It is kept apart from the kind, and so out of the estimator's
// entry point. ts/sensors/tools/list.ts lists them.
import type * as z from "zod/mini";
import type { Estimate, Status } from "../../estimator/types";
import type { Rig } from "../../formats/links";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource, Warn } from "../../formats/source";
import type { SampleStream } from "../../formats/stream";
import type { Vector3 } from "../../geometry/vector";
import type { World } from "../../simulation/world/types";
import type { AnySample } from "../contract/fields";
import type { SensorKind, SettingsOf } from "../contract/kind";
import type { Health, StreamCounts } from "../contract/types";
import type { PlacedSettings } from "../radio/places";
import type { Finding } from "./finding";

type Shape = z.core.$ZodLooseShape;

/** A sensor's keys in the flight file, and where they stand in it. */
export type ReadOptions<FileKeys extends Shape = Shape> = SettingsOf<FileKeys> & { key: string; warn: Warn };

export interface Simulator<Model, Made extends AnySample> {
  /** A typical sensor of the kind. A scenario gives only what differs. */
  usual: Model;
  /** What `--with` calls one of a named kind. */
  usualName?: string;
  /** For a radio, whose model has a `RadioModel`'s figures: those of a real one. */
  realRadio?: Partial<Model>;
  samples(model: Model, world: World, name: string): Generator<Made, void>;
  /** What an operator would know of it. */
  config(model: Model): object;
  /** Its table in a flight folder. */
  table(model: Model): { extension: string; header: string };
  row(sample: Made, model: Model): string;
}

/** How a radio's sample is read by what judges any radio. */
export interface RadioTools {
  /** One sample, in a sentence. */
  noun: string;
  /** The fields that hold the measurement, its anchor, and the anchor whose distance is taken off it, if any. */
  metres: string;
  anchor: string;
  less?: string;
  /** The factor on every distance, where one is learned. */
  scale?(status: Status): number;
}

/** A mistake that only a trial can show, and how to undo it. */
export interface Slip {
  kind: Finding["kind"];
  /** Follows "if". */
  text: string;
  mend(sample: AnySample): AnySample;
}

/** A sample, and the estimate at its time if there was one. */
export interface Compared<Sample = AnySample> {
  sample: Sample;
  state?: Pick<Estimate, "position" | "orientation" | "velocity">;
}

export interface KindTools<FileKeys extends Shape = Shape, Model = object, Made extends AnySample = AnySample> {
  kind: SensorKind;
  /** In a sentence: "the IMU", or "odometry vins". */
  title(name: string): string;
  /** What a flight file adds to the kind's keys, to say where its samples are. */
  fileKeys: FileKeys;
  /** Its rows have the kind's fields, in their order. */
  table(source: ByteSource, options: ReadOptions<FileKeys>, rig: Rig): Promise<SampleStream>;
  messages: {
    /** How `check` lists a topic that fits. */
    holds: string;
    /** What a starter flight file says beside such a topic. */
    caveat?: string;
    fits(paths: readonly string[]): boolean;
    /** Another form, which is read only where its topic is named, and how `check` lists that. */
    also?: { holds: string; fits(paths: readonly string[]): boolean };
    reader(options: ReadOptions<FileKeys>, rig: Rig): MessageReader;
  };
  /** No usable stream steps further from one stamp to the next, s. A gap that is under the second does no harm. */
  longestStep: number;
  harmlessGap: number;
  /** What to do about samples that were dropped, by reason. */
  cures?(settings: Record<string, unknown>): Record<string, string>;
  /** Reasons for which a sound one may have all its samples dropped. They are never more than a warning. */
  usualDrops?: string[];
  /**
   * What its samples show to be wrong. It is given some from all over the flight's first minutes, and some positions
   * from the radios alone, of which any may be the mirror image.
   */
  examine?(samples: readonly AnySample[], config: PlacedSettings, positions: readonly Vector3[]): Finding[];
  /** The same for one sensor, from its samples of the first minutes in order, about ten a second. */
  compare?(pairs: readonly Compared[], sensor: { key: string; name: string }, config: PlacedSettings): Finding[];
  /** What to do about a time in which it disagreed with the other sensors, and which keys to check if it mostly did. */
  disturbed?: string;
  suspects?: string[];
  /** Of its status's `residualRms`. Left out, it is "m". */
  residualUnit?: string;
  slips?: Slip[];
  radio?: RadioTools;
  /** What the estimator has learned of it, for a report's table: each label with its unit, and the figure. */
  learned?(status: Status, name: string): Record<string, string> | undefined;
  /** Amends a status for a sensor that has gone silent, where its own health is not all. */
  silence?(status: Status): Status;
  simulator: Simulator<Model, Made>;
}

/** Keeps the exact types of what it is given, from which those of scenarios follow. */
export function defineTools<Kind extends SensorKind, FileKeys extends Shape, Model, Made extends AnySample>(
  tools: KindTools<FileKeys, Model, Made> & { kind: Kind },
): Omit<KindTools<FileKeys, Model, Made>, "kind"> & { kind: Kind } {
  return tools;
}

export interface SensorStatus extends StreamCounts {
  health?: Health;
  residualRms?: number;
  /** Where samples are used or set aside a step at a time. */
  steps?: { used: number; excluded: number };
}

/** A sensor's own part of the status. */
export function statusOf(status: Status, { kind, name }: { kind: SensorKind; name: string }): SensorStatus | undefined {
  const part = (status as unknown as Record<string, unknown>)[kind.key];
  return (kind.presence === "named" ? (part as Record<string, unknown>)[name] : part) as SensorStatus | undefined;
}
