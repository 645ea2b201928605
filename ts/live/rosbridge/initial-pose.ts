// Where an operator says that the vehicle is, as with RViz's "2D Pose Estimate".
import * as z from "zod/mini";
import { InputError } from "../../errors";
import { bare } from "../../formats/ros/frames";
import { quoted } from "../../formats/wording";
import { magnitude, normalize, rotate } from "../../geometry/quaternion";
import type { Inlet } from "../types";
import type { Reader } from "./topics";

const point = { x: z.number(), y: z.number(), z: z.number() };
const schema = z.object({
  header: z.object({ frame_id: z.string(), stamp: z.record(z.string(), z.number()) }),
  pose: z.object({ pose: z.object({ position: z.object(point), orientation: z.object({ ...point, w: z.number() }) }) }),
});

export class InitialPose {
  private last: string | undefined;
  private isFirstOfConnection = true;

  constructor(
    private readonly frames: readonly string[],
    private readonly inlet: Pick<Inlet, "command">,
  ) {}

  noteConnection(): void {
    this.isFirstOfConnection = true;
  }

  readonly read: Reader = (message) => {
    const { data } = schema.safeParse(message);
    if (!data) throw new InputError("it is no geometry_msgs/PoseWithCovarianceStamped. Check ros.initialPose");
    const frame = bare(data.header.frame_id);
    if (frame && !this.frames.includes(frame))
      throw new InputError(`it is in ${quoted(frame)}. Give it in ${quoted(this.frames[0])}`);
    // A latched topic gives each new connection its last message again, which by then is long untrue.
    const text = JSON.stringify(data);
    const isRepeat = this.isFirstOfConnection && text === this.last;
    [this.last, this.isFirstOfConnection] = [text, false];
    if (isRepeat) return;
    const { position, orientation } = data.pose.pose;
    const [x, y] = magnitude(orientation) > 0 ? rotate(normalize(orientation), [1, 0, 0]) : [0, 0];
    const heading = x === 0 && y === 0 ? undefined : Math.atan2(y, x);
    this.inlet.command({ type: "reset", position: [position.x, position.y, position.z], heading });
  };
}
