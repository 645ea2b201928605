// Where each odometry alone puts the body.
import type { Mount } from "../../config/types";
import { interpolating } from "../../evaluation/pairs";
import { compose, invert, mountPose, type Pose } from "../../geometry/pose";
import { normalize } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Timed } from "./recorder";
import type { Step } from "./step";
import type { TruthPoint } from "./truth";

const MAX_GAP_SECONDS = 1;

export interface Alone {
  /** One for each step. */
  positions: (Vector3 | undefined)[];
  worldFromFrame?: Pose;
}

/**
 * An odometry's frame is placed by one pose: the truth's first, or else the estimate's once it is tracking.
 * `worldFromFrame` stands in for that where the start of the flight is no longer kept.
 */
export function odometryAlone(
  poses: Timed<Pose>[],
  mount: Mount | undefined,
  steps: Timed<Step>[],
  truth: (TruthPoint | undefined)[],
  worldFromFrame?: Pose,
): Alone {
  if (poses.length === 0) return { positions: [], worldFromFrame };
  const sensorFromBody = invert(mountPose(mount));
  const points = poses.map(({ at, position, orientation }) => ({
    time: at,
    ...compose({ position, orientation: normalize(orientation) }, sensorFromBody),
  }));
  const sample = interpolating(
    points.sort((a, b) => a.time - b.time),
    MAX_GAP_SECONDS,
  );
  const bodies = steps.map(({ at }) => asPose(sample(at)));
  const references: ((index: number) => Pose | undefined)[] = [
    (index) => asPose(truth[index]),
    (index) => (steps[index].phase === "tracking" ? steps[index] : undefined),
    (index) => steps[index],
  ];
  for (const reference of references) {
    for (let index = 0; index < steps.length && !worldFromFrame; index++) {
      const [worldFromBody, frameFromBody] = [reference(index), bodies[index]];
      if (worldFromBody && frameFromBody) worldFromFrame = compose(worldFromBody, invert(frameFromBody));
    }
  }
  const placed = worldFromFrame;
  return { positions: bodies.map((body) => body && placed && compose(placed, body).position), worldFromFrame };
}

const asPose = (point?: TruthPoint): Pose | undefined =>
  point?.orientation && { position: point.position, orientation: point.orientation };
