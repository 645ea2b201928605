// A live run has no end at which to say why it never started, so it warns as soon as the cause shows.
import { notableDrops } from "../check/drops";
import type { Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import type { Warn } from "../formats/source";
import { median } from "../geometry/statistics";
import { toolsOf } from "../sensors/tools/list";
import { isOwn, type LiveSensor } from "./roster";

const STEPS_JUDGED = 20;
/** Unix time is over these in each unit. */
const UNIX_UNITS: [least: number, unit: string][] = [
  [1e18, "ns"],
  [1e15, "µs"],
  [1e12, "ms"],
];
/** Fewer say little of a stream. */
const LEAST_DROPS = 20;

export class Hints {
  private readonly streams = new Map<string, { last: number; steps: number[] }>();
  private readonly told = new Set<string>();

  constructor(
    private readonly config: Settings,
    private readonly warn: Warn,
  ) {}

  /** Judges the unit of each stream's first stamps. */
  hear(sensor: LiveSensor, time: number): void {
    const { kind, key: name } = sensor;
    const stream = this.streams.get(name);
    if (!stream) return void this.streams.set(name, { last: time, steps: [] });
    const step = time - stream.last;
    stream.last = time;
    if (!(step > 0) || stream.steps.length >= STEPS_JUDGED || stream.steps.push(step) < STEPS_JUDGED) return;
    const usual = median(stream.steps);
    const unit = UNIX_UNITS.find(([least]) => time > least)?.[1];
    if (unit) this.warn(`${name}: the stamps look like Unix time in ${unit}. Send time in seconds`);
    else if (!isOwn(sensor) && usual > toolsOf(kind).longestStep) {
      this.warn(
        `${name}: the stamps are ${Number(usual.toPrecision(3))} apart. Send time in seconds, not ms, µs or ns`,
      );
    }
  }

  /** For the status of an estimator that has not started. */
  explain(status: Status): void {
    for (const { name, reason, count, message } of notableDrops(status, this.config)) {
      if (count < LEAST_DROPS || this.told.has(`${name} ${reason}`)) continue;
      this.told.add(`${name} ${reason}`);
      this.warn(message);
    }
  }
}
