// The shape of the anchors, and how well it fixes a position.
import { Plane } from "../geometry/plane";
import { median } from "../geometry/statistics";
import { addScaled, AXES, solveNormal, subtract, unit, type Vector3 } from "../geometry/vector";
import type { PlacedSettings } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import { type Fix, fixesOf, type Site } from "./fixes";
import { LEVEL_METRES } from "./layouts";
import type { Snapshot } from "./radio";

export interface GeometryReport {
  count: number;
  /** It is unknown where under three have a given place. */
  shape: "collinear" | "flat" | "solid" | "unknown";
  /** Root mean square distances of the anchors: from their centre, and from their best plane, m. */
  spread: number;
  thickness: number;
  /** Position error for each metre of a reading's error: the median along the flight. Null where it is unknown. */
  dilution: { horizontal: number | null; vertical: number | null };
}

/** The diagonal of (HᵀH)⁻¹, where H holds each reading's gradient. On the ground there is no z to find. */
function variances({ position, misses }: Fix, { anchors, planar }: Site): number[] {
  const away = (id?: string): Vector3 => (id === undefined ? [0, 0, 0] : unit(subtract(position, anchors[id])));
  const gradients = misses.map(({ anchor, less }) => subtract(away(anchor), away(less)));
  const directions: Vector3[] = planar ? [...gradients.map(([x, y]): Vector3 => [x, y, 0]), AXES[2]] : gradients;
  const rows = [0, 1, 2].map((axis) =>
    directions.reduce<Vector3>((row, direction) => addScaled(row, direction, direction[axis]), [0, 0, 0]),
  );
  return AXES.map((axis, index) => solveNormal(rows, axis)[index]);
}

export function geometryReport(site: Site, snapshots: Snapshot[]): GeometryReport {
  const points = Object.values(site.anchors);
  const { isLine, isFlat, spread, thickness } = new Plane(points);
  const along = isLine ? [] : fixesOf(snapshots, site, 60).map((fix) => variances(fix, site));
  const typical = (values: number[]): number | null => Math.sqrt(median(values)) || null;
  return {
    count: points.length,
    shape: points.length < 3 ? "unknown" : isLine ? "collinear" : isFlat ? "flat" : "solid",
    spread: spread || 0,
    thickness: thickness || 0,
    dilution: {
      horizontal: typical(along.map(([x, y]) => x + y)),
      vertical: site.planar ? null : typical(along.map(([, , z]) => z)),
    },
  };
}

export function geometryFindings({ anchors, planar }: PlacedSettings): Finding[] {
  const points = Object.values(anchors);
  // The others are unknown, and will be found in flight.
  if (points.length < 3) return [];
  const findings: Finding[] = [];
  if (new Plane(points).isLine) {
    const message =
      "anchors: they are collinear, so ranges cannot fix a position. Move one off the line, or check the figures";
    findings.push({ level: "fault", kind: "anchors", message });
  }
  if (planar && findings.length === 0 && new Plane(points.map(([x, y]) => [x, y, 0])).isLine) {
    const message =
      "anchors: seen from above they lie on one line, so the robot may be on either side of it. Move one off the line";
    findings.push({ level: "warning", kind: "anchors", message });
  }
  return findings;
}

/** For a layout in which no fault was found. With z down it would be a mirror image, which another sensor shows. */
export function heightFindings({ anchors, floor, planar, imu, odometry }: PlacedSettings): Finding[] {
  const heights = Object.values(anchors).map(([, , z]) => z);
  // A ground that is given under zero shows that the world's origin is meant to be up there.
  const isOriginAbove = (floor ?? planar?.height ?? 0) < 0;
  if (isOriginAbove || heights.length < 3 || Math.max(...heights) > 0 || Math.min(...heights) === 0) return [];
  const hasWitness = imu !== undefined || Object.keys(odometry).length > 0;
  // Level anchors fit as well at any height.
  if (hasWitness && Math.max(...heights) - Math.min(...heights) >= LEVEL_METRES) return [];
  const cure = hasWitness
    ? "The layout fits as it is, so if the origin is above the ground, set floor, and if it is on the ground, give their heights over it"
    : "The world's z is up: if yours is down, negate z and y, and if the origin is above the ground, set floor";
  const message = `anchors: their heights are negative. ${cure}`;
  return [{ level: "warning", kind: "anchors", message }];
}
