// What is wrong with a receiver's fixes, or with the origin that they are placed by.
import type { Settings } from "../estimator/settings";
import { Georeference } from "../geometry/geodesy";
import { mountPose } from "../geometry/pose";
import { conjugate, multiply, rotate } from "../geometry/quaternion";
import { median } from "../geometry/statistics";
import { subtract, type Vector3Like } from "../geometry/vector";
import { GNSS_CURES, NO_FIX } from "../sensors/gnss/check";
import type { GnssSample } from "../sensors/gnss/types";
import { positionsOf } from "../sensors/radio/places";
import type { Compared } from "../sensors/tools/contract";
import type { Finding } from "../sensors/tools/finding";
import { notableDrops } from "./drops";
import type { Course } from "./events/charge";
import { hasDoors, indoors } from "./events/doors";
import { secondsOf } from "./events/spans";
import { type Evidence, pairsOf, type StreamEvidence } from "./evidence";
import { type Courses, gyroCourses, isMirrored, odometryCourses } from "./mirrored";

/** Of the fixes. A receiver that has just been switched on has none for a while. */
const [NOTABLE_SHARE, UNFIXED_SHARE, RUINOUS_SHARE] = [0.01, 0.1, 0.9];
/** No wall puts a receiver off by the first for long, and no anchor is heard from as far as the second, m. */
const [FAR_METRES, RADIO_METRES] = [30, 300];
const LEAST_FIXES = 5;
const UPRIGHT_COSINE = 0.9;

const finding = (level: Finding["level"], kind: Finding["kind"], message: string): Finding => ({
  level,
  kind,
  message,
  about: { sensors: ["gnss"] },
});

function dropped({ timing }: StreamEvidence, course: Course, config: Settings): Finding[] {
  const { rate, count: received } = timing.report;
  const isAlone = !hasDoors(config);
  const underRoof = isAlone ? 0 : rate * secondsOf(indoors(course));
  return notableDrops(course.status, config, NOTABLE_SHARE).flatMap(({ name, reason, count, share, message }) => {
    if (name !== "gnss" || !(reason in GNSS_CURES)) return [];
    if (reason === NO_FIX && !(count - underRoof > UNFIXED_SHARE * received)) return [];
    return finding(share > RUINOUS_SHARE && isAlone ? "fault" : "warning", "dropped", message);
  });
}

const across = (a: Vector3Like, b: Vector3Like): number => Math.hypot(...subtract(a, b).slice(0, 2));

/** Indoors the estimate is the anchors', unless the fixes have carried it off. */
function misplaced(pairs: Compared<GnssSample>[], course: Course, config: Settings): Finding[] {
  if (!config.origin || !hasDoors(config)) return [];
  const [world, times] = [new Georeference(config.origin), indoors(course)];
  const anchors = Object.values(positionsOf(config.anchors));
  const misses = pairs.flatMap(({ sample, state }) => {
    const [at, fix] = [sample.time - course.history.firstStamp, world.toWorld(sample)];
    if (!state || !sample.latitude || !times.some(({ from, to }) => from <= at && at <= to)) return [];
    const nearest = anchors.length > 0 ? Math.min(...anchors.map((anchor) => across(fix, anchor))) : 0;
    return nearest > RADIO_METRES ? nearest : across(fix, state.position);
  });
  const metres = misses.length >= LEAST_FIXES ? median(misses) : 0;
  if (!(metres > FAR_METRES)) return [];
  const what = `by it, the GNSS fixes lie ${metres.toFixed(0)} m from where the other sensors put the body`;
  return [finding("fault", "misplaced", `origin: ${what}. Correct origin, or leave it out to have it learned`)];
}

function witnessesIn({ imu, odometry, track }: Evidence, config: Settings): Courses[] {
  const upright = [...odometry].filter(([name, { poses }]) => {
    const pose = poses.find(({ time }) => track.stateAt(time));
    if (!pose) return false;
    const sensor = multiply(track.poseAt(pose.time).orientation, mountPose(config.odometry[name].mount).orientation);
    return rotate(multiply(sensor, conjugate(pose.orientation)), [0, 0, 1])[2] > UPRIGHT_COSINE;
  });
  return [gyroCourses(imu?.bins ?? []), ...upright.map(([, { poses }]) => odometryCourses(poses))];
}

export function gnssFindings(evidence: Evidence, course: Course, config: Settings): Finding[] {
  const stream = evidence.streams.find(({ key }) => key === "gnss");
  if (!stream) return [];
  const pairs = pairsOf(stream, evidence.track) as Compared<GnssSample>[];
  const drops = dropped(stream, course, config);
  if (course.status.gnss?.used === 0 && drops.length > 0) return drops;
  if (!isMirrored(stream.samples as GnssSample[], witnessesIn(evidence, config)))
    return [...misplaced(pairs, course, config), ...drops];
  const what = "its path turns left where the body turns right, so latitude and longitude are likely swapped";
  return [
    finding("fault", "sign", `gnss: ${what}. Exchange them in gnss.fields, or else check the other sensors' signs`),
  ];
}
