// The tree of frames, as its transforms come in.
import { InputError } from "../../errors";
import { MAX_IDS } from "../../formats/limits";
import { bare, poseAt, readTransform, TRANSFORM_WIDTH } from "../../formats/ros/frames";
import { getterOf } from "../../formats/ros/paths";
import { between, compose, interpolate, type Pose } from "../../geometry/pose";
import { IDENTITY } from "../../geometry/quaternion";

const KEPT_TRANSFORMS = 512;
/** No pose is made up across a longer gap, and a stamp that goes further back is of a new clock, s. */
const MAX_GAP_SECONDS = 1;
const ORIGIN: Pose = { position: [0, 0, 0], orientation: IDENTITY };
const transformsIn = getterOf("transforms");

interface Branch {
  parent: string;
  isStatic: boolean;
  /** Oldest first, and never empty. */
  history: { time: number; parentFromChild: Pose }[];
}

function poseWhen({ isStatic, history }: Branch, time: number): Pose | undefined {
  if (isStatic) return history[0].parentFromChild;
  const index = history.findLastIndex((entry) => entry.time <= time);
  if (index < 0) return undefined;
  const [before, after] = [history[index], history.at(index + 1)];
  if (before.time === time) return before.parentFromChild;
  if (!after || after.time - before.time > MAX_GAP_SECONDS) return undefined;
  return interpolate(before.parentFromChild, after.parentFromChild, (time - before.time) / (after.time - before.time));
}

export class FrameTree {
  /** How many moving transforms of other nodes have come. */
  movingCount = 0;
  /** By the child's name: a frame has one parent. */
  private readonly branches = new Map<string, Branch>();
  private readonly row = new Float64Array(TRANSFORM_WIDTH);

  /** Transforms from `ownFrames` are our own coming back, and are left out. */
  constructor(private readonly ownFrames: readonly string[] = []) {}

  /** Takes a tf2_msgs/TFMessage. */
  add(message: unknown, receipt: number, isStatic: boolean): void {
    const transforms = transformsIn(message);
    if (!Array.isArray(transforms)) throw new InputError("it holds no transforms. Check the topic");
    for (const transform of transforms) {
      const [parent, child] = readTransform(transform, receipt, this.row) ?? [];
      if (parent === undefined || child === undefined || this.ownFrames.includes(parent)) continue;
      if (!isStatic) this.movingCount++;
      const entry = { time: this.row[0], parentFromChild: poseAt(this.row, 0) };
      const known = this.branches.get(child);
      if (!known && this.branches.size >= MAX_IDS) throw new InputError(`it has over ${MAX_IDS} frames. Filter it`);
      const advance = entry.time - (known?.history.at(-1)?.time ?? NaN);
      if (known?.parent !== parent || known.isStatic || isStatic || advance < -MAX_GAP_SECONDS)
        this.branches.set(child, { parent, isStatic, history: [entry] });
      else if (advance > 0 && known.history.push(entry) > KEPT_TRANSFORMS) known.history.shift();
    }
  }

  parentOf(frame: string): string | undefined {
    return this.branches.get(frame)?.parent;
  }

  /** The two frames of "parent.child", once transforms join them. A frame's name may hold a dot too. */
  endsOf(pair: string): string[] | undefined {
    return Array.from(pair.matchAll(/\./g), ({ index }) =>
      [pair.slice(0, index), pair.slice(index + 1)].map(bare),
    ).find(([from, to]) => this.ways(from, to));
  }

  /** The newest time at which every moving transform between two frames is known. Infinity if none moves. */
  newestTime(from: string, to: string): number | undefined {
    const moving = this.ways(from, to)
      ?.flat()
      .filter(({ isStatic }) => !isStatic);
    return moving && Math.min(...moving.map(({ history }) => history[history.length - 1].time));
  }

  /** The pose of `to` in `from`. It is never extrapolated. */
  poseAt(from: string, to: string, time: number): Pose | undefined {
    const [top, bottom] = (this.ways(from, to) ?? []).map((way) => {
      const poses = way.map((branch) => poseWhen(branch, time));
      return poses.every((pose) => pose !== undefined) ? poses.reduceRight(compose, ORIGIN) : undefined;
    });
    return top && bottom && between(top, bottom);
  }

  /** From each of two frames up to the nearest that is above both. */
  private ways(from: string, to: string): Branch[][] | undefined {
    const [above, others] = [this.lineage(from), this.lineage(to)];
    const common = above.find((frame) => others.includes(frame));
    if (common === undefined) return undefined;
    return [above, others].map((frames) =>
      frames.slice(0, frames.indexOf(common)).flatMap((frame) => this.branches.get(frame) ?? []),
    );
  }

  private lineage(frame: string): string[] {
    const frames = new Set([frame]);
    // A set ends the walk where the transforms form a loop.
    for (const each of frames) frames.add(this.parentOf(each) ?? each);
    return [...frames];
  }
}
