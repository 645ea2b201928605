// Fault detection and exclusion: a mode that explains the data far better is the fault, and its source is set aside.
import { TUNING } from "../../config/tuning";
import type { Window } from "../../graph/window";
import type { FaultMode, Source } from "../../noise/fault-mode";
import type { Separation } from "./separation";

/** A source is taken back once its error has stayed within this many sigmas of zero for this long, s. */
const [QUIET_SIGMAS, QUIET_SECONDS] = [2, 3];
/** By how much it must be likelier than any other, as log-odds. */
const CLEAR_LEAD = 3;

export class Exclusion {
  /** Those that are set aside, and for how long each has seemed sound again, s. */
  readonly sources = new Map<Source, number>();

  constructor(
    private readonly modes: readonly FaultMode[],
    private readonly stepSeconds: number,
  ) {}

  /** After a solve. The leader comes first, and the separations are its own. */
  follow(windows: readonly Window[], separations: readonly Separation[]): void {
    for (const [source, seconds] of this.sources) {
      const isQuiet = this.modesOf(source).every((mode) => seemsSound(mode, windows[0]));
      this.sources.set(source, isQuiet ? seconds + this.stepSeconds : 0);
      if (isQuiet && seconds >= QUIET_SECONDS) this.takeBack(source, windows);
    }
    if (!separations.some(({ logOdds }) => logOdds > TUNING.exclusionLead)) return;
    const [best, ...others] = separations.toSorted((a, b) => b.logOdds - a.logOdds);
    const next = others.find(({ source }) => source !== best.source)?.logOdds ?? -Infinity;
    if (best.logOdds - next < CLEAR_LEAD) return;
    for (const mode of this.modesOf(best.source)) if (!mode.isActive) mode.activate(windows);
    this.sources.set(best.source, 0);
  }

  /** For an estimate that starts afresh. */
  clear(): void {
    for (const mode of this.modes) if (mode.isActive) mode.deactivate([]);
    this.sources.clear();
  }

  private takeBack(source: Source, windows: readonly Window[]): void {
    for (const mode of this.modesOf(source)) mode.deactivate(windows);
    this.sources.delete(source);
  }

  private modesOf(source: Source): FaultMode[] {
    return this.modes.filter(({ spec, block }) => spec.source === source && block.slots.length > 0);
  }
}

const seemsSound = ({ block }: FaultMode, leader: Window): boolean =>
  block.slots.every(
    (_, part) =>
      leader.value(block, leader.last, part) ** 2 < QUIET_SIGMAS ** 2 * leader.covariance.varianceOf(block, part),
  );
