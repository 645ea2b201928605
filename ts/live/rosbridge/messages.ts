// The messages that are published.
import type { Estimate } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import { IDENTITY } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Health } from "../../sensors/contract/types";
import { healthOf, isRelieved, linksOf, type LiveSensor, partOf } from "../roster";
import { inFrames } from "../twist";
import type { LiveStatus, Motion } from "../types";
import type { Names } from "./names";

export type RosVersion = 1 | 2;

export const TYPES = {
  odometry: "nav_msgs/Odometry",
  fix: "sensor_msgs/NavSatFix",
  initialPose: "geometry_msgs/PoseWithCovarianceStamped",
  tf: "tf2_msgs/TFMessage",
  diagnostics: "diagnostic_msgs/DiagnosticArray",
};
const AS_THEY_ARE = { parentFromWorld: IDENTITY, childFromBody: IDENTITY, errorFromWorld: IDENTITY };
const [OK, WARN, ERROR] = [0, 1, 2];
const PHASE_LEVELS = { tracking: OK, waiting: WARN, degraded: WARN, lost: ERROR };
const HEALTH_LEVELS: Record<Health, number> = { ok: OK, waiting: WARN, suspect: WARN, excluded: ERROR, silent: ERROR };

const named = ([x, y, z]: Vector3): object => ({ x, y, z });

export function stampOf(time: number, rosVersion: RosVersion): object {
  const whole = Math.floor(time);
  const nanos = Math.min(Math.round((time - whole) * 1e9), 1e9 - 1);
  return rosVersion === 1 ? { secs: whole, nsecs: nanos } : { sec: whole, nanosec: nanos };
}

/** JSON would make null of any other number, which rosbridge refuses. */
export const isAllFinite = (value: unknown): boolean =>
  typeof value === "number"
    ? Number.isFinite(value)
    : typeof value !== "object" || (value !== null && Object.values(value).every(isAllFinite));

export const parentOf = ({ isLocal }: Motion, { map, local }: Names): string => (isLocal ? local : map);

export function odometryMessage(motion: Motion, stamp: object, names: Names): object {
  const { position, orientation, velocity, rate, poseCovariance, twistCovariance } = inFrames(motion, AS_THEY_ARE);
  return {
    header: { stamp, frame_id: parentOf(motion, names) },
    child_frame_id: names.base,
    pose: { pose: { position: named(position), orientation }, covariance: poseCovariance.flat() },
    twist: {
      twist: { linear: named(velocity), angular: named(rate ?? [0, 0, 0]) },
      covariance: twistCovariance.flat(),
    },
  };
}

/** Its status is that of a plain fix, from no one constellation. */
export const fixMessage = (fix: object, stamp: object, { base }: Names): object => ({
  header: { stamp, frame_id: base },
  status: { status: 0, service: 0 },
  ...fix,
});

export function tfMessage({ position, orientation }: Pose, stamp: object, parent: string, child: string): object {
  const transform = { translation: named(position), rotation: orientation };
  return { transforms: [{ header: { stamp, frame_id: parent }, child_frame_id: child, transform }] };
}

const entry = (name: string, level: number, message: string, values: Record<string, unknown>): object => ({
  level,
  name: `viral_fusion: ${name}`,
  message,
  hardware_id: "viral_fusion",
  values: Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : { key, value: String(value) })),
});

const prefixed = (prefix: string, values: object = {}): Record<string, unknown> =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}: ${key}`, value]));

export function diagnosticsMessage(
  status: LiveStatus,
  estimate: Estimate | undefined,
  sensors: LiveSensor[],
  stamp: object,
): object {
  const { phase, waitingFor, heading, side, hypotheses, shedding, resets, frame, disabled } = status;
  const summary = waitingFor.length ? `${phase}: needs ${waitingFor.join("; ")}` : phase;
  const whole = entry("estimate", PHASE_LEVELS[phase], summary, {
    ...{ phase, heading, side, hypotheses, shedding, resets, frame, disabled },
    ...prefixed("protection", estimate?.protection),
    ...prefixed("valid", estimate?.valid),
    weakest: status.weakest || undefined,
    ...prefixed("fault", Object.fromEntries(status.faults.map(({ source, cause }) => [source, cause]))),
    ...prefixed("connection", status.connections),
    ...prefixed("dropped", status.dropped),
  });
  const sound = sensors.filter((sensor) => healthOf(status, sensor) === "ok");
  const parts = sensors.flatMap((sensor) => {
    const health = healthOf(status, sensor);
    const { received, used, dropped } = partOf(status, sensor) ?? {};
    const links = linksOf(status, sensor);
    const values = {
      ...{ received, used, ...prefixed("dropped", dropped) },
      ...Object.fromEntries(links.map((link) => [`${link.antenna} to ${link.anchor}`, link.health])),
    };
    if (disabled?.includes(sensor.key)) return entry(sensor.key, OK, "disabled", values);
    if ((health === "silent" || health === "waiting") && isRelieved(sensor, sound))
      return entry(sensor.key, OK, health, values);
    return health ? entry(sensor.key, HEALTH_LEVELS[health], health, values) : [];
  });
  return { header: { stamp, frame_id: "" }, status: [whole, ...parts] };
}
