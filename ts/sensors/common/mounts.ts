import type { Block } from "../../graph/blocks";
import type { SensorContext } from "../contract/sensor";

/** A small turn or shift of a sensor's mount, in the body's axes. There is one only while it is being calibrated. */
export function mountBlock({ settings, problem }: SensorContext, key: string): Block | undefined {
  const sigma = settings.mountSigmas?.[key];
  return sigma ? problem.blocks.add({ key, size: 3, sigma, process: { kind: "constant" } }) : undefined;
}
