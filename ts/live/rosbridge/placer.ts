// Which transform puts the vehicle on the map. By REP 105 a frame has one parent, so where an odometry owns the body's
// frame, it is the odometry's frame that is placed.
import { quoted } from "../../formats/wording";
import { compose, invert, type Pose } from "../../geometry/pose";
import type { Names } from "./names";
import type { FrameTree } from "./tree";

/** How long a pose waits for the odometry's transform of its time, s. */
const PATIENCE_SECONDS = 2;

type TimedPose = Pose & { time: number };

export class Placer {
  private waiting: TimedPose[] = [];

  constructor(
    private readonly names: Names,
    private readonly tree: FrameTree,
  ) {}

  forget(): void {
    this.waiting = [];
  }

  /** A frame's pose in the map; or why there can be none; or undefined, while the odometry is a little behind or may yet be heard. */
  place(
    { time, position, orientation }: TimedPose,
    hasListened: boolean,
  ): (TimedPose & { child: string }) | string | undefined {
    const { names, tree } = this;
    const { odom, base } = names;
    const [owner, above] = [tree.parentOf(base), tree.parentOf(odom)];
    if (owner === undefined && !names.isOdomCertain)
      return hasListened ? { time, position, orientation, child: base } : undefined;
    if (above !== undefined)
      return `${quoted(odom)} has a parent already, ${quoted(above)}. Set ros.odomFrame to the top`;
    if (owner !== undefined && (odom === base || tree.newestTime(odom, base) === undefined))
      return `${quoted(base)} has a parent already, ${quoted(owner)}. Set ros.odomFrame to the top of its tree`;

    // Stamps that have gone back are of a new clock.
    this.waiting = this.waiting.filter((pose) => pose.time < time);
    this.waiting.push({ time, position, orientation });
    const newest = tree.newestTime(odom, base) ?? -Infinity;
    const index = this.waiting.findLastIndex((pose) => pose.time <= newest);
    const odomFromBase = index < 0 ? undefined : tree.poseAt(odom, base, this.waiting[index].time);
    if (odomFromBase) {
      const mapFromBase = this.waiting.splice(0, index + 1)[index];
      return { ...compose(mapFromBase, invert(odomFromBase)), time: mapFromBase.time + names.postdate, child: odom };
    }
    if (time - this.waiting[0].time <= PATIENCE_SECONDS) return undefined;
    this.waiting = this.waiting.filter((pose) => time - pose.time <= 2 * PATIENCE_SECONDS);
    return `no transform from ${quoted(odom)} to ${quoted(base)} has the pose's time. Check the odometry and its clock`;
  }
}
