// The shape of the anchors, and how well it fixes a position.
import { Plane } from "../geometry/plane";
import { median } from "../geometry/statistics";
import { addScaled, AXES, solveNormal, subtract, unit, type Vector3 } from "../geometry/vector";
import type { Finding } from "../tooling/finding";
import type { Snapshot } from "./evidence";
import { type Anchors, type Fix, fixesOf } from "./fixes";

export interface GeometryReport {
  count: number;
  shape: "collinear" | "flat" | "solid";
  /** Root mean square distances of the anchors: from their centre, and from their best plane, m. */
  spread: number;
  thickness: number;
  /** Position error for each metre of range error: the median along the flight. Null where it is unknown. */
  dilution: { horizontal: number | null; vertical: number | null };
}

/** The diagonal of (HᵀH)⁻¹, where H holds the directions to the anchors. */
function variances({ position, misses }: Fix, anchors: Anchors): number[] {
  const directions = misses.map(([id]) => unit(subtract(position, anchors[id])));
  const rows = [0, 1, 2].map((axis) =>
    directions.reduce<Vector3>((row, direction) => addScaled(row, direction, direction[axis]), [0, 0, 0]),
  );
  return AXES.map((axis, index) => solveNormal(rows, axis)[index]);
}

export function geometryReport(anchors: Anchors, snapshots: Snapshot[]): GeometryReport {
  const points = Object.values(anchors);
  const { isLine, isFlat, spread, thickness } = new Plane(points);
  const along = isLine ? [] : fixesOf(snapshots, anchors, 60).map((fix) => variances(fix, anchors));
  const typical = (values: number[]): number | null => Math.sqrt(median(values)) || null;
  return {
    count: points.length,
    shape: isLine ? "collinear" : isFlat ? "flat" : "solid",
    spread,
    thickness: thickness || 0,
    dilution: { horizontal: typical(along.map(([x, y]) => x + y)), vertical: typical(along.map(([, , z]) => z)) },
  };
}

export function geometryFindings(anchors: Anchors): Finding[] {
  const points = Object.values(anchors);
  const findings: Finding[] = [];
  if (new Plane(points).isLine) {
    const message =
      "anchors: they are collinear, so ranges cannot fix a position. Move one off the line, or check the figures";
    findings.push({ level: "fault", kind: "anchors", message });
  }
  if (points.every(([, , z]) => z <= 0) && points.some(([, , z]) => z < 0)) {
    const message = "anchors: their heights are negative. The world's z is up: if yours is down, negate z and y";
    findings.push({ level: "warning", kind: "anchors", message });
  }
  return findings;
}
