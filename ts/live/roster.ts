// Which configured sensor a sample is from.
import type { Sample } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import type { Status } from "../estimator/types";
import type { StreamKeys } from "../flight/schema";
import type { Setup } from "../flight/setup";
import { timeOffsetsOf } from "../flight/streams";
import { KINDS } from "../sensors";
import { partsOf } from "../sensors/contract/fields";
import type { Instance } from "../sensors/contract/kind";
import type { Health } from "../sensors/contract/types";
import { kindOf } from "../sensors/model/define";
import { type SensorStatus, statusOf } from "../sensors/tools/contract";

export type LiveSensor = Instance<StreamKeys> & { offsets: ReturnType<typeof timeOffsetsOf> };

export const isOwn = ({ kind }: LiveSensor): boolean => !KINDS.includes(kind);
export const isRadio = ({ kind }: LiveSensor): boolean => kind.locates === true && kind.requires === "anchors";
/** It may be slow, intermittent and up to a second late, so its arrivals say nothing of its clock. */
export const isIrregular = (sensor: LiveSensor): boolean =>
  isOwn(sensor) || ["fix", "angle", "gnss"].includes(sensor.kind.type);

/** Indoors no receiver is missed, and under the sky nothing else that finds the body is. */
export const isRelieved = ({ kind }: LiveSensor, heard: LiveSensor[]): boolean =>
  kind.locates === true &&
  heard.some((other) => other.kind.locates && (other.key === "gnss") !== (kind.key === "gnss"));

export const partOf = (status: Status, sensor: LiveSensor): SensorStatus | undefined =>
  isOwn(sensor) ? status.sensors?.[sensor.key] : statusOf(status, sensor);

const BEST_FIRST: Health[] = ["ok", "suspect", "excluded", "silent"];

/** The ranges are as well as their best link. They have no health where another kind of radio is used in their place. */
export function healthOf(status: Status, sensor: LiveSensor): Health | undefined {
  if (sensor.kind.type !== "range") return partOf(status, sensor)?.health ?? "waiting";
  if (status.tdoa && status.ranges.received === 0) return undefined;
  return BEST_FIRST.find((health) => status.links.some((link) => link.health === health)) ?? "waiting";
}

export class Roster {
  readonly sensors: LiveSensor[];

  constructor({ keys, config, sensors = [] }: Setup) {
    const own = sensors
      .map(kindOf)
      .map((kind) => ({ kind, name: "", key: kind.key, settings: keys.sensors?.[kind.key] ?? {} }));
    this.sensors = [...sensorsIn<StreamKeys>({ ...keys, anchors: config.anchors }), ...own].map((sensor) => ({
      ...sensor,
      offsets: timeOffsetsOf(sensor),
    }));
  }

  sensorOf(sample: Sample): LiveSensor | undefined {
    return this.sensors.find(
      ({ kind, name }) => kind.type === sample.type && (!name || name === partsOf(sample).source),
    );
  }
}

/** A radio's pairs of antenna and anchor. Another sensor has none. */
export const linksOf = ({ links, tdoa }: Status, { kind }: LiveSensor): Status["links"] =>
  kind.type === "range" ? links : kind.type === "tdoa" ? (tdoa?.links ?? []) : [];
