// What became of a stream's samples, as the terminal and the pages both give it.
import type { Status } from "../../estimator/types";
import type { SensorStatus } from "./contract";

/** The cells read, used, residual and dropped. The last two may be empty. */
export function sampleCells({ received, used, dropped, steps, residualRms }: SensorStatus, unit = "m"): string[] {
  // The status counts as used every pose that was sampled, though the gate may then have set its step aside.
  const aside = steps ? Math.round((used * steps.excluded) / (steps.used + steps.excluded || 1)) : 0;
  const reasons = [...Object.entries(dropped), ["set aside", aside] as const]
    .filter(([, count]) => count > 0)
    .map(([reason, count]) => `${count} ${reason}`);
  const residual = residualRms !== undefined && used > 0 ? `${residualRms.toFixed(3)} ${unit}`.trim() : "";
  return [String(received), String(used - aside), residual, reasons.join(", ")];
}

/** The ranges' counts, with the residual over all their links. */
export function rangesStatus(status: Status): SensorStatus {
  const links = status.links.filter(({ used }) => used > 0);
  const squares = links.reduce((sum, { used, residualRms }) => sum + used * residualRms ** 2, 0);
  return { ...status.ranges, residualRms: Math.sqrt(squares / links.reduce((sum, { used }) => sum + used, 0)) };
}
