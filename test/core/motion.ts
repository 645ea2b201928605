// A tumbling flight in closed form, and what a perfect IMU reads on it.
import { conjugate, exp, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, scale } from "../../ts/geometry/vector";
import type { Core } from "../../ts/graph/core";
import { IMU_SAMPLE, Preintegrator } from "../../ts/graph/inertial";

export const GRAVITY = 9.81;
export const STEP = 0.1;
const AMPLITUDE = [2, 1.5, 0.6];
const PULSATION = [0.9, 1.3, 2.1];

/** It spins about one axis of the world and one of the body at once, so that its turns do not commute. */
export function tumble(time: number, spin = 1) {
  const [worldRate, bodyRate] = [scale([0.2, -0.3, 0.9], spin), scale([0.7, 0.4, -0.2], spin)];
  const orientation = [exp(scale(worldRate, time)), exp([0.5, -1.9, 0.8]), exp(scale(bodyRate, time))].reduce(multiply);
  const derivative = (order: number) =>
    PULSATION.map((rate, i) => AMPLITUDE[i] * rate ** order * Math.sin(rate * time + i + (order * Math.PI) / 2));
  return {
    orientation,
    position: derivative(0),
    velocity: derivative(1),
    gyro: add(rotate(conjugate(orientation), worldRate), bodyRate),
    accel: rotate(conjugate(orientation), add(derivative(2), [0, 0, GRAVITY])),
  };
}

export function readImu(start: number, seconds: number, steps: number, spin = 1) {
  return Array.from({ length: steps + 1 }, (_, i) => {
    const time = start + (seconds * i) / steps;
    const { gyro, accel } = tumble(time, spin);
    return { time, gyro, accel };
  });
}

/** Returns a function that sums samples into an IMU record whose biases are set. The noises are densities. */
export function integrator(core: Core) {
  const preintegrator = new Preintegrator(core, 512);
  return (record: number, samples: ReturnType<typeof readImu>, gyroNoise = 2e-3, accelNoise = 2e-2) => {
    const sample = new Float64Array(IMU_SAMPLE.size);
    for (const { time, gyro, accel } of samples) {
      sample[IMU_SAMPLE.time] = time;
      sample.set(gyro, IMU_SAMPLE.gyro);
      sample.set(accel, IMU_SAMPLE.accel);
      preintegrator.push(sample, 0);
    }
    preintegrator.sumInto(record, gyroNoise, accelNoise);
  };
}
