import type { SensorStream } from "../flight/streams";
import type { ReplaySummary } from "../replay/types";
import type { AnchorStatus, StreamCounts } from "../sensing/types";
import { type SensorStatus, statusOf } from "../tooling/tools";
import { aligned } from "./terminal";

function streamRow(name: string, { received, used, dropped }: StreamCounts, residualRms?: number): string[] {
  const reasons = Object.entries(dropped)
    .filter(([, count]) => count > 0)
    .map(([reason, count]) => `${count} ${reason}`);
  const residual = residualRms !== undefined && used > 0 ? `${residualRms.toFixed(3)} m` : "";
  return [name, String(received), String(used), residual, reasons.join(", ")];
}

/** The status counts as used every pose that was sampled, though the gate may then have set its step aside. */
function netOfSetAside({ received, used, dropped, steps }: SensorStatus): StreamCounts {
  if (!steps) return { received, used, dropped };
  const aside = Math.round((used * steps.excluded) / (steps.used + steps.excluded || 1));
  return { received, used: used - aside, dropped: { ...dropped, "set aside": aside } };
}

function anchorNews([id, { state, position, movedBy, waitingFor }]: [string, AnchorStatus]): string[] {
  if (!position) return [`Anchor ${id} was not found. It needs ${waitingFor}`];
  const place = `[${position.map((metres) => metres.toFixed(2)).join(", ")}]`;
  if (movedBy) return [`Anchor ${id} moved by ${movedBy.toFixed(2)} m, to ${place}`];
  return state === "found" ? [`Anchor ${id} was found at ${place}`] : [];
}

/** `elapsed` is the wall clock's seconds. */
export function summaryText(
  { estimates, duration, elapsed, status }: ReplaySummary & { elapsed: number },
  streams: SensorStream[],
  out: string,
): string {
  const links = status.links.filter(({ used }) => used > 0);
  const squares = links.reduce((sum, { used, residualRms }) => sum + used * residualRms ** 2, 0);
  const rangeRms = Math.sqrt(squares / links.reduce((sum, { used }) => sum + used, 0));
  const table = aligned([
    ["stream", "read", "used", "residual", "dropped"],
    ...streams.flatMap((sensor) => {
      const counts = statusOf(status, sensor);
      const residualRms = sensor.key === "ranges" ? rangeRms : counts?.residualRms;
      return counts ? [streamRow(sensor.name || sensor.key, netOfSetAside(counts), residualRms)] : [];
    }),
  ]);
  const speed = `${(duration / elapsed).toFixed(0)} times real time on ${status.backend}`;
  return [
    table,
    ...(status.phase === "tracking" ? [] : [`Ended ${status.phase}: ${status.waitingFor.join("; ")}`]),
    ...Object.entries(status.layout).flatMap(anchorNews),
    ...(status.resets > 0 ? [`Restarts: ${status.resets}`] : []),
    ...(status.solves.failed > 0 ? [`Failed solves: ${status.solves.failed}`] : []),
    `Wrote ${estimates} poses to ${out}: ${duration.toFixed(1)} s of flight in ${elapsed.toFixed(2)} s, ${speed}`,
  ].join("\n");
}
