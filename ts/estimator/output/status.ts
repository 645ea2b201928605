import { GROUPS, KINDS } from "../../sensors";
import type { LastingVariance } from "../../sensors/contract/reference";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";
import type { Status } from "../types";
import type { Condition } from "./condition";
import { lastingVariance } from "./consider";

export function reportStatus(
  rig: Rig,
  tracker: Tracker,
  { phase, waitingFor, side, heading, hypotheses, faults }: Condition,
  counters: Pick<Status, "weakest" | "resets" | "shedding">,
): Status {
  const leader = tracker.mixture.leader?.window;
  const { core, families, switches } = rig;
  const lasting: LastingVariance = (block, part) => (leader ? lastingVariance(rig, leader, block, part) : 0);
  const calibration = tracker.starter.warmStart.status;
  const reports = families.map(({ kind, members, strays }) =>
    kind.report([...members.values()], strays, leader, [...members.keys()]),
  );
  const own = families.slice(KINDS.length).map(({ kind }, index) => [kind.key, reports[KINDS.length + index]]);
  return Object.assign(
    {
      phase,
      waitingFor: [...waitingFor],
      faults: faults.map(({ key, cause }) => ({ source: key, cause })),
      backend: core.backend,
    },
    core.fallbackReason && { fallbackReason: core.fallbackReason },
    { frame: rig.frame, side, heading, hypotheses },
    rig.georeference && { origin: { ...rig.georeference.origin } },
    ...GROUPS.map((group) => group.idleStatus()),
    ...rig.landmarks.map((landmarks) => landmarks.report(lasting)),
    calibration && { calibration },
    ...reports.slice(0, KINDS.length),
    own.length > 0 && { sensors: Object.fromEntries(own) },
    switches.disabled.length > 0 && { disabled: [...switches.disabled] },
    { solves: { ...tracker.solves, failed: tracker.mixture.failedSolves }, ...counters },
  );
}
