// A plausible record of each factor in wasm/factors/. An entry here is all that a new factor's tests need.
//
// `fields` gives every field but the block values, which are found from the layout and are zero in truth. It gets the
// true states `from` and `to`, one `instant` at `fraction` of the way, and the record's `position` in its interval.
// `weight` is one over its sigma, and with no `tail` its noise is Gaussian. `residuals` is for a model of the motion,
// which the truth does not fit: what it leaves there.
import { conjugate, exp, log, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, addScaled, distance, dot, scale, subtract } from "../../ts/geometry/vector";
import { FACTORS } from "../../wasm/generated/layouts";
import { readImu, STEP } from "./motion";

const pointOf = ({ position, orientation }, inBody) => add(position, rotate(orientation, inBody));
const turnOf = ({ from, to }) => log(multiply(to.orientation, conjugate(from.orientation)));
const UP = [0.6, 0, -0.8];
const FAULT_AXES = [0.3, -0.5, 0.8, 0.9, 0.2, -0.4, -0.1, 0.7, 0.6];
const RETENTION = 0.9;

export const RECORDS = {
  barometer: {
    weight: 8,
    tail: 0.03,
    fields: ({ instant, fraction }) => ({ FRACTION: fraction, ALTITUDE: instant.position[2] }),
  },
  coast: {
    weight: 1,
    fields: () => ({}),
    residuals({ from, to }) {
      const slip = addScaled(subtract(to.position, from.position), add(from.velocity, to.velocity), -STEP / 2);
      return [...scale(turnOf({ from, to }), STEP ** -0.5), ...scale(slip, Math.sqrt(12 / STEP ** 3))];
    },
  },
  displacement: {
    weight: 1,
    tail: 0.05,
    fields({ from, to, random }) {
      const bodyFromWorld = conjugate(from.orientation);
      const travel = rotate(bodyFromWorld, subtract(to.position, from.position));
      const [offset, speed, rate] = [0.01, random.vector(0.3), random.vector(0.3)];
      return {
        TRANSLATION: addScaled(travel, speed, offset),
        ROTATION: [exp(scale(rate, offset)), bodyFromWorld, to.orientation].reduce(multiply),
        SAMPLED_OFFSET: offset,
        TRANSLATION_RATE: speed,
        ROTATION_RATE: rate,
        TREND: random.vector(0.1),
        TRANSLATION_WEIGHTS: [50, 70, 30],
        ROTATION_WEIGHTS: [110, 90, 130],
        BIAS_AXIS: random.vector(0.1),
        FAULT_AXES: FAULT_AXES.map((part) => STEP * part),
      };
    },
  },
  height: {
    weight: 10,
    /** In turn an equality, a bound that is slack, and one that only just holds. */
    fields({ to, position, random }) {
      const point = random.vector(0.3);
      const lift = [0, -5, 1e-4][position % 3];
      return { POINT: point, HEIGHT: pointOf(to, point)[2] + lift, IS_BOUND: Number(lift !== 0) };
    },
  },
  imu: {
    weight: 1,
    fields: ({ random }) => ({
      SUMMED_GYRO_BIAS: random.vector(1e-3),
      SUMMED_ACCEL_BIAS: random.vector(1e-2),
      FAULT_AXES,
    }),
    finish: (record, { integrate, start, spin }) => integrate(record, readImu(start, STEP, 20, spin)),
  },
  level: {
    weight: 3,
    tail: 0.2,
    fields: () => ({ UP }),
    residuals: ({ to }) => subtract(rotate(conjugate(to.orientation), [0, 0, 1]), UP),
  },
  linearized: {
    weight: 4,
    tail: 0.05,
    fields({ from, to, random }) {
      const [a, b, c] = [1, 1, 1].map((sigma) => random.vector(sigma));
      return {
        OFFSET: -dot(a, from.velocity) - dot(b, to.velocity) - dot(c, to.position),
        VELOCITY_GAIN: a,
        NEXT_VELOCITY_GAIN: b,
        NEXT_POSITION_GAIN: c,
        ATTITUDE_GAIN: random.vector(1),
        NEXT_ATTITUDE_GAIN: random.vector(1),
        ABOUT: from.orientation,
        NEXT_ABOUT: to.orientation,
        GAINS: Array.from({ length: 12 }, () => random.gaussian()),
      };
    },
  },
  range: {
    weight: 20,
    tail: 0.05,
    fields({ instant, fraction, random }) {
      const [antenna, anchor] = [random.vector(0.3), random.vector(6)];
      const metres = distance(pointOf(instant, antenna), anchor);
      return { FRACTION: fraction, METRES: metres, ANTENNA: antenna, SHIFT_GAIN: random.vector(1), ANCHOR: anchor };
    },
  },
  rangefinder: {
    weight: 12,
    tail: 0.04,
    fields({ instant, fraction, random }) {
      const end = random.vector(0.7);
      return { FRACTION: fraction, BEAM_END: end, DATUM: pointOf(instant, end)[2] };
    },
  },
  rest: {
    weight: 2,
    tail: 0.1,
    fields: () => ({ RETENTION, YAW_GAIN: 0.5 }),
    residuals: ({ from, to }) => [
      ...addScaled(to.velocity, from.velocity, -RETENTION),
      ...turnOf({ from, to }).map((turn, axis) => (axis === 2 ? 0.5 * turn : turn) / STEP),
    ],
  },
  smoothness: {
    weight: 1,
    fields: () => ({ RETENTION }),
    residuals: ({ from, to }) => scale(addScaled(to.velocity, from.velocity, -RETENTION), STEP ** -0.5),
  },
  tdoa: {
    weight: 10,
    tail: 0.05,
    fields({ instant, fraction, random }) {
      const [antenna, a, b] = [0.3, 6, 6].map((sigma) => random.vector(sigma));
      const metres = distance(pointOf(instant, antenna), b) - distance(pointOf(instant, antenna), a);
      return { FRACTION: fraction, METRES: metres, ANTENNA: antenna, ANCHOR_A: a, ANCHOR_B: b };
    },
  },
};

export const FACTOR_NAMES = Object.keys(RECORDS);
/** Two records of each, as the second lies where a wrong stride would show. */
export const EVERY_FACTOR = Object.fromEntries(FACTOR_NAMES.map((name) => [name, 2]));

export const NO_IMU = { coast: 1, smoothness: 1, level: 1, displacement: 2, range: 7 };

const SHAPE = ["BLOCK_VALUES", "SIZE", "PARTS", "PART_ROWS"];

function fieldsOf(name) {
  const { SIZE, BLOCK_VALUES } = FACTORS[name];
  const offsets = Object.entries(FACTORS[name])
    .filter(([field, offset]) => typeof offset === "number" && !SHAPE.includes(field))
    .sort((a, b) => a[1] - b[1]);
  return offsets.map(([field, offset], i) => ({
    field,
    offset,
    size: (offsets[i + 1]?.[1] ?? SIZE) - offset,
    isBlock: offset < BLOCK_VALUES,
  }));
}

const LAYOUTS = Object.fromEntries(Object.keys(FACTORS).map((name) => [name, fieldsOf(name)]));
/** A factor's fields, in their order. Each reaches to the next. */
export const layoutOf = (name) => LAYOUTS[name];

export function fillRecord(lane, record, truth) {
  const { fields, finish } = RECORDS[lane.factor];
  for (const [field, value] of Object.entries(fields(truth))) {
    if (typeof value === "number") lane.set(record, field, value);
    else if (Array.isArray(value)) value.forEach((part, i) => lane.set(record, field, part, i));
    else lane.setQuaternion(record, field, value);
  }
  finish?.(record, truth);
}
