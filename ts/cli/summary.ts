import { instantsText } from "../check/events/charge";
import { OWN_FRAME } from "../check/headline";
import type { SensorStream } from "../flight/streams";
import { originText } from "../formats/earth";
import { percentText } from "../formats/wording";
import type { ReplaySummary } from "../replay/types";
import type { AnchorStatus } from "../sensors/radio/types";
import { statusOf } from "../sensors/tools/contract";
import { rangesStatus, sampleCells } from "../sensors/tools/counts";
import { toolsOf } from "../sensors/tools/list";
import { userSensorsIn } from "../sensors/tools/reported";
import { boundsText } from "./bounds";
import { aligned } from "./terminal";

function anchorNews([id, { state, position, movedBy, waitingFor }]: [string, AnchorStatus]): string[] {
  if (state === "moving") return waitingFor ? [`Anchor ${id} moves, and at the end its positions were missing`] : [];
  if (!position) return [`Anchor ${id} was not found. It needs ${waitingFor}`];
  const place = `[${position.map((metres) => metres.toFixed(2)).join(", ")}]`;
  if (movedBy) return [`Anchor ${id} moved by ${movedBy.toFixed(2)} m, to ${place}`];
  return state === "found" ? [`Anchor ${id} was found at ${place}`] : [];
}

function originNews({ origin, gnss }: ReplaySummary["status"]): string[] {
  if (!gnss) return [];
  return [
    origin ? `Origin: ${originText(origin)}` : "The origin never became known, so no pose has a place on the Earth",
  ];
}

/** `elapsed` is the wall clock's seconds. */
export function summaryText(
  { estimates, duration, elapsed, status, medianProtection, validShare, restarts }: ReplaySummary & { elapsed: number },
  streams: SensorStream[],
  out: string,
): string {
  const table = aligned([
    ["stream", "read", "used", "residual", "dropped"],
    ...streams.flatMap((sensor) => {
      const counts = sensor.key === "ranges" ? rangesStatus(status) : statusOf(status, sensor);
      return counts ? [[sensor.name || sensor.key, ...sampleCells(counts, toolsOf(sensor.kind).residualUnit)]] : [];
    }),
    ...userSensorsIn(status).map(({ name, own, residualUnit }) => [name, ...sampleCells(own, residualUnit)]),
  ]);
  const speed = `${(duration / elapsed).toFixed(0)} times real time on ${status.backend}`;
  return [
    table,
    `Median bounds: ${boundsText(medianProtection, (axis) => ` (${percentText(validShare[axis])} valid)`)}`,
    ...(status.weakest ? [`Weakest at the end: ${status.weakest}`] : []),
    ...(status.phase === "tracking" ? [] : [`Ended ${status.phase}: ${status.waitingFor.join("; ")}`]),
    ...(status.frame === "odometry" ? [OWN_FRAME] : []),
    ...originNews(status),
    ...Object.entries(status.layout).flatMap(anchorNews),
    ...(restarts.length > 0
      ? [`Restarts: ${restarts.length}, ${instantsText(restarts.map((at) => ({ from: at, to: at })))}`]
      : []),
    ...(status.solves.failed > 0 ? [`Failed solves: ${status.solves.failed}`] : []),
    `Wrote ${estimates} poses to ${out}: ${duration.toFixed(1)} s of flight in ${elapsed.toFixed(2)} s, ${speed}`,
  ].join("\n");
}
