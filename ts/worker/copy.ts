// Copies of samples that can be posted. A bad sample stays bad, for the estimator to count, but cannot throw.
import type { ImuSample, OdometrySample, RangeSample } from "../estimator/types";
import type { Vector3Like } from "../geometry/vector";

function leaf<Value>(value: Value): Value {
  const kind = typeof value;
  return value && (kind === "object" || kind === "function" || kind === "symbol") ? (NaN as Value) : value;
}

const vector = (parts: Vector3Like | undefined): number[] =>
  typeof parts === "object" && parts ? [leaf(parts[0]), leaf(parts[1]), leaf(parts[2])] : [];

export const copyImu = (sample: ImuSample): ImuSample => ({
  time: leaf(sample?.time),
  gyro: vector(sample?.gyro),
  accel: vector(sample?.accel),
});

export const copyRange = (sample: RangeSample): RangeSample => ({
  time: leaf(sample?.time),
  antenna: leaf(sample?.antenna),
  anchor: leaf(sample?.anchor),
  range: leaf(sample?.range),
  snr: leaf(sample?.snr),
  leadingEdge: leaf(sample?.leadingEdge),
});

export function copyOdometry(sample: OdometrySample): OdometrySample {
  const q = sample?.orientation;
  return {
    time: leaf(sample?.time),
    source: leaf(sample?.source),
    position: vector(sample?.position),
    orientation: { w: leaf(q?.w), x: leaf(q?.x), y: leaf(q?.y), z: leaf(q?.z) },
  };
}
