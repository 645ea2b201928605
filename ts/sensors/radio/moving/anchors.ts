// The anchors that move. A measurement waits until their places at its own time are known, and then joins the window
// as a late one does. What each says of its place is off by a shift, which changes slowly.
import type { Vector3, Vector3Like } from "../../../geometry/vector";
import { Block, type BlockPool } from "../../../graph/blocks";
import type { Window } from "../../../graph/window";
import type { SensorContext } from "../../contract/sensor";
import type { Tally } from "../../contract/tally";
import type { Anchor, Site } from "../site";
import type { AnchorStatus } from "../types";
import type { Track } from "./track";

export const NO_POSITION = "anchor's position not known";
export const LATE_POSITION = "anchor's position too late";
/** The shift's time constant, s. */
const SHIFT_SECONDS = 20;
/** A sigma that changes by this factor tells of another solution, as when a receiver loses its RTK fix. */
const NEW_SOLUTION = 2;
const MAX_SHIFTS = 16;
const MAX_WAITING = 8192;

interface Waiting {
  time: number;
  tally: Tally;
  add(): void;
}

interface Mover {
  track: Track;
  shift: Block;
  /** The stated sigma when the shift last began anew, m. */
  renewedSigma: number;
  waiting: Waiting[];
  /** Whether its positions have stopped, or come too late to be of use. */
  isLacking: boolean;
  lateAt: number;
}

export const placeAt = (anchor: Anchor, time: number): Vector3 => anchor.track?.positionAt(time) ?? anchor.refined;

export class MovingAnchors {
  private readonly movers = new Map<Anchor, Mover>();
  private readonly pool: BlockPool;

  constructor(
    site: Site,
    private readonly context: SensorContext,
  ) {
    const { blocks, stepSeconds } = context.problem;
    for (const anchor of site.anchors) {
      const { track, id } = anchor;
      if (!track) continue;
      const shift = new Block({
        key: `anchors.${id}.shift`,
        size: 3,
        sigma: () => anchor.sigma,
        process: { kind: "gauss-markov", decay: () => stepSeconds / SHIFT_SECONDS },
        isLocal: true,
      });
      this.movers.set(anchor, { track, shift, renewedSigma: NaN, waiting: [], isLacking: true, lateAt: -Infinity });
    }
    this.pool = blocks.pool(Math.min(MAX_SHIFTS, this.movers.size), 3);
  }

  /** Whether a measurement has to wait for an anchor's place. If so, `sensor` is given it again once that has come. */
  defers<Sample>(
    sensor: { tally: Tally; add(time: number, sample: Sample): void },
    time: number,
    sample: Sample,
    anchor: Anchor,
  ): boolean {
    const mover = anchor.track && !anchor.track.covers(time) && this.movers.get(anchor);
    if (!mover) return false;
    const [{ tally }, copy] = [sensor, { ...sample }];
    if (mover.waiting.length < MAX_WAITING) mover.waiting.push({ time, tally, add: () => sensor.add(time, copy) });
    else tally.drop(NO_POSITION);
    return true;
  }

  /** Gives the time of the oldest measurement that this has let in, or undefined for a stamp that is repeated. */
  add(anchor: Anchor, time: number, position: Vector3Like, sigma: number, oldestStep: number): number | undefined {
    const mover = this.movers.get(anchor);
    if (!mover?.track.add(time, position, sigma)) return undefined;
    if (!anchor.isPlaced) this.place(anchor, mover, time);
    const { waiting, track } = mover;
    let [oldest, isLate, isInTime] = [time, false, false];
    mover.waiting = [];
    for (const one of waiting) {
      if (!track.covers(one.time)) mover.waiting.push(one);
      else if (Math.ceil(one.time / this.context.problem.stepSeconds) < oldestStep) {
        one.tally.drop(LATE_POSITION);
        isLate = true;
      } else {
        one.add();
        [oldest, isInTime] = [Math.min(oldest, one.time), true];
      }
    }
    if (isLate && !isInTime) mover.lateAt = time;
    return oldest;
  }

  /** Brings them to the time of a new step, and gives up on what no window can hold any more. */
  moveTo(time: number): void {
    const { longestWindow, problem } = this.context;
    const windowSeconds = longestWindow * problem.stepSeconds;
    for (const [anchor, mover] of this.movers) {
      const { track, waiting } = mover;
      if (track.newestTime > -Infinity) this.place(anchor, mover, time);
      mover.isLacking = time - track.newestTime > track.gapSeconds + 1 || time - mover.lateAt < windowSeconds;
      while (waiting.length > 0 && waiting[0].time < time - windowSeconds) {
        const [one] = waiting.splice(0, 1);
        one.tally.drop(track.beginsAfter(one.time) ? "before the start" : NO_POSITION);
      }
    }
  }

  /** Brings an anchor's shift into the border for a factor in `step`. Undefined where there is no room. */
  useShift(anchor: Anchor, step: number): Block | undefined {
    const shift = this.movers.get(anchor)?.shift;
    return shift && this.pool.use(shift, step, step - this.context.longestWindow) ? shift : undefined;
  }

  /** The error of one solution says nothing of the next one's. */
  renewShifts(windows: readonly Window[], index: number): void {
    for (const [{ sigma }, mover] of this.movers) {
      if (sigma < NEW_SOLUTION * mover.renewedSigma && mover.renewedSigma < NEW_SOLUTION * sigma) continue;
      if (mover.shift.slots.length > 0) for (const window of windows) window.renew(mover.shift, index);
      mover.renewedSigma = sigma;
    }
  }

  /** The ids of those in use whose positions are missed. */
  get lacking(): string[] {
    return [...this.movers].flatMap(([{ id, isEnabled }, { isLacking }]) => (isLacking && isEnabled ? id : []));
  }

  /** In plain words. */
  get needs(): string[] {
    const { lacking } = this;
    return lacking.length > 0 ? [`positions of the moving anchors (${lacking.join(", ")})`] : [];
  }

  statusOf(anchor: Anchor): AnchorStatus {
    return {
      state: "moving",
      ...(anchor.sigma < Infinity && { position: [...anchor.refined], sigma: anchor.sigma }),
      ...(this.movers.get(anchor)?.isLacking && { waitingFor: "its positions" }),
    };
  }

  /** For a new clock. */
  clear(): void {
    for (const [anchor, mover] of this.movers) {
      for (const { tally } of mover.waiting.splice(0)) tally.drop(NO_POSITION);
      mover.track.clear();
      [anchor.isPlaced, mover.isLacking] = [false, true];
      mover.lateAt = mover.shift.usedAt = -Infinity;
    }
  }

  private place(anchor: Anchor, mover: Mover, time: number): void {
    anchor.position = anchor.refined = mover.track.positionAt(time);
    anchor.sigma = mover.track.sigmaAt(time);
    if (!anchor.isPlaced) mover.renewedSigma = anchor.sigma;
    anchor.isPlaced = true;
  }
}
