import type { Settings } from "../config/schema";
import type { Backend } from "../estimator/types";
import type { Flight } from "../formats/flight/load";
import type { Evidence } from "./evidence";
import { rangeUnitFindings } from "./fixes";
import { geometryFindings } from "./geometry";
import { accelFindings, gyroFindings } from "./imu";
import { quantile } from "./statistics";
import { clockFindings, idFindings, streamReports } from "./streams";
import { gyroOverOdometry, quaternionFindings } from "./turns";
import type { Finding } from "./types";

/** With the right layout, two thirds of the ranges miss by under one sigma. */
const TROUBLED_SIGMAS = 2;
/** Poor radios miss by more too. But they stay under this, in metres, and the estimate is hardly ever lost. */
const POOR_RADIO_MISS = 0.5;
const TROUBLED_LOST_SHARE = 0.01;

export const isFault = ({ level }: Finding): boolean => level === "fault";

/** Whether a run went badly enough to pay for trying other layouts of the anchors. */
function looksTroubled({ track, ranges }: Evidence, config: Settings): boolean {
  const typicalMiss = quantile(track.misses(ranges.probes, config, 0), 2 / 3);
  if (typicalMiss < TROUBLED_SIGMAS * config.ranges.sigma) return false;
  return !(typicalMiss < POOR_RADIO_MISS && track.lostShare < TROUBLED_LOST_SHARE);
}

/** With `thorough`, other layouts of the anchors are tried even where the run went well. */
export async function diagnose(
  flight: Flight,
  evidence: Evidence,
  backend: Backend,
  thorough: boolean,
): Promise<Finding[]> {
  const { config } = flight;
  const { imu, ranges } = evidence;
  const gyro = imu ? gyroFindings(imu.bins, gyroOverOdometry(evidence)) : [];
  const findings = [
    ...clockFindings(streamReports(evidence)),
    ...idFindings(ranges, config),
    ...(imu ? accelFindings(imu.bins, config.gravity) : []),
    ...gyro,
    ...rangeUnitFindings(ranges.snapshots, config.anchors),
    ...geometryFindings(config.anchors),
    // A gyro in the wrong unit disagrees with every odometry, so they are then compared with each other.
    ...quaternionFindings(gyro.length ? { ...evidence, imu: undefined } : evidence, config),
  ];
  // Any of those faults spoils every trial alike.
  if (!findings.some(isFault) && (thorough || looksTroubled(evidence, config))) {
    findings.push(...(await (await import("./layouts")).layoutFindings(flight, ranges.snapshots, backend)));
  }
  return findings;
}
