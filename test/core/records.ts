// A plausible record of each factor in wasm/factors/. An entry here is all that a new factor's tests need.
//
// `fields` gives every field but the block values, which are found from the layout and are zero in truth. It gets the
// true states `from` and `to`, and one `instant` at `fraction` of the way. With no `tolerance` there is no loss.
// `isExact: false` is for a model of the motion, which the truth does not fit.
import { FACTORS } from "../../wasm/generated/layouts";
import { conjugate, exp, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, addScaled, distance, scale, subtract } from "../../ts/geometry/vector";
import { readImu, STEP } from "./motion";

export const RECORDS = {
  displacement: {
    weight: 1,
    tolerance: 2,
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
      };
    },
  },
  imu: {
    weight: 1,
    fields: ({ random }) => ({ SUMMED_GYRO_BIAS: random.vector(1e-3), SUMMED_ACCEL_BIAS: random.vector(1e-2) }),
    finish: (record, { integrate, start, spin }) => integrate(record, readImu(start, STEP, 20, spin)),
  },
  level: { weight: 3, tolerance: 0.4, isExact: false, fields: () => ({ UP: [0.6, 0, -0.8] }) },
  motion: { weight: 1, isExact: false, fields: () => ({}) },
  range: {
    weight: 20,
    tolerance: 2,
    fields({ instant, fraction, random }) {
      const [antenna, anchor] = [random.vector(0.3), random.vector(6)];
      const metres = distance(add(instant.position, rotate(instant.orientation, antenna)), anchor);
      return { FRACTION: fraction, METRES: metres, ANTENNA: antenna, ANCHOR: anchor };
    },
  },
};

export const FACTOR_NAMES = Object.keys(RECORDS);
/** Two records of each, as the second lies where a wrong stride would show. */
export const EVERY_FACTOR = Object.fromEntries(FACTOR_NAMES.map((name) => [name, 2]));

const SHAPE = ["BLOCK_VALUES", "SIZE", "PARTS", "PART_ROWS"];

/** A factor's fields, in their order. Each reaches to the next. */
export function layoutOf(name) {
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

export function fillRecord(lane, record, truth) {
  const { fields, finish } = RECORDS[lane.factor];
  for (const [field, value] of Object.entries(fields(truth))) {
    if (typeof value === "number") lane.set(record, field, value);
    else if (Array.isArray(value)) lane.setVector(record, field, value);
    else lane.setQuaternion(record, field, value);
  }
  finish?.(record, truth);
}
