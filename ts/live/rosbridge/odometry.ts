import { IDENTITY } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import { inFrames } from "../twist";
import type { Motion } from "../types";

const AS_THEY_ARE = { parentFromWorld: IDENTITY, childFromBody: IDENTITY, errorFromWorld: IDENTITY };

const named = ([x, y, z]: Vector3): object => ({ x, y, z });

/** A nav_msgs/Odometry. Each ROS refuses the other's names for the parts of a stamp. */
export function odometryMessage(motion: Motion, rosVersion: 1 | 2): object {
  const { position, orientation, velocity, rate, poseCovariance, twistCovariance } = inFrames(motion, AS_THEY_ARE);
  const whole = Math.floor(motion.estimate.time);
  const nanos = Math.min(Math.round((motion.estimate.time - whole) * 1e9), 1e9 - 1);
  const stamp = rosVersion === 1 ? { secs: whole, nsecs: nanos } : { sec: whole, nanosec: nanos };
  return {
    header: { stamp, frame_id: "map" },
    child_frame_id: "base_link",
    pose: { pose: { position: named(position), orientation }, covariance: poseCovariance.flat() },
    twist: {
      twist: { linear: named(velocity), angular: named(rate ?? [0, 0, 0]) },
      covariance: twistCovariance.flat(),
    },
  };
}
