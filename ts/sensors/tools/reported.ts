// Each sensor that a status speaks of, with what is said of it: the configured ones, and then the user's own.
import { sensorsIn } from "../../estimator/settings";
import type { Status } from "../../estimator/types";
import { figures } from "../../formats/figures";
import type { SensorKind } from "../contract/kind";
import type { UserSensorStatus } from "../model/types";
import { type KindTools, type SensorStatus, statusOf } from "./contract";
import { toolsOf } from "./list";

export interface Reported extends Pick<KindTools, "disturbed" | "suspects" | "residualUnit"> {
  /** Undefined for the user's own. */
  kind?: SensorKind;
  key: string;
  name: string;
  title: string;
  own: SensorStatus;
  learned(): Record<string, string> | undefined;
}

const learnedOf = ({ sigmas, blocks }: UserSensorStatus): Record<string, string> => ({
  Noise: figures(sigmas),
  ...Object.fromEntries(
    Object.entries(blocks).map(([name, { value, sigma }]) => [name, `${figures(value)} ± ${figures(sigma)}`]),
  ),
});

export const userSensorsIn = ({ sensors = {} }: Status): Reported[] =>
  Object.entries(sensors).map(([name, own]) => ({
    ...{ key: name, name, title: `sensor ${name}`, own, residualUnit: "" },
    learned: () => learnedOf(own),
  }));

export function reportedIn(status: Status, config: object): Reported[] {
  const configured = sensorsIn(config).flatMap((sensor): Reported[] => {
    const { kind, key, name } = sensor;
    const [own, { title, learned, disturbed, suspects, residualUnit }] = [statusOf(status, sensor), toolsOf(kind)];
    const words = { title: title(name), disturbed, suspects, residualUnit };
    return own ? [{ kind, key, name, own, ...words, learned: () => learned?.(status, name) }] : [];
  });
  return [...configured, ...userSensorsIn(status)];
}
