// What faults are made of.
import { KINDS } from "../sensors";
import { partsOf } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import type { Fault, Sample, Simulation } from "./types";

/** Gives what takes the sample's place: nothing, one sample or several. */
type Edit = (sample: Sample, elapsed: number) => Sample | Sample[];

/** `begin` is called for each playing, so that an edit's state starts afresh. */
export function editing(begin: (simulation: Simulation) => Edit): Fault {
  return function* (play, simulation) {
    const edit = begin(simulation);
    for (const sample of play()) {
      const edited = edit(sample, sample.time - simulation.scenario.startTime);
      if (Array.isArray(edited)) yield* edited;
      else yield edited;
    }
  };
}

export const during = (elapsed: number, at: number, seconds: number): boolean =>
  elapsed >= at && elapsed < at + seconds;

/** Edits only the samples of one sensor, such as "ranges" or "odometry.vio", and only for a while. */
export function spoiling(
  sensor: string,
  at: number,
  seconds: number,
  begin: (kind: SensorKind, simulation: Simulation) => Edit,
): Fault {
  const kind = KINDS.find(({ key }) => `${sensor}.`.startsWith(`${key}.`));
  if (!kind) throw new Error(`There is no sensor "${sensor}". Use one of: ${KINDS.map(({ key }) => key).join(", ")}`);
  const source = sensor.slice(kind.key.length + 1);
  return editing((simulation) => {
    const edit = begin(kind, simulation);
    return (sample, elapsed) => {
      const isOwn = sample.type === kind.type && (!source || partsOf(sample).source === source);
      return isOwn && during(elapsed, at, seconds) ? edit(sample, elapsed) : sample;
    };
  });
}

/** Holds each sample back by its delay in seconds, leaving its stamp as it is. */
export function delaying(begin: (simulation: Simulation) => (sample: Sample) => number): Fault {
  return function* (play, simulation) {
    const delayOf = begin(simulation);
    const held: { sample: Sample; due: number }[] = [];
    for (const sample of play()) {
      const due = sample.time + delayOf(sample);
      held.splice(held.findLastIndex((other) => other.due <= due) + 1, 0, { sample, due });
      while (held.length > 0 && held[0].due <= sample.time) yield held.splice(0, 1)[0].sample;
    }
    for (const { sample } of held) yield sample;
  };
}
