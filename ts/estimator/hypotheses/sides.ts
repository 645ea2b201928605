// The plane of the anchors that are being heard, and the side of it on which the flight is expected.
import type { Window } from "../../core/window";
import { Plane } from "../../geometry/plane";
import { rotate } from "../../geometry/quaternion";
import { add, centroid, type Vector3 } from "../../geometry/vector";
import { SILENT_SECONDS } from "../../sensing/site";
import { TUNING } from "../../sensing/tuning";
import type { Rig } from "../rig";
import type { Bank } from "./bank";
import type { Hypothesis } from "./hypothesis";

/** A height counts as clear of the plane at this share of the anchors' spread. */
const CLEAR_SHARE = 0.1;
/** A side becomes the usual one after this long on it, beyond doubt, s. */
const HABIT_SECONDS = 8;
/** A slow range error sways the evidence for about this long, so a lead over a distant mirror must outlast it, s. */
const SWAY_SECONDS = 2;
const DISTANT_METRES = 0.5;

export class Sides {
  plane: Plane | undefined;
  heardAntennas: Vector3[] = [];
  /** The mean of the antennas that are being heard: the point on the body that has a mirror image. */
  pivot: Vector3 = [0, 0, 0];
  /** +1 above the plane, -1 below it, 0 while there is none. */
  usual = 0;
  isOnUsualSide = false;
  /** While the heading is hidden: the log of the odds that it is above the plane. */
  leadOfAbove = 0;
  private secondsAway = 0;
  private secondsSinceDoubt = Infinity;
  private lastHeight = 0;
  private heardAnchors = "";

  constructor(private readonly rig: Rig) {}

  /** Keeps the plane and the pivot in step with the radios that are heard. */
  listen(time: number): void {
    const { site } = this.rig;
    const anchors = site.anchors.filter(({ usedAt }) => time - usedAt < 2 * SILENT_SECONDS);
    const antennas = site.antennas.filter(({ usedAt }) => time - usedAt < 2 * SILENT_SECONDS);
    this.heardAntennas = antennas.map(({ position }) => position);
    if (antennas.length) this.pivot = centroid(this.heardAntennas);
    const heard = anchors.map(({ id }) => id).join();
    if (heard === this.heardAnchors || anchors.length < 3) return;
    this.heardAnchors = heard;
    const plane = new Plane(anchors.map(({ position }) => position));
    this.plane = plane.isFlat && !plane.isLine ? plane : undefined;
  }

  height(window: Window, index: number, plane = this.plane): number {
    return plane?.height(this.pivotAt(window, index)) ?? 0;
  }

  pivotAt(window: Window, index: number): Vector3 {
    return add(window.position(index), rotate(window.orientation(index), this.pivot));
  }

  areOpposite({ window: a }: Hypothesis, { window: b }: Hypothesis): boolean {
    return this.height(a, a.count - 1) * this.height(b, b.count - 1) < 0;
  }

  /** Whether the mirror image is still to be reckoned with. */
  isOpen(leader: Hypothesis, contenders: Hypothesis[]): boolean {
    return this.secondsSinceDoubt < SWAY_SECONDS || contenders.some((rival) => this.areOpposite(leader, rival));
  }

  /** Once a step, after the ranking. A leap across the plane is as much a doubt as a rival there. */
  noteDoubt({ alive, contenders }: Bank): void {
    const [height, ...others] = [alive[0], ...contenders].map(({ window }) => this.height(window, window.count - 1));
    const isDoubted = [this.lastHeight, ...others].some(
      (other) => other * height < 0 && Math.abs(other - height) > DISTANT_METRES,
    );
    this.secondsSinceDoubt = isDoubted ? 0 : this.secondsSinceDoubt + this.rig.stepSeconds;
    this.lastHeight = height;
  }

  /** Once a step. Most flights that come up to the plane turn back, so the other side starts behind. */
  weigh(bank: Bank): void {
    const { plane } = this;
    // A steep plane has no above and below that would outlast a change of anchors.
    const clear = plane && plane.normal[2] > 0.7 ? CLEAR_SHARE * plane.spread : Infinity;
    const heights = bank.alive.map(({ window }) => this.height(window, window.count - 1) / clear);
    const isAway = Math.abs(heights[0]) > 1 && Math.sign(heights[0]) !== this.usual;
    const isSure = isAway && !bank.contenders.some((rival) => this.areOpposite(bank.alive[0], rival));
    this.secondsAway = isSure ? this.secondsAway + this.rig.stepSeconds : 0;
    if (this.secondsAway > HABIT_SECONDS) this.usual = Math.sign(heights[0]);
    this.isOnUsualSide = this.usual * heights[0] > 1;
    bank.alive.forEach((hypothesis, rank) => {
      hypothesis.sidePenalty = TUNING.usualSideLead * Math.max(0, Math.min(1, -this.usual * heights[rank]));
    });
  }
}
