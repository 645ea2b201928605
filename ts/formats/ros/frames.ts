// The tree of frames that a recording's transforms make up.
import { InputError } from "../../errors";
import type { Pose } from "../../geometry/pose";
import { MAX_IDS } from "../limits";
import type { Warn } from "../source";
import { drain, RowBuffer } from "../stream";
import { normalizeQuaternion } from "../table/poses";
import { counted } from "../wording";
import { decoderFor } from "./decoder";
import { getterOf, isList, numberOf, stampOf } from "./paths";
import { hasAll, xyz } from "./shapes";
import { topicStream } from "./topics";
import type { MessageReader, Recording } from "./types";

/** Time, position, and orientation with w first. */
export const TRANSFORM_WIDTH = 8;
const NUMBERS = [...xyz("transform.translation"), "transform.rotation.w", ...xyz("transform.rotation")];
const FRAMES = ["header.frame_id", "child_frame_id"];

export interface Link {
  parent: string;
  child: string;
  /** The latest. */
  parentFromChild: Pose;
  /** Whether that ever changes. */
  moves: boolean;
  /** Of its transforms, without those on a static topic. */
  count: number;
}

const holdsTransforms = (paths: readonly string[]): boolean =>
  hasAll(
    paths,
    [...NUMBERS, ...FRAMES].map((path) => `transforms[].${path}`),
  );

export function transformTopics({ topics }: Recording, names: (name: string) => boolean = () => true): string[] {
  const found = topics.filter((topic) => {
    const decoder = names(topic.name) && decoderFor(topic);
    return typeof decoder === "object" && holdsTransforms(decoder.paths);
  });
  return [...new Set(found.map(({ name }) => name))];
}

const isStatic = (topic: string): boolean => topic.endsWith("_static");

/** ROS 1 wrote "/odom" and "odom" for one frame. */
export const bare = (name: unknown): string => String(name).replace(/^\//, "");

export const poseAt = (rows: Float64Array, at: number): Pose => ({
  position: [rows[at + 1], rows[at + 2], rows[at + 3]],
  orientation: { w: rows[at + 4], x: rows[at + 5], y: rows[at + 6], z: rows[at + 7] },
});

const partsOf = ({ position, orientation: { w, x, y, z } }: Pose): number[] => [...position, w, x, y, z];

const [getTransforms, getStamp] = [getterOf("transforms"), getterOf("header.stamp")];
const [numbers, frames] = [NUMBERS.map(getterOf), FRAMES.map(getterOf)];

/** Fills `row`, and gives the parent and the child. Undefined for a transform with no valid pose. */
export function readTransform(transform: unknown, receipt: number, row: Float64Array): string[] | undefined {
  row[0] = stampOf(getStamp(transform)) || receipt;
  numbers.forEach((get, index) => (row[1 + index] = numberOf(get(transform))));
  if (normalizeQuaternion(row, 4, false) || !row.every(Number.isFinite)) return undefined;
  return frames.map((get) => bare(get(transform)));
}

/** Reads `topic` and the static topics that go with it. Gives `take` each transform of the first, in the file's order. */
export async function readLinks(
  recording: Recording,
  topic: string,
  warn: Warn,
  take?: (row: Float64Array, link: Link) => void,
): Promise<Link[]> {
  const links = new Map<string, Link>();
  const row = new Float64Array(TRANSFORM_WIDTH);
  let unusable = 0;

  function add(transform: unknown, receipt: number, isFixed: boolean): void {
    const ends = readTransform(transform, receipt, row);
    if (!ends) return void unusable++;
    const [parent, child] = ends;
    const [key, parentFromChild] = [`${parent}\0${child}`, poseAt(row, 0)];
    const link = links.get(key) ?? { parent, child, parentFromChild, moves: false, count: 0 };
    link.moves ||= partsOf(link.parentFromChild).some((part, index) => part !== row[1 + index]);
    link.parentFromChild = parentFromChild;
    if (links.set(key, link).size > MAX_IDS)
      throw new InputError(`${recording.name} ${topic}: is over the limit of ${MAX_IDS} frames. Filter it first`);
    if (isFixed) return;
    link.count++;
    take?.(row, link);
  }

  const reader: MessageReader = {
    width: 1,
    rows: new RowBuffer(),
    prepare:
      (_, { name }) =>
      (message, timeAt) => {
        const transforms = getTransforms(message);
        if (isList(transforms)) for (const each of Array.from(transforms)) add(each, timeAt(0), isStatic(name));
      },
  };
  const names = transformTopics(recording, (name) =>
    [bare(topic), `${bare(topic)}_static`, "tf_static"].includes(bare(name)),
  );
  await drain(topicStream(recording, holdsTransforms, reader, { topic: names, warn }));
  if (unusable > 0) warn(`${recording.name} ${topic}: left out ${counted(unusable, "transform")} with no valid pose`);
  return [...links.values()];
}

export const pairName = (topic: string, { parent, child }: Link): string => `${topic}:${parent}.${child}`;

/** The links that move, each as the name of a topic. */
export async function movingPairs(recording: Recording, warn: Warn): Promise<string[]> {
  const pairs: string[] = [];
  for (const topic of transformTopics(recording).filter((name) => !isStatic(name))) {
    // A topic that cannot be read has no pairs, and does not stop a listing.
    const links = await readLinks(recording, topic, warn).catch((error: unknown) => {
      if (error instanceof InputError) return [];
      throw error;
    });
    pairs.push(...links.filter(({ moves, count }) => moves && count > 0).map((link) => pairName(topic, link)));
  }
  return pairs;
}
