// The estimator knows time only from its samples, so it takes a clock to notice that they have stopped.
import { configOfSensors } from "../sensors/contract/kind";
import { statusOf } from "../sensors/tools/contract";
import { toolsOf } from "../sensors/tools/list";
import { isIrregular, isOwn, isRadio, isRelieved, type LiveSensor } from "./roster";
import type { SurveyedStatus } from "./types";

const SILENT_SECONDS = 0.6;
/** A slow sensor is silent only after this many of its periods. A gap counts as a period of at most the second, s. */
const [SILENT_PERIODS, LONGEST_PERIOD] = [2.5, 1.5];
/** One that is irregular is given this long from its first sample on, s. */
const IRREGULAR_SECONDS = 3;
const PERIOD_GAIN = 0.2;

class StreamMonitor {
  /** From the sample's stamp to its arrival, s. */
  delay = NaN;
  private heardAt = NaN;
  private period = 0;

  constructor(private readonly leastSeconds: number) {}

  hear(now: number): void {
    if (now >= this.heardAt) this.period += PERIOD_GAIN * (Math.min(now - this.heardAt, LONGEST_PERIOD) - this.period);
    this.heardAt = now;
  }

  /** False before the first sample: the estimator says what it has never had. */
  isSilent(now: number): boolean {
    return now - this.heardAt > Math.max(this.leastSeconds, SILENT_PERIODS * this.period);
  }
}

/** Streams whose stamps lie further apart than this cannot share a window, s. */
const APART_SECONDS = 3;

function silenced(status: SurveyedStatus, sensor: LiveSensor, all: LiveSensor[]): SurveyedStatus {
  if (isOwn(sensor)) {
    const own = status.sensors?.[sensor.key];
    return own ? { ...status, sensors: { ...status.sensors, [sensor.key]: { ...own, health: "silent" } } } : status;
  }
  const { silence } = toolsOf(sensor.kind);
  if (silence) return silence(status);
  const kin = all.filter(({ kind }) => kind === sensor.kind);
  const amended = (other: LiveSensor): object => ({
    ...statusOf(status, other),
    ...(other === sensor && { health: "silent" }),
  });
  return { ...status, ...configOfSensors(kin, amended) };
}

export class Watchdog {
  private readonly monitors: Map<LiveSensor, StreamMonitor>;

  constructor(private readonly sensors: LiveSensor[]) {
    this.monitors = new Map(
      sensors.map((sensor) => [sensor, new StreamMonitor(isIrregular(sensor) ? IRREGULAR_SECONDS : SILENT_SECONDS)]),
    );
  }

  hear(sensor: LiveSensor, time: number, now: number): void {
    const monitor = this.monitors.get(sensor);
    monitor?.hear(now);
    if (monitor) monitor.delay = now - time - sensor.offsets.estimator;
  }

  /** The solver's status, amended by the silences that it cannot see. */
  amend(given: SurveyedStatus, now: number): SurveyedStatus {
    let status = given;
    const missing: string[] = [];
    const monitors = [...this.monitors].filter(([{ key }]) => !given.disabled?.includes(key));
    const heard = monitors.filter(([, monitor]) => !monitor.isSilent(now) && !Number.isNaN(monitor.delay));
    const hearing = heard.map(([sensor]) => sensor);
    const hasRadio = heard.some(([sensor]) => isRadio(sensor));
    // The clock by which the others are judged.
    const [main, mainMonitor] =
      heard.find(([{ kind }]) => kind.locates) ?? heard.find(([{ kind }]) => kind.reckons) ?? [];
    for (const [sensor, monitor] of monitors) {
      const { kind, name, key } = sensor;
      if (monitor.isSilent(now)) {
        status = silenced(status, sensor, this.sensors);
        const isSaid = isRadio(sensor) && (hasRadio || status.waitingFor.some((what) => what.startsWith("ranges")));
        if (!isSaid && !isRelieved(sensor, hearing)) missing.push(kind.wanted(name));
      } else if (mainMonitor && Math.abs(monitor.delay - mainMonitor.delay) > APART_SECONDS)
        missing.push(
          `${name || key} and ${main?.key} to be stamped by one clock (synchronise them, or set timeOffset)`,
        );
    }
    const phase = missing.length && status.phase === "tracking" ? "degraded" : status.phase;
    return { ...status, phase, waitingFor: [...new Set([...status.waitingFor, ...missing])] };
  }
}
