// Compares how the odometries turn with the gyro and with each other. A quaternion read in the wrong order turns by
// the right angle, but about the wrong axis.
import type { Settings } from "../estimator/settings";
import { relate } from "../fit/hand-eye";
import type { Waypoint } from "../fit/series";
import { AS_READ, gyroSteps, gyroTurning, odometryTurning, type Order, type Turning } from "../fit/turning";
import { IDENTITY, multiply, type Quaternion } from "../geometry/quaternion";
import { median, spread } from "../geometry/statistics";
import { distance, norm, type Vector3 } from "../geometry/vector";
import type { Finding } from "../sensors/tools/finding";
import type { Evidence } from "./evidence";
import { liveBins } from "./imu";

/** The true quaternion, if the file has this order and was read in the other. */
export const ORDERS: [name: string, Order][] = [
  ["wxyz", ({ w, x, y, z }: Quaternion): Quaternion => ({ w: x, x: y, y: z, z: w })],
  ["xyzw", ({ w, x, y, z }: Quaternion): Quaternion => ({ w: z, x: w, y: x, z: y })],
];
const SPAN_SECONDS = 1;
const SPANS_TRIED = 120;
const SPANS_USED = 24;
const LEAST_SPANS = 5;
/** Smaller turns drown in noise, rad. */
const LEAST_TURN = 0.03;

/** The starts of the spans in which a source turns most. */
function busySpans(poses: Waypoint[]): number[] {
  const turning = odometryTurning(poses, IDENTITY, AS_READ);
  return spread(poses, SPANS_TRIED)
    .map(({ time }) => ({ time, angle: norm(turning(time, time + SPAN_SECONDS) ?? [0, 0, 0]) }))
    .filter(({ angle }) => angle > LEAST_TURN)
    .sort((a, b) => b.angle - a.angle)
    .slice(0, SPANS_USED)
    .map(({ time }) => time);
}

/** The typical `measure` of a source's turn over the spans, or NaN where too few have one. */
function typical(spans: number[], turning: Turning, measure: (turn: Vector3, from: number) => number): number {
  const values = spans
    .map((from) => measure(turning(from, from + SPAN_SECONDS) ?? [NaN, NaN, NaN], from))
    .filter(Number.isFinite);
  return values.length >= LEAST_SPANS ? median(values) : NaN;
}

/** How many times faster the gyro turns than the odometry that it is nearest to. NaN where none can tell. */
export function gyroOverOdometry({ imu, odometry }: Evidence): number {
  const bins = liveBins(imu?.bins ?? [], "gyro");
  const ratios = [...odometry.values()].map(({ poses }) =>
    typical(busySpans(poses), odometryTurning(poses, IDENTITY, AS_READ), (turn, from) => {
      const steps = gyroSteps(bins, from, from + SPAN_SECONDS);
      const sum = [0, 1, 2].map((axis) => steps?.reduce((total, step) => total + step[axis], 0) ?? NaN);
      return norm(sum) / norm(turn);
    }),
  );
  return ratios.filter((ratio) => ratio > 0).sort((a, b) => Math.abs(Math.log(a)) - Math.abs(Math.log(b)))[0] ?? NaN;
}

export function quaternionFindings({ imu, odometry }: Evidence, config: Settings): Finding[] {
  const turningOf = (name: string, order: Order): Turning =>
    odometryTurning(odometry.get(name)?.poses ?? [], config.odometry[name].mount.orientation, order);

  return [...odometry].flatMap(([name, { poses }]): Finding[] => {
    const others = [...odometry.keys()].filter((other) => other !== name);
    const references =
      imu && config.imu
        ? [gyroTurning(imu.bins, config.imu.mount.orientation)]
        : others.map((other) => turningOf(other, AS_READ));
    const spans = busySpans(poses);
    // As a share of the turn: near 0 for the same axis, and 1.4 for one at right angles. One that agrees suffices.
    const misfit = (turning: Turning): number =>
      Math.min(
        ...references
          .map((reference) =>
            typical(
              spans,
              turning,
              (turn, from) => distance(turn, reference(from, from + SPAN_SECONDS) ?? [NaN]) / norm(turn),
            ),
          )
          .filter(Number.isFinite),
      );
    const asRead = misfit(turningOf(name, AS_READ));
    if (!(asRead > 0.6 && asRead < Infinity)) return [];

    const key = `odometry.${name}`;
    const against = imu ? "the gyro" : others.map((other) => `odometry.${other}`).join(" and ");
    const [best] = ORDERS.map(([order, read]) => ({ order, misfit: misfit(turningOf(name, read)) })).sort(
      (a, b) => a.misfit - b.misfit,
    );
    const times = poses.map(({ time }) => time);
    const { orientation } = config.odometry[name].mount;
    const remounted = Math.min(
      ...references
        .flatMap((reference) => relate(turningOf(name, AS_READ), reference, times) ?? [])
        .map(({ turn }) => misfit(odometryTurning(poses, multiply(turn, orientation)))),
    );
    // A wrong mount is named later. Where the body turns about one axis only, the two mistakes look alike.
    if (remounted < Math.min(asRead / 2, best.misfit / 1.5)) return [];
    if (best.misfit < asRead / 2 && best.misfit < 0.6) {
      const message =
        `${key} turns about other axes than ${against}, and agrees if its quaternions have w ` +
        `${best.order === "wxyz" ? "first" : "last"}. Set ${key}.quaternionOrder: ${best.order}`;
      return [{ level: "fault", kind: "quaternion", message, about: { sensors: [key] } }];
    }
    const message = `${key} turns about other axes than ${against}. Check ${key}.mount.orientation and ${key}.timeOffset`;
    return asRead > 1 ? [{ level: "warning", kind: "quaternion", message, about: { sensors: [key] } }] : [];
  });
}
