import { reportRangeBias } from "../calibration";
import type { Measurements } from "../measurements";
import type { Tracker } from "../tracker";
import type { LinkStatus, OdometryStatus, Status } from "../types";
import type { Condition } from "./condition";

export function reportStatus(
  measurements: Measurements,
  tracker: Tracker,
  condition: Condition,
  counters: Pick<Status, "resets" | "shedding">,
): Status {
  const { core, rig, imu, motionNoise } = measurements;
  const { phase, side, heading, hypotheses } = condition;
  const sources = rig.sources.map(({ name }, i) => [name, reportSource(measurements, tracker, condition, i)] as const);
  return {
    phase,
    waitingFor: [...condition.waitingFor],
    backend: core.backend,
    ...(core.fallbackReason && { fallbackReason: core.fallbackReason }),
    side,
    heading,
    hypotheses,
    imu: {
      ...imu.tally.report(),
      health: condition.imu,
      gyroNoiseDensity: motionNoise.gyroDensity,
      accelNoiseDensity: motionNoise.accelDensity,
    },
    ranges: measurements.ranges.tally.report(),
    rangeBias: reportRangeBias(rig, tracker.bank.leader?.window),
    odometry: Object.fromEntries(sources),
    unknownOdometry: measurements.unknownOdometry,
    links: reportLinks(measurements, condition),
    solves: { ...tracker.solves, failed: tracker.bank.failedSolves },
    ...counters,
  };
}

function reportSource(
  measurements: Measurements,
  tracker: Tracker,
  condition: Condition,
  index: number,
): OdometryStatus {
  const { tally, source } = measurements.odometry[index];
  const gate = measurements.odometryGates[index];
  const window = tracker.bank.leader?.window;
  return {
    ...tally.report(),
    health: condition.odometry[index],
    residualRms: Math.sqrt(gate.residualSquares / Math.max(1, gate.intervalsUsed)),
    steps: { used: gate.intervalsUsed, excluded: gate.intervalsExcluded },
    drift: gate.drift,
    timeOffset: source.settings.timeOffset + measurements.timeOffset(index, window),
    scale: 1 / (1 + (window?.calibration(source.scaleSlot) ?? 0)),
  };
}

function reportLinks({ rig, rangeNoise }: Measurements, condition: Condition): LinkStatus[] {
  return condition.links
    .map((health, order) => ({ health, index: rangeNoise.heard[order] }))
    .sort((a, b) => a.index - b.index)
    .map(({ health, index }) => {
      const link = rangeNoise.links[index];
      return {
        antenna: rig.antennas[rig.links[index].antennaIndex].id,
        anchor: rig.anchors[rig.links[index].anchorIndex].id,
        health,
        used: link.used,
        rejected: link.rejected,
        residualMean: link.residualSum / Math.max(1, link.used),
        residualRms: Math.sqrt(link.residualSquares / Math.max(1, link.used)),
        scatter: rangeNoise.scatter,
        sigma: rangeNoise.sigma(link),
      };
    });
}
