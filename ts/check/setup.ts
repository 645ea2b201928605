// Mounts and layouts that `calibrate` would mend, found as its first guess finds them.
import type { Settings } from "../estimator/settings";
import { type Digest, digestOf } from "../fit/digest";
import { EXACT_SIGMA, heldToKnown } from "../fit/frame";
import { freeFit } from "../fit/free-fit";
import { OPTICAL, turnApart, type WrongMount, wrongMounts } from "../fit/mounts";
import type { Recording } from "../fit/recording";
import type { Flight } from "../flight/streams";
import {
  angleBetween,
  conjugate,
  IDENTITY,
  multiply,
  normalize,
  type Quaternion,
  rotate,
} from "../geometry/quaternion";
import { distance, dot, unit } from "../geometry/vector";
import { KINDS } from "../sensors";
import { positionsOf, sigmaOf } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import { type Evidence, mainRadio } from "./evidence";
import { excerptOf, liveliestStart } from "./excerpt";
import { LEAST_MOVE_METRES, MENDED_SIGMAS, shapeFault, weighed } from "./placement";

const EXCERPT_SECONDS = 100;
const LEAST_SECONDS = 12;
/** How far the anchors are let go, m. */
const LOOSE_SIGMA = 0.3;
/** Letting them go must cut the cost by this factor. With no odometry, real radios' biases cut it by more. */
const GAIN = { odometry: 1.25, imu: 2.5 };
const NEAR_RADIANS = 0.35;
/** `calibrate` needs anchors. */
const cureOf = ({ anchors }: Settings): string =>
  Object.keys(anchors).length > 0 ? "Run viral-fusion calibrate, or set" : "Set";

const quaternionText = ({ w, x, y, z }: Quaternion): string =>
  Object.entries({ w, x, y, z })
    .map(([name, part]) => `${name}: ${Number((w < 0 ? -part : part).toFixed(3))}`)
    .join(", ");

function mountFindings(
  { odometry: name, orientation, witness, timeOffset }: WrongMount,
  settings: Settings,
): Finding[] {
  const key = name === undefined ? "imu" : `odometry.${name}`;
  if (!orientation) {
    if (timeOffset === undefined) return [];
    const message = `${key}: its stamps are off. ${cureOf(settings)} ${key}.timeOffset: ${timeOffset.toFixed(2)}`;
    return [{ level: "warning", kind: "clock", message, about: { sensors: [key] } }];
  }
  const given = normalize((name === undefined ? settings.imu : settings.odometry[name])?.mount.orientation ?? IDENTITY);
  const degrees = (angleBetween(orientation, given) * 180) / Math.PI;
  const up = unit(settings.start.up);
  const isUpsideDown = dot(rotate(multiply(orientation, conjugate(given)), up), up) < -Math.cos(NEAR_RADIANS);
  const isOptical = name !== undefined && degrees > 45 && angleBetween(orientation, OPTICAL) < NEAR_RADIANS;
  const likeness = isOptical ? ", as a camera's optical frame is" : isUpsideDown ? ", so it is upside down" : "";
  const message =
    `${key}: judged by ${witness}, it is turned ${degrees.toFixed(0)}° from its mount${likeness}. ` +
    `${cureOf(settings)} ${key}.mount.orientation: { ${quaternionText(orientation)} }`;
  return [{ level: "fault", kind: "mount", message, about: { sensors: [key] } }];
}

/** Only the anchors that are given as exact can be at fault. */
function shapeFindings(digest: Digest, settings: Settings): Finding[] {
  const free = freeFit(digest, settings);
  const exact = Object.keys(free?.anchors ?? {}).filter((id) => sigmaOf(settings.anchors[id]) === 0);
  if (!free || exact.length < 2) return [];
  const given = positionsOf(settings.anchors);
  const sigmas = (ofExact: number): Record<string, number> =>
    Object.fromEntries(Object.keys(given).map((id) => [id, sigmaOf(settings.anchors[id]) || ofExact]));
  const first = heldToKnown(free, settings);
  const loose = first.again({ ...first.anchors, ...given }, { sigmas: sigmas(LOOSE_SIGMA) });
  const held = loose.again({ ...loose.anchors, ...given }, { sigmas: sigmas(EXACT_SIGMA) });
  const gain = Math.min(first.cost, held.cost) / loose.cost;
  const moves = exact.map((id) => ({ id, metres: distance(loose.anchors[id], given[id]) }));
  const [worst] = moves.sort((a, b) => b.metres - a.metres);
  const isMended =
    gain > GAIN[digest.odometry.size > 0 ? "odometry" : "imu"] && loose.miss < MENDED_SIGMAS * settings.ranges.sigma;
  if (!isMended || worst.metres < LEAST_MOVE_METRES) return [];
  return [weighed(shapeFault(worst.id, worst.metres), held, loose, settings)];
}

/** Whether the sensors turn about different axes, or at different times. It is quick. */
export function sensorsDiffer({ imu, odometry }: Evidence, config: Settings): boolean {
  const poses = new Map([...odometry].map(([name, own]) => [name, own.poses]));
  return turnApart({ ranges: [], imu: imu?.bins ?? [], odometry: poses }, config);
}

/** It reads the flight again, and takes seconds. The layout is fitted too where `isShapeOpen`. */
export async function setupFindings(flight: Flight, evidence: Evidence, isShapeOpen: boolean): Promise<Finding[]> {
  const { config } = flight;
  const snapshots = mainRadio(evidence)?.snapshots;
  const { start, end } = evidence.streams[0].timing.report;
  if ((!config.imu && evidence.odometry.size === 0) || (snapshots?.length ?? end - start) < LEAST_SECONDS) return [];
  const samples = await excerptOf(
    flight,
    snapshots ? liveliestStart(snapshots, EXCERPT_SECONDS) : start,
    EXCERPT_SECONDS,
  );
  const recording: Recording = samples.flatMap((sample) =>
    KINDS.filter(({ type }) => type === sample.type).map((kind) => ({ kind, sample })),
  );
  const digest = digestOf(config, recording);
  const mounts = wrongMounts(digest, config);
  const findings = mounts.flatMap((mount) => mountFindings(mount, config));
  return mounts.length === 0 && isShapeOpen ? shapeFindings(digest, config) : findings;
}
