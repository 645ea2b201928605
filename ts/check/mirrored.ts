// Whether the path of a receiver's fixes turns against the body.
import type { ImuBin } from "../fit/series";
import { type Geodetic, Georeference } from "../geometry/geodesy";
import { indexAt, median } from "../geometry/statistics";
import { dot, norm } from "../geometry/vector";
import type { GnssSample } from "../sensors/gnss/types";

/** A course is taken over this far, which a receiver's error hardly bends, m. */
const CHORD_METRES = 6;
/** A turn that counts lies between these, rad, and takes no longer than a gyro's bias allows, s. */
const [LEAST_TURN, MOST_TURN, LONGEST_SECONDS] = [0.4, 2.5, 30];
const LEAST_TURNS = 4;
/** A path follows the gyro if it typically misses a turn by under this share of it. A mirror image misses by 2. */
const FOLLOWING_SHARE = 0.35;

/** How far the path's turns typically are from the gyro's, as a share of those. NaN with too few. */
function missOf(fixes: (Geodetic & { time: number })[], yaws: { time: number; yaw: number }[]): number {
  const chords: { time: number; course: number; yaw: number }[] = [];
  let from: { time: number; frame: Georeference } | undefined;
  for (const fix of fixes) {
    if (from) {
      const [[east, north], time] = [from.frame.toWorld(fix), (from.time + fix.time) / 2];
      if (Math.hypot(east, north) < CHORD_METRES) continue;
      chords.push({ time, course: Math.atan2(north, east), yaw: yaws[indexAt(yaws, time)]?.yaw });
    }
    from = { time: fix.time, frame: new Georeference({ ...fix, rotation: 0 }) };
  }
  // The chord between the two may hold the corner.
  const misses = chords.slice(2).flatMap((now, index) => {
    const before = chords[index];
    const turn = Math.abs(now.yaw - before.yaw);
    if (!(turn > LEAST_TURN && turn < MOST_TURN && now.time - before.time < LONGEST_SECONDS)) return [];
    return Math.acos(Math.cos(now.course - before.course - (now.yaw - before.yaw))) / turn;
  });
  return misses.length >= LEAST_TURNS ? median(misses) : NaN;
}

/** Where both are under 90° and no origin is given, only this shows a swap: the path is a mirror image. */
export function isMirrored(samples: readonly GnssSample[], bins: readonly ImuBin[]): boolean {
  const fixes = samples.filter(
    ({ latitude, longitude, altitude }) => latitude && longitude && Number.isFinite(altitude),
  );
  let yaw = 0;
  const yaws = bins.slice(1).map(({ time }, index) => {
    const { gyro, accel, time: from } = bins[index];
    return { time, yaw: (yaw += ((time - from) * dot(gyro, accel)) / norm(accel)) };
  });
  const swapped = fixes.map((fix) => ({ ...fix, latitude: fix.longitude, longitude: fix.latitude }));
  return missOf(swapped, yaws) < FOLLOWING_SHARE && !(missOf(fixes, yaws) < 1);
}
