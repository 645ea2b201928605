// Whether the path of a receiver's fixes turns against the body. Where latitude and longitude are both under 90° and no
// origin is given, only this shows that they are swapped.
import type { ImuBin, Waypoint } from "../fit/series";
import { type Geodetic, Georeference } from "../geometry/geodesy";
import { indexAt, median } from "../geometry/statistics";
import { dot, norm, subtract } from "../geometry/vector";

/** A course is taken over this far, which a receiver's error hardly bends, m. */
const CHORD_METRES = 6;
/** A turn that counts lies between these, rad, and takes no longer than a gyro's bias allows, s. */
const [LEAST_TURN, MOST_TURN, LONGEST_SECONDS] = [0.4, 2.5, 30];
const LEAST_TURNS = 4;
/** A path follows if it typically misses a turn by under this share of it. A mirror image misses by 2. */
const FOLLOWING_SHARE = 0.35;

type Fix = Geodetic & { time: number };
/** The body's course between two times by another sensor, from any one direction, rad. NaN where that has none. */
export type Courses = (from: number, to: number) => number;

/** Of a vehicle that goes where it points. */
export function gyroCourses(bins: readonly ImuBin[]): Courses {
  let yaw = 0;
  const yaws = bins.slice(1).map(({ time }, index) => {
    const { gyro, accel, time: from } = bins[index];
    return { time, yaw: (yaw += ((time - from) * dot(gyro, accel)) / norm(accel)) };
  });
  return (from, to) => yaws[indexAt(yaws, (from + to) / 2)]?.yaw ?? NaN;
}

/** Its frame's z must be up. */
export const odometryCourses =
  (poses: readonly Waypoint[]): Courses =>
  (from, to) => {
    const [a, b] = [from, to].map((time) => poses[indexAt(poses, time)]);
    const [x, y] = a && b !== a ? subtract(b.position, a.position) : [NaN, NaN];
    return Math.atan2(y, x);
  };

const sizeOf = (turn: number): number => Math.acos(Math.cos(turn));

/** How far the path's turns typically are from the body's, as a share of those. NaN with too few. */
function missOf(fixes: Fix[], courseOf: Courses): number {
  const chords: { time: number; course: number; own: number }[] = [];
  let from: { time: number; frame: Georeference } | undefined;
  for (const fix of fixes) {
    if (from) {
      const [east, north] = from.frame.toWorld(fix);
      if (Math.hypot(east, north) < CHORD_METRES) continue;
      chords.push({ time: fix.time, course: Math.atan2(north, east), own: courseOf(from.time, fix.time) });
    }
    from = { time: fix.time, frame: new Georeference({ ...fix, rotation: 0 }) };
  }
  // The chord between the two may hold the corner.
  const misses = chords.slice(2).flatMap((now, index) => {
    const before = chords[index];
    const turn = now.own - before.own;
    if (!(sizeOf(turn) > LEAST_TURN && sizeOf(turn) < MOST_TURN && now.time - before.time < LONGEST_SECONDS)) return [];
    return sizeOf(now.course - before.course - turn) / sizeOf(turn);
  });
  return misses.length >= LEAST_TURNS ? median(misses) : NaN;
}

/** If it follows one of the `witnesses` once swapped, and none as it is. */
export function isMirrored(samples: readonly Fix[], witnesses: Courses[]): boolean {
  const fixes = samples.filter(
    ({ latitude, longitude, altitude }) => latitude && longitude && Number.isFinite(altitude),
  );
  const swapped = fixes.map((fix) => ({ ...fix, latitude: fix.longitude, longitude: fix.latitude }));
  const follows = (path: Fix[]): boolean => witnesses.some((courses) => missOf(path, courses) < FOLLOWING_SHARE);
  return follows(swapped) && !follows(fixes);
}
