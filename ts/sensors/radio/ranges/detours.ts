// Each anchor's path is clear or blocked: a Markov chain with two states. A blocked one has an excess delay, which begins
// and ends with a step and changes slowly in between, so its ranges still tell how the body moves.
import { hypot } from "../../../geometry/vector";
import type { Window } from "../../../graph/window";
import type { Paths } from "../paths";
import type { Anchor } from "../site";

/** How an excess delay wanders, m/√s, and the longest that it is believed in, s. */
const [DETOUR_WALK, LONGEST_SECONDS] = [0.07, 64];
/** A range fits within the first of its innovation's sigmas, and has stepped beyond the second. */
const [FIT_SIGMAS, STEP_SIGMAS] = [2, 5];
/** So many ranges in a row change the state. */
const [BLOCKED_RUN, CLEAR_RUN] = [2, 4];

interface Path {
  heardAt: number;
  /** The mean size of its last innovations before the present run, in sigmas. */
  misfit: number;
  /** The ranges in a row that speak for the other state, and the sum of their excesses. */
  run: number;
  sum: number;
  /** When it was blocked, and its delay as it was last well known, m. */
  blockedAt: number | undefined;
  knownDelay: number;
}

export class Detours {
  private readonly states = new Map<Anchor, Path>();

  constructor(private readonly paths: Paths) {}

  isBlocked(anchor: Anchor): boolean {
    return this.states.get(anchor)?.blockedAt !== undefined;
  }

  /** Of the anchors that have been heard since then. */
  blockedShareSince(time: number): number {
    let heard = 0;
    let blocked = 0;
    for (const { heardAt, blockedAt } of this.states.values()) {
      if (heardAt < time) continue;
      heard++;
      if (blockedAt !== undefined) blocked++;
    }
    return blocked / Math.max(1, heard);
  }

  /**
   * Before the solve, for a range in the interval that ends at `index`. `innovation` is what it reads over the leader's
   * prediction without its anchor's fault, and `sigma` that of a usual range. Whether it is free of that fault.
   */
  isClear(
    anchor: Anchor,
    time: number,
    innovation: number,
    sigma: number,
    windows: readonly Window[],
    index: number,
  ): boolean {
    const path = this.states.get(anchor) ?? this.open(anchor, time);
    const mode = this.paths.modeOf(anchor);
    const leader = windows[0];
    const unheard = Math.max(leader.problem.stepSeconds, time - path.heardAt);
    path.heardAt = Math.max(path.heardAt, time);
    if (!mode.isActive || mode.block.slots.length === 0) path.blockedAt = undefined;

    if (path.blockedAt !== undefined) {
      // Where the position is vague so is the delay, and only a step shows its end.
      const delay = leader.value(mode.block, index);
      const isKnown = leader.covariance.variance(mode.block) < (FIT_SIGMAS * sigma) ** 2;
      const isClear = isKnown
        ? Math.abs(innovation) < Math.abs(innovation - delay)
        : innovation - delay < -path.knownDelay / 2;
      if (isKnown) path.knownDelay = delay;
      path.run = isClear ? path.run + 1 : 0;
      if (path.run < CLEAR_RUN && time - path.blockedAt < LONGEST_SECONDS)
        return isKnown && Math.abs(innovation) < Math.min(delay / 2, FIT_SIGMAS * sigma);
      mode.deactivate(windows);
      Object.assign(path, { run: 0, sum: 0, misfit: 0, blockedAt: undefined });
      return true;
    }
    const drift = Math.sqrt(leader.covariance.variance("velocity")) * unheard;
    // After an outage any range fits, and the next ones would pass for a step.
    if (drift > STEP_SIGMAS * sigma) path.misfit = STEP_SIGMAS;
    const sigmas = innovation / hypot(sigma, drift);
    if (sigmas < STEP_SIGMAS || path.misfit > FIT_SIGMAS || mode.isActive || mode.block.slots.length === 0) {
      path.misfit += (Math.min(STEP_SIGMAS, Math.abs(sigmas)) - path.misfit) / CLEAR_RUN;
      path.run = path.sum = 0;
      return false;
    }
    path.sum += innovation;
    if (++path.run < BLOCKED_RUN) return false;
    [path.blockedAt, path.knownDelay, path.run] = [time, path.sum / path.run, 0];
    mode.beginAt(windows, index, path.knownDelay, DETOUR_WALK);
    return false;
  }

  forgetTimes(): void {
    this.states.clear();
  }

  private open(anchor: Anchor, time: number): Path {
    const path = { heardAt: time, misfit: STEP_SIGMAS, run: 0, sum: 0, blockedAt: undefined, knownDelay: 0 };
    this.states.set(anchor, path);
    return path;
  }
}
