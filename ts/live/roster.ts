// Which configured sensor a sample is from.
import type { Sample } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import type { StreamKeys } from "../flight/schema";
import type { Setup } from "../flight/setup";
import { timeOffsetsOf } from "../flight/streams";
import { partsOf } from "../sensing/fields";
import type { Instance } from "../sensing/kind";

export type LiveSensor = Instance<StreamKeys> & { offsets: ReturnType<typeof timeOffsetsOf> };

export class Roster {
  readonly sensors: LiveSensor[];

  constructor({ keys }: Pick<Setup, "keys">) {
    this.sensors = sensorsIn<StreamKeys>(keys).map((sensor) => ({ ...sensor, offsets: timeOffsetsOf(sensor) }));
  }

  sensorOf(sample: Sample): LiveSensor | undefined {
    return this.sensors.find(
      ({ kind, name }) => kind.type === sample.type && (!name || name === partsOf(sample).source),
    );
  }
}
