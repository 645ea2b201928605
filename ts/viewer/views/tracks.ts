// What the view from above and the view in 3D both draw.
import type { Vector3 } from "../../geometry/vector";
import type { AnchorRecord, Axes, FlightRecord } from "../record/types";
import { key, legend } from "./dom";
import { rowAt } from "./gaps";
import { nearest, type Stage } from "./stage";
import { seriesColour } from "./theme";

/** At its true size the uncertainty would hide under the vehicle. */
export const MAGNIFICATION = 3;

export interface Track {
  label: string;
  colour: string;
  /** In pixels. */
  width: number;
  position: Axes;
}

/** Back to front. */
export function tracksOf({ states: { position }, odometry }: FlightRecord): Track[] {
  return [
    ...odometry.map(({ name, position }, index) => ({
      label: `${name} alone`,
      colour: seriesColour(index),
      width: 1.25,
      position,
    })),
    ...(position.truth ? [{ label: "truth", colour: "truth", width: 1.25, position: position.truth }] : []),
    { label: "estimate", colour: "estimate", width: 2.25, position: position.value },
  ];
}

const HALF_DOOR_METRES = 1.5;

/** A hall's walls on the floor, from one side of its door round to the other. The door is in the wall of greater x. */
export function wallsOf({ hall }: FlightRecord, z = 0): Vector3[] {
  if (!hall) return [];
  const [[left, near], [right, far], [, door]] = [hall.from, hall.to, hall.door];
  const xs = [right, right, left, left, right, right];
  return [door + HALF_DOOR_METRES, far, far, near, near, door - HALF_DOOR_METRES].map((y, index) => [xs[index], y, z]);
}

export const trackLegend = (record: FlightRecord): HTMLElement =>
  legend(
    ...tracksOf(record)
      .toReversed()
      .map(({ colour, label }) => key(colour, label)),
    ...(record.anchors.length > 0 ? [key("text", "anchor", "diamond")] : []),
    ...(record.hall ? [key("silent", "hall")] : []),
    key("estimate", `3σ, drawn ${MAGNIFICATION} times its size`, "band"),
  );

export function vectorAt(axes: Axes, row: number): Vector3 | undefined {
  const [x, y, z] = [axes[0][row], axes[1][row], axes[2][row]];
  return x === null || y === null || z === null ? undefined : [x, y, z];
}

/** The points within the zoom, with undefined for a gap. */
export function shownPoints({ record, shown }: Stage, position: Axes): (Vector3 | undefined)[] {
  const [first, last] = [nearest(record.time, shown.from), nearest(record.time, shown.to)];
  return Array.from({ length: last - first + 1 }, (_, row) => vectorAt(position, first + row));
}

export interface Box {
  low: Vector3;
  high: Vector3;
}

export const anchorsInReach = ({ anchors }: FlightRecord): AnchorRecord[] =>
  anchors.filter(({ unheard }) => unheard !== "out of reach");

/** An odometry may wander anywhere, so only the anchors within reach and the estimate are sure to be in view. */
export function boundsOf(record: FlightRecord): Box {
  const values = (axis: number): number[] => [
    ...anchorsInReach(record).map(({ position }) => position[axis]),
    ...record.states.position.value[axis].filter((value) => value !== null),
  ];
  const [x, y, z] = [0, 1, 2].map(values);
  return {
    low: [Math.min(...x), Math.min(...y), Math.min(...z)],
    high: [Math.max(...x), Math.max(...y), Math.max(...z)],
  };
}

/** A round spacing that cuts `metres` into about that many parts. */
export function gridSpacing(metres: number, parts: number): number {
  const power = 10 ** Math.floor(Math.log10(metres / parts));
  return power * ([1, 2, 5].find((factor) => power * factor >= metres / parts) ?? 10);
}

export interface Vehicle {
  position: Vector3;
  /** Roll, pitch and yaw, degrees. */
  angles: Vector3;
  /** The lower triangle's rows. It carries the unit sphere onto the uncertainty as drawn, m. */
  root: [Vector3, Vector3, Vector3];
}

export function vehicleAt({ record, cursor }: Stage): Vehicle | undefined {
  const { states, correlation, time } = record;
  const row = rowAt(time, cursor);
  if (row === undefined) return undefined;
  const columns = [states.position.value, states.attitude.value, states.position.sigma, correlation];
  const [position, angles, sigma, [xy, xz, yz] = [0, 0, 0]] = columns.map((axes) => vectorAt(axes, row));
  if (!position || !angles || !sigma) return undefined;
  // Cholesky's factor of the correlations, which rounding may have left a little short of positive.
  const yy = Math.sqrt(Math.max(0.01, 1 - xy * xy));
  const zy = Math.max(-1, Math.min(1, (yz - xy * xz) / yy));
  const zz = Math.sqrt(Math.max(0.01, 1 - xz * xz - zy * zy));
  const [a, b, c] = sigma.map((one) => 3 * MAGNIFICATION * one);
  const root: Vehicle["root"] = [
    [a, 0, 0],
    [b * xy, b * yy, 0],
    [c * xz, c * zy, c * zz],
  ];
  return { position, angles, root };
}

export const ARROW_KEYS: Partial<Record<string, [right: number, up: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
