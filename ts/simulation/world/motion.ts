// Closed-form motion. Every coordinate is carried with its two derivatives, so nothing is integrated.
import { conjugate, exp, multiply, rotate } from "../../geometry/quaternion";
import { add, addScaled, AXES, cross, distance, scale, subtract, type Vector3 } from "../../geometry/vector";
import { motionThrough } from "./spline";
import type { Kinematics, Motion, MotionModel, Sway } from "./types";

type Jet = [value: number, rate: number, acceleration: number];

const MOVE_OFF_SECONDS = 3;
const MIN_LEG_SECONDS = 3;

/** From 0 to 1 with least jerk, at rest at both ends. */
function ease(seconds: number, span: number): Jet {
  const u = seconds / span;
  return [
    u ** 3 * (10 - 15 * u + 6 * u * u),
    (30 * (u * (1 - u)) ** 2) / span,
    (60 * u * (1 - u) * (1 - 2 * u)) / span ** 2,
  ];
}

/** The integral of a pace that is 0 until `seconds` is, and then eases up to 1. */
function moveOff(seconds: number): Jet {
  const moving = Math.max(0, seconds);
  if (moving >= MOVE_OFF_SECONDS) return [moving - MOVE_OFF_SECONDS / 2, 1, 0];
  const u = moving / MOVE_OFF_SECONDS;
  const [pace, paceRate] = ease(moving, MOVE_OFF_SECONDS);
  return [MOVE_OFF_SECONDS * u ** 4 * (2.5 - 3 * u + u * u), pace, paceRate];
}

/** The path's own time, which stands still during the rest and the stops, and otherwise keeps the clock's pace. */
function pathTime(seconds: number, { rest, stops = [] }: MotionModel): Jet {
  const standing = stops.find((stop) => seconds >= stop.at && seconds <= stop.at + stop.seconds);
  // From the stop's beginning, so that not even rounding moves it.
  const now = standing?.at ?? seconds;
  let time: Jet = rest === 0 ? [now, 1, 0] : moveOff(now - rest);
  for (const stop of stops) {
    time = add(subtract(time, moveOff(now - stop.at + MOVE_OFF_SECONDS)), moveOff(now - stop.at - stop.seconds));
  }
  return standing ? [time[0], 0, 0] : time;
}

/** The direction of the sway's travel over the ground, in the path's own time. */
function courseOf({ amplitude, period }: Sway, time: number): Jet {
  const [x, y] = [0, 1].map((axis) => {
    const frequency = (2 * Math.PI) / period[axis];
    const [peak, phase] = [amplitude[axis] * frequency, frequency * time];
    return [Math.cos(phase), -frequency * Math.sin(phase), -(frequency ** 2) * Math.cos(phase)].map((d) => peak * d);
  });
  const squared = x[0] ** 2 + y[0] ** 2;
  const rate = (x[0] * y[1] - y[0] * x[1]) / squared;
  return [Math.atan2(y[0], x[0]), rate, (x[0] * y[2] - y[0] * x[2] - 2 * rate * (x[0] * x[1] + y[0] * y[1])) / squared];
}

/** The height on a ramp, and the pitch that follows its slope, in the path's own time. */
function climbOf({ sway: { amplitude, period }, ramp }: MotionModel, time: number): Jet[] {
  const { from = 0, to = 1, metres = 0 } = ramp ?? {};
  const heightAt = (at: number): Jet => scale(ease(Math.max(from, Math.min(to, at)) - from, to - from), metres);
  const pitchAt = (at: number): number => {
    const [x, y] = [0, 1].map((axis) => (amplitude[axis] / period[axis]) * Math.cos((2 * Math.PI * at) / period[axis]));
    return -Math.atan2(heightAt(at)[1], 2 * Math.PI * Math.hypot(x, y));
  };
  const [before, now, after] = [-1e-3, 0, 1e-3].map((by) => pitchAt(time + by));
  return [heightAt(time), [now, (after - before) / 2e-3, (after - 2 * now + before) / 1e-6]];
}

/** `from` and `to` are x, y, z, roll, pitch and yaw. */
interface Leg {
  start: number;
  span: number;
  from: number[];
  to: number[];
}

function planLap({ waypoints, speed, turns, heading }: MotionModel): Leg[] {
  let [start, yaw] = [0, 0];
  return waypoints.map((here, index) => {
    const next = waypoints[(index + 1) % waypoints.length];
    const [east, north] = [next[0] - here[0], next[1] - here[1]];
    const from = [...here, 0, 0, heading + yaw];
    // The last leg turns back to the first heading, so that laps join.
    const bearing = index === waypoints.length - 1 ? 0 : east || north ? Math.atan2(north, east) : yaw;
    if (turns) yaw += Math.atan2(Math.sin(bearing - yaw), Math.cos(bearing - yaw));
    const span = Math.max(MIN_LEG_SECONDS, distance(here, next) / speed);
    const leg = { start, span, from, to: [...next, 0, 0, heading + yaw] };
    start += span;
    return leg;
  });
}

/** Yaw, then pitch, then roll, each about an axis of the frame that the one before left. */
function turnBy(angles: Jet[]): Pick<Kinematics, "orientation" | "angularRate" | "angularAcceleration"> {
  let orientation = { w: 1, x: 0, y: 0, z: 0 };
  let angularRate: Vector3 = [0, 0, 0];
  let angularAcceleration: Vector3 = [0, 0, 0];
  for (let k = 2; k >= 0; k--) {
    const [angle, rate, acceleration] = angles[k];
    const turn = exp(scale(AXES[k], angle));
    const carried = rotate(conjugate(turn), angularRate);
    orientation = multiply(orientation, turn);
    angularRate = addScaled(carried, AXES[k], rate);
    angularAcceleration = addScaled(rotate(conjugate(turn), angularAcceleration), AXES[k], acceleration);
    angularAcceleration = addScaled(angularAcceleration, cross(carried, AXES[k]), rate);
  }
  return { orientation, angularRate, angularAcceleration };
}

export const lapSecondsOf = (model: MotionModel): number => planLap(model).reduce((sum, { span }) => sum + span, 0);

export function createMotion(model: MotionModel): Motion {
  if (model.through) return motionThrough(model.through);
  const legs = planLap(model);
  const lapSeconds = lapSecondsOf(model);
  const amplitudes = [...model.sway.amplitude, ...model.wobble.amplitude];
  const frequencies = [...model.sway.period, ...model.wobble.period].map((period) => (2 * Math.PI) / period);
  const bodyFromVehicle = conjugate(model.vehicleFromBody);

  return (seconds) => {
    const [time, pace, paceRate] = pathTime(seconds, model);
    const byClock = ([value, slope, bend]: Jet): Jet => [value, slope * pace, bend * pace * pace + slope * paceRate];
    const inLap = time - Math.floor(time / lapSeconds) * lapSeconds;
    const leg = legs.findLast(({ start }) => start <= inLap) ?? legs[0];
    const progress = ease(inLap - leg.start, leg.span);
    const jets = amplitudes.map((amplitude, k): Jet => {
      const [change, frequency] = [leg.to[k] - leg.from[k], frequencies[k]];
      const wave = amplitude * Math.sin(frequency * time);
      const slope = change * progress[1] + amplitude * frequency * Math.cos(frequency * time);
      const bend = change * progress[2] - wave * frequency * frequency;
      return byClock([leg.from[k] + change * progress[0] + wave, slope, bend]);
    });
    if (model.steers) jets[5] = byClock(courseOf(model.sway, time));
    if (model.ramp) {
      const [height, pitch] = climbOf(model, time).map(byClock);
      jets[2] = add(jets[2], height);
      if (model.steers) jets[4] = add(jets[4], pitch);
    }
    const [x, y, z] = jets;
    const vehicle = turnBy(jets.slice(3));
    return {
      position: [x[0], y[0], z[0]],
      velocity: [x[1], y[1], z[1]],
      acceleration: [x[2], y[2], z[2]],
      orientation: multiply(vehicle.orientation, model.vehicleFromBody),
      angularRate: rotate(bodyFromVehicle, vehicle.angularRate),
      angularAcceleration: rotate(bodyFromVehicle, vehicle.angularAcceleration),
    };
  };
}
