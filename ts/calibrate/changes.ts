// The keys that a calibration sets.
import { sigmaOf } from "../config/places";
import type { Settings } from "../estimator/settings";
import type { Vector3 } from "../geometry/vector";
import { isVagueAcross, VAGUE_METRES } from "./advice";
import type { Values } from "./solve/findings";
import type { CalibrationResult, Found, FoundPoint } from "./types";

export type Changes = CalibrationResult["changes"];

const rounded = (value: number): number => Number(value.toFixed(4));
const roundedPoint = (point: Vector3): number[] => point.map(rounded);
const asRough = ({ value, sigma }: FoundPoint) => ({
  position: roundedPoint(value),
  sigma: Number(Math.max(...sigma).toPrecision(2)),
});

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
    if (found && found.change !== 0) changes.push({ path, value: write(found.value) });
  };
  // What is still vague stays rough, so that a flight goes on refining it and its covariance has the doubt.
  for (const [id, anchor] of Object.entries(anchors)) {
    const isVague = isVagueAcross(anchor) || (!given.planar && anchor.sigma[2] > 2 * VAGUE_METRES);
    set(["anchors", id], anchor, (value) => (isVague ? asRough(anchor) : roundedPoint(value)));
  }
  for (const [id, antenna] of Object.entries(antennas)) {
    const isVague = Math.max(...antenna.sigma) > sigmaOf(given.antennas[id]) / 2;
    set(["antennas", id], antenna, (value) => (isVague ? asRough(antenna) : roundedPoint(value)));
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
