// The estimator knows time only from its samples, so it takes a clock to notice that they have stopped.
import type { Settings } from "../config/schema";
import type { Sample, SurveyedStatus } from "./types";

const SILENT_SECONDS = 0.6;
/** A slow sensor is silent only after this many of its periods. A gap counts as a period of at most the second, s. */
const [SILENT_PERIODS, LONGEST_PERIOD] = [2.5, 1.5];
const PERIOD_GAIN = 0.2;

class Pulse {
  /** From the sample's stamp to its arrival, s. */
  delay = NaN;
  private heardAt = NaN;
  private period = 0;

  hear(now: number): void {
    if (now >= this.heardAt) this.period += PERIOD_GAIN * (Math.min(now - this.heardAt, LONGEST_PERIOD) - this.period);
    this.heardAt = now;
  }

  /** False before the first sample: the estimator says what it has never had. */
  isSilent(now: number): boolean {
    return now - this.heardAt > Math.max(SILENT_SECONDS, SILENT_PERIODS * this.period);
  }
}

/** Streams whose stamps lie further apart than this cannot share a window, s. */
const APART_SECONDS = 3;

export class Watchdog {
  private readonly imu = new Pulse();
  private readonly ranges = new Pulse();
  private readonly odometry: Map<string, Pulse>;

  constructor(private readonly config: Settings) {
    this.odometry = new Map(Object.keys(config.odometry).map((name) => [name, new Pulse()]));
  }

  hear(sample: Sample, now: number): void {
    const isOdometry = sample.type === "odometry";
    const pulse = isOdometry ? this.odometry.get(sample.source) : sample.type === "imu" ? this.imu : this.ranges;
    if (!pulse || (sample.type === "imu" && !this.config.imu)) return;
    pulse.hear(now);
    pulse.delay = now - sample.time - (isOdometry ? this.config.odometry[sample.source].timeOffset : 0);
  }

  /** The solver's status, amended by the silences that it cannot see. */
  amend(given: SurveyedStatus, now: number): SurveyedStatus {
    const status = { ...given, odometry: { ...given.odometry } };
    const missing: string[] = [];
    if (this.imu.isSilent(now)) {
      status.imu = { ...status.imu, health: "silent" };
      missing.push("IMU samples");
    }
    if (this.ranges.isSilent(now)) {
      status.links = status.links.map((link) => ({ ...link, health: "silent" }));
      if (!status.waitingFor.some((what) => what.startsWith("ranges"))) missing.push("ranges to at least 3 anchors");
    }
    for (const [name, pulse] of this.odometry) {
      if (!pulse.isSilent(now)) continue;
      status.odometry[name] = { ...status.odometry[name], health: "silent" };
      missing.push(`poses from the odometry ${name}`);
    }
    for (const [name, pulse] of [["imu", this.imu] as const, ...this.odometry]) {
      if (
        Math.abs(pulse.delay - this.ranges.delay) > APART_SECONDS &&
        !pulse.isSilent(now) &&
        !this.ranges.isSilent(now)
      )
        missing.push(`${name} and ranges to be stamped by one clock (synchronise them, or set timeOffset)`);
    }
    status.waitingFor = [...new Set([...status.waitingFor, ...missing])];
    if (missing.length && status.phase === "tracking") status.phase = "degraded";
    return status;
  }
}
