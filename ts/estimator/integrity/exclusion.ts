// Fault detection and exclusion: a mode that explains the data far better is the fault, and its source is set aside.
import { TUNING } from "../../config/tuning";
import { AXES, cross, dot, solveNormal, type Vector3 } from "../../geometry/vector";
import type { Separations } from "../../graph/separations";
import type { Window } from "../../graph/window";
import type { FaultMode, Source } from "../../noise/fault-mode";

/** A mode ends once the data have spoken against it for this long, s. */
const QUIET_SECONDS = 3;
/** By how much it must be likelier than any other source's, as log-odds. */
const CLEAR_LEAD = 3;

export class Exclusion {
  /** Those that it has activated, and for how long each has seemed needless, s. */
  private readonly active = new Map<FaultMode, number>();

  constructor(
    private readonly modes: readonly FaultMode[],
    private readonly stepSeconds: number,
  ) {}

  /** After a solve. The leader comes first, and the separations are its own. */
  follow(windows: readonly Window[], separations: Separations<FaultMode>): void {
    for (const [mode, seconds] of this.active) {
      const isQuiet = mode.block.slots.length === 0 || evidenceAgainst(mode, windows[0]) > 0;
      this.active.set(mode, isQuiet ? seconds + this.stepSeconds : 0);
      if (!isQuiet || seconds < QUIET_SECONDS) continue;
      mode.deactivate(windows);
      this.active.delete(mode);
    }
    const best = likeliest(separations);
    if (!best.mode || best.logOdds <= TUNING.exclusionLead || best.mode.isActive) return;
    if (best.logOdds - likeliest(separations, best.mode.spec.source).logOdds < CLEAR_LEAD) return;
    best.mode.activate(windows);
    this.active.set(best.mode, 0);
  }

  /** For an estimate that starts afresh. */
  clear(): void {
    for (const mode of this.modes) mode.deactivate([]);
    this.active.clear();
  }
}

function likeliest(separations: Separations<FaultMode>, besides?: Source): { mode?: FaultMode; logOdds: number } {
  let mode: FaultMode | undefined;
  let logOdds = -Infinity;
  for (let row = 0; row < separations.count; row++) {
    if (!(separations.logOdds(row) > logOdds) || separations.mode(row).spec.source === besides) continue;
    mode = separations.mode(row);
    logOdds = separations.logOdds(row);
  }
  return { mode, logOdds };
}

/** The log of the Savage-Dickey ratio: how much likelier the data have made it that an active mode's error is zero. */
function evidenceAgainst({ block }: FaultMode, leader: Window): number {
  const size = block.slots.length;
  const [sigma] = block.priorIn(leader).sigmas;
  const error = [0, 1, 2].map((i) => (i < size ? leader.value(block, leader.last, i) / sigma : 0)) as Vector3;
  const [a, b, c] = AXES.map(
    (axis, i) =>
      axis.map((unit, j) =>
        i < size && j < size ? leader.covariance.entry(block, i, block, j) / sigma ** 2 : unit,
      ) as Vector3,
  );
  return -(dot(error, solveNormal([a, b, c], error)) + Math.log(dot(a, cross(b, c)))) / 2;
}
