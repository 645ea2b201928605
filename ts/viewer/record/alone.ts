// Where each odometry alone puts the body.
import type { Timed } from "../../check/events/history";
import type { Mount } from "../../config/types";
import { carried, rmsErrors, type RmsErrors, seenFromAbove } from "../../evaluation/evaluate";
import { interpolating, withVelocity } from "../../evaluation/pairs";
import { compose, invert, mountPose, type Pose } from "../../geometry/pose";
import { normalize } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Step } from "./step";
import type { TruthPoint } from "./truth";

const MAX_GAP_SECONDS = 1;

export interface Alone {
  /** One for each step. */
  positions: (Vector3 | undefined)[];
  worldFromFrame?: Pose;
  /** Over the steps that both it and the truth have. */
  errors?: RmsErrors;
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
  points.sort((a, b) => a.time - b.time);
  const sample = withVelocity(interpolating(points, MAX_GAP_SECONDS));
  const bodies = steps.map(({ at }) => sample(at));
  const references: ((index: number) => Pose | undefined)[] = [
    (index) => asPose(truth[index]),
    (index) => (steps[index].phase === "tracking" ? steps[index] : undefined),
    (index) => steps[index],
  ];
  for (const reference of references) {
    for (let index = 0; index < steps.length && !worldFromFrame; index++) {
      const [worldFromBody, frameFromBody] = [reference(index), asPose(bodies[index])];
      if (worldFromBody && frameFromBody) worldFromFrame = compose(worldFromBody, invert(frameFromBody));
    }
  }
  const placed = bodies.map((body) => body && worldFromFrame && carried(worldFromFrame, body));
  const pairs = placed.flatMap((estimate, tick) => {
    const pair = estimate && truth[tick] && { tick, estimate, truth: truth[tick] };
    return pair?.truth.isFlat ? seenFromAbove(pair) : (pair ?? []);
  });
  const errors = pairs.length > 0 ? rmsErrors(pairs) : undefined;
  return { positions: placed.map((body) => body?.position), worldFromFrame, errors };
}

const asPose = (point?: TruthPoint): Pose | undefined =>
  point?.orientation && { position: point.position, orientation: point.orientation };
