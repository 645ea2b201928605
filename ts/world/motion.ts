// Closed-form motion. Every coordinate is carried with its two derivatives, so nothing is integrated or differenced.
import { conjugate, exp, multiply, rotate } from "../geometry/quaternion";
import { addScaled, cross, distance, scale, type Vector3 } from "../geometry/vector";
import type { Kinematics, Motion, MotionModel } from "./types";

type Jet = [value: number, rate: number, acceleration: number];

const MOVE_OFF_SECONDS = 3;
const MIN_LEG_SECONDS = 3;
const AXES: Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** From 0 to 1 with least jerk, at rest at both ends. */
function ease(seconds: number, span: number): Jet {
  const u = seconds / span;
  return [
    u ** 3 * (10 - 15 * u + 6 * u * u),
    (30 * (u * (1 - u)) ** 2) / span,
    (60 * u * (1 - u) * (1 - 2 * u)) / span ** 2,
  ];
}

/** The path's own time, which stands still during the rest and then eases up to the clock's pace. */
function pathTime(seconds: number, rest: number): Jet {
  if (rest === 0) return [seconds, 1, 0];
  const moving = Math.max(0, seconds - rest);
  if (moving >= MOVE_OFF_SECONDS) return [moving - MOVE_OFF_SECONDS / 2, 1, 0];
  const u = moving / MOVE_OFF_SECONDS;
  const [pace, paceRate] = ease(moving, MOVE_OFF_SECONDS);
  return [MOVE_OFF_SECONDS * u ** 4 * (2.5 - 3 * u + u * u), pace, paceRate];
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

export function createMotion(model: MotionModel): Motion {
  const legs = planLap(model);
  const lapSeconds = legs.reduce((sum, { span }) => sum + span, 0);
  const amplitudes = [...model.sway.amplitude, ...model.wobble.amplitude];
  const frequencies = [...model.sway.period, ...model.wobble.period].map((period) => (2 * Math.PI) / period);
  const bodyFromVehicle = conjugate(model.vehicleFromBody);

  return (seconds) => {
    const [time, pace, paceRate] = pathTime(seconds, model.rest);
    const inLap = time - Math.floor(time / lapSeconds) * lapSeconds;
    const leg = legs.findLast(({ start }) => start <= inLap) ?? legs[0];
    const progress = ease(inLap - leg.start, leg.span);
    const jets = amplitudes.map((amplitude, k): Jet => {
      const [change, frequency] = [leg.to[k] - leg.from[k], frequencies[k]];
      const wave = amplitude * Math.sin(frequency * time);
      const slope = change * progress[1] + amplitude * frequency * Math.cos(frequency * time);
      const bend = change * progress[2] - wave * frequency * frequency;
      return [leg.from[k] + change * progress[0] + wave, slope * pace, bend * pace * pace + slope * paceRate];
    });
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
