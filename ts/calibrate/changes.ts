// The keys that a calibration sets.
import type { Settings } from "../estimator/settings";
import type { Vector3 } from "../geometry/vector";
import { sigmaAcross, vagueMetres } from "./advice";
import type { Values } from "./solve/findings";
import type { CalibrationResult, Found } from "./types";

export type Changes = CalibrationResult["changes"];

const rounded = (value: number): number => Number(value.toFixed(4));
const roundedPoint = (point: Vector3): number[] => point.map(rounded);
const asRough = (position: Vector3, sigma: number) => ({
  position: roundedPoint(position),
  sigma: Number(sigma.toPrecision(2)),
});
/** Less is rounding. */
const LEAST_CHANGE = 1e-4;

export function changesOf(
  { anchors, antennas, imu, odometry }: Values,
  given: Settings,
  start: Settings["start"],
): Changes {
  const changes: Changes = [];
  const set = <Value>(
    path: string[],
    found: Found<Value, unknown> | undefined,
    write: (value: Value) => unknown,
  ): void => {
    if (found && Math.abs(found.change ?? Infinity) > LEAST_CHANGE) changes.push({ path, value: write(found.value) });
  };
  // What is still vague stays rough, so that a flight goes on refining it and its covariance has the uncertainty.
  for (const [id, anchor] of Object.entries(anchors)) {
    const [across, height] = [sigmaAcross(anchor), given.planar ? 0 : anchor.sigma[2]];
    const isVague = Math.max(across, height / 2) > vagueMetres(anchors);
    set(["anchors", id], anchor, (value) => (isVague ? asRough(value, Math.max(across, height)) : roundedPoint(value)));
  }
  for (const [id, antenna] of Object.entries(antennas)) {
    const sigma = Math.max(...antenna.sigma);
    set(["antennas", id], antenna, (value) => (antenna.isRevealed ? roundedPoint(value) : asRough(value, sigma)));
  }
  set(["imu", "mount", "orientation"], imu?.orientation, (value) => value);
  for (const [name, found] of Object.entries(odometry)) {
    set(["odometry", name, "mount", "orientation"], found.orientation, (value) => value);
    set(["odometry", name, "mount", "position"], found.position, roundedPoint);
    set(["odometry", name, "timeOffset"], found.timeOffset, rounded);
    set(["odometry", name, "scale"], found.scale, (value) => Number(value.toPrecision(5)));
  }
  if (start.side !== given.start.side) changes.push({ path: ["start", "side"], value: start.side });
  return changes;
}

/** A copy, with the changes made. Every path but the last key of it must be there. */
export function withChanges(settings: Settings, changes: Changes): Settings {
  const copy = structuredClone(settings);
  for (const { path, value } of changes) {
    const parent = path
      .slice(0, -1)
      .reduce((node, key) => node[key] as typeof node, copy as unknown as Record<string, unknown>);
    parent[path[path.length - 1]] = value;
  }
  return copy;
}
