import type { Rig } from "../rig";
import type { Tracker } from "../tracker";
import type { Status } from "../types";
import type { Condition } from "./condition";
import { lastingVariance } from "./consider";

export function reportStatus(
  rig: Rig,
  tracker: Tracker,
  { phase, waitingFor, side, heading, hypotheses }: Condition,
  counters: Pick<Status, "resets" | "shedding">,
): Status {
  const leader = tracker.mixture.leader?.window;
  const { core, families, site } = rig;
  const layout = rig.layout.report((block, part) => (leader ? lastingVariance(rig, leader, block, part) : 0));
  const calibration = tracker.starter.warmStart.status;
  return Object.assign(
    { phase, waitingFor: [...waitingFor], backend: core.backend },
    core.fallbackReason && { fallbackReason: core.fallbackReason },
    { frame: site.frame, side, heading, hypotheses, layout },
    calibration && { calibration },
    ...families.map(({ kind, members, strays }) => kind.report([...members.values()], strays, leader)),
    { solves: { ...tracker.solves, failed: tracker.mixture.failedSolves }, ...counters },
  );
}
