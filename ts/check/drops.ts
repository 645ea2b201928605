// Why the estimator turned a stream's samples away, and what to do about it.
import type { Settings } from "../config/schema";
import type { Status, StreamCounts } from "../estimator/types";
import type { Finding } from "./types";

export interface Drop {
  /** The stream's key in the flight file. */
  name: string;
  reason: string;
  count: number;
  /** Of the stream's samples. */
  share: number;
  message: string;
}

/** A few bad samples are usual. One anchor of four is this share. */
const NOTABLE_SHARE = 0.2;
/** In a run that started, these shares of a stream are a warning, and a fault. */
const [HARMFUL_SHARE, RUINOUS_SHARE] = [0.5, 0.9];
/** Other radios may share the air, and a body at rest may repeat its pose. */
const HARMLESS = ["unknown anchor", "unknown antenna", "frozen"];
const CLOCK_CURE = "Give each stream in order of time, in seconds, and all on one clock (see timeOffset)";

/** The reasons that are left out, such as the gate, follow from the estimate and not from the samples. */
const curesOf = ({ minSnr, minLeadingEdge, maxRate }: Settings["ranges"]): Partial<Record<string, string>> => ({
  "weak signal": `Their snr is under ${minSnr} dB: lower ranges.minSnr, or leave snr out if the radio gives none`,
  "poor leading edge": `It is under ${minLeadingEdge}: lower ranges.minLeadingEdge, or leave it out if the radio gives none`,
  "unknown anchor": "Check the ids in anchors",
  "unknown antenna": "Check the ids in antennas",
  "not positive": "Check that the radios are ranging, and ranges.fields.range",
  "too long": "Give them in metres (see ranges.unit)",
  "changed too fast": `Give them in metres (see ranges.unit), or raise ranges.maxRate from ${maxRate} m/s`,
  "too many in one step": "Check that their stamps advance, in seconds",
  invalid: "A figure is missing, or far too large. Check that stamps are in seconds, and the rest in SI units",
  "repeated stamp": "Give each sample a stamp of its own, with all its decimals",
  frozen: "The pose does not change. Check that the odometry is running",
  "too late": CLOCK_CURE,
  "too far ahead": CLOCK_CURE,
  "no imu in the configuration": "Add the key imu",
});

export const countsByStream = ({ imu, ranges, odometry }: Status): [name: string, StreamCounts][] => [
  ["imu", imu],
  ["ranges", ranges],
  ...Object.entries(odometry).map(([name, counts]): [string, StreamCounts] => [`odometry.${name}`, counts]),
];

export function notableDrops(status: Status, config: Settings): Drop[] {
  const cures = curesOf(config.ranges);
  return countsByStream(status).flatMap(([name, { received, dropped }]) =>
    Object.entries(dropped)
      .filter(([reason, count]) => cures[reason] && count >= NOTABLE_SHARE * received)
      .map(([reason, count]) => ({
        name,
        reason,
        count,
        share: count / received,
        message: `${name}: ${count} of ${received} samples were dropped as "${reason}". ${cures[reason]}`,
      })),
  );
}

export function dropFindings(status: Status, config: Settings): Finding[] {
  return notableDrops(status, config)
    .filter(({ reason, share }) => share > HARMFUL_SHARE && !HARMLESS.includes(reason))
    .map(({ share, message }) => ({ level: share > RUINOUS_SHARE ? "fault" : "warning", kind: "dropped", message }));
}

export function neverStarted(status: Status, config: Settings): string {
  const causes = notableDrops(status, config).map(({ message }) => message);
  return [`the estimator never started. It was waiting for: ${status.waitingFor.join("; ")}`, ...causes].join("\n  ");
}
