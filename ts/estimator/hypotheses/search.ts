// Where hypotheses come from: the sweep at a start, and challenges to the leader after it.
import { angleBetween, fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, centroid, type Vector3 } from "../../geometry/vector";
import type { Measurements } from "../measurements";
import { SILENT_SECONDS } from "../range-gate";
import { TUNING } from "../tuning";
import { type Bank, SAME_ATTITUDE } from "./bank";
import type { Hypothesis } from "./hypothesis";
import { Plane } from "./plane";
import { type Opening, seed } from "./startup";
import { mirror, turnHeading } from "./symmetries";

const HEADINGS = [0, 1, 2, 3].map((quarter) => (quarter * Math.PI) / 2);
const SWEEP_ITERATIONS = 15;
const CHALLENGE_ITERATIONS = 6;
/** A first guess is far off, so the loss starts this many times more tolerant. */
const FIRST_TOLERANCE = 8;

export class Search {
  /** Of the anchors that are being heard, where they have one. */
  plane: Plane | undefined;
  /** The mean of the antennas that are being heard. */
  pivot: Vector3 = [0, 0, 0];
  private heardAnchors = "";
  private explored = 0;

  constructor(
    private readonly bank: Bank,
    private readonly measurements: Measurements,
  ) {}

  /** Fills an empty bank from every side and heading. */
  sweep(opening: Opening, belief: { side?: "above" | "below"; up: Vector3 }): void {
    const { bank, measurements } = this;
    this.pivot = opening.pivot;
    for (const side of [1, -1]) {
      for (const yaw of HEADINGS) {
        const guess = bank.borrow();
        guess.belief = bank.belief;
        seed(guess, measurements, opening, { side, yaw, up: belief.up });
        measurements.setRangeTolerance(FIRST_TOLERANCE);
        const isFound = guess.solve(SWEEP_ITERATIONS);
        measurements.setRangeTolerance(1);
        if (isFound && guess.solve(SWEEP_ITERATIONS)) bank.alive.push(guess);
        else bank.release(guess);
      }
    }
    if (belief.side && opening.plane.isFlat) {
      const wanted = belief.side === "above" ? 1 : -1;
      for (const guess of bank.alive) {
        if (wanted * this.height(guess, opening.plane, 0) < 0) guess.handicap = TUNING.decisiveLead;
      }
    }
    bank.alive.sort((a, b) => a.score - b.score);
    bank.rank();
    if (!measurements.rig.settings.hypotheses) bank.keepOnly((_, rank) => rank === 0);
  }

  /** Keeps the plane and the pivot in step with the radios that are heard. */
  listen(time: number): void {
    const { rig, rangeGate } = this.measurements;
    const anchors = rig.anchors.filter((_, i) => time - rangeGate.anchorUsedAt[i] < 2 * SILENT_SECONDS);
    const antennas = rig.antennas.filter((_, i) => time - rangeGate.antennaUsedAt[i] < 2 * SILENT_SECONDS);
    if (antennas.length) this.pivot = centroid(antennas.map(({ position }) => position));
    const heard = anchors.map(({ id }) => id).join();
    if (heard === this.heardAnchors) return;
    this.heardAnchors = heard;
    const plane = anchors.length >= 3 ? new Plane(anchors.map(({ position }) => position)) : undefined;
    this.plane = plane && plane.isFlat && !plane.isLine ? plane : undefined;
  }

  areOnOppositeSides(a: Hypothesis, b: Hypothesis): boolean {
    const last = a.window.count - 1;
    return this.plane !== undefined && this.height(a, this.plane, last) * this.height(b, this.plane, last) < 0;
  }

  /** Adds the leader's mirror image, unless a rival is on that side already. It starts as far behind as it is unlikely. */
  challengeSide(): void {
    const { bank, plane } = this;
    const { leader } = bank;
    if (!leader || !plane || bank.alive.some((rival) => this.areOnOppositeSides(leader, rival))) return;
    const height = this.height(leader, plane, 0);
    const surprise = (2 * height ** 2) / leader.positionVarianceAlong(plane.normal);
    this.challenge(leader, surprise, (rival) => mirror(rival.window, plane, this.pivot));
  }

  /** Adds the leader turned to each other heading that no rival has. */
  challengeHeadings(): void {
    for (const yaw of HEADINGS.slice(1)) this.challengeHeading(yaw);
  }

  /** Tries one more heading, a different one each time. */
  explore(): void {
    this.challengeHeading(HEADINGS[1 + (this.explored++ % (HEADINGS.length - 1))]);
  }

  private challengeHeading(yaw: number): void {
    const { leader, alive } = this.bank;
    if (!leader) return;
    const last = leader.window.count - 1;
    const wanted = multiply(fromYaw(yaw), leader.window.orientation(last));
    if (alive.some(({ window }) => angleBetween(window.orientation(last), wanted) < 1.5 * SAME_ATTITUDE)) return;
    const surprise = Math.min(yaw, 2 * Math.PI - yaw) ** 2 / (2 * leader.headingVariance);
    this.challenge(leader, surprise, (rival) => turnHeading(rival.window, yaw, this.pivot));
  }

  /** The leader's confidence counts only up to the decisive lead, so that one that is sure and wrong can be beaten. */
  private challenge(leader: Hypothesis, surprise: number, change: (rival: Hypothesis) => void): void {
    if (!this.bank.hasRoom) return;
    const rival = this.bank.borrow();
    rival.copyFrom(leader);
    rival.handicap += Math.min(surprise, TUNING.decisiveLead);
    change(rival);
    if (rival.solve(CHALLENGE_ITERATIONS)) this.bank.alive.push(rival);
    else this.bank.release(rival);
  }

  private height({ window }: Hypothesis, plane: Plane, index: number): number {
    return plane.height(add(window.position(index), rotate(window.orientation(index), this.pivot)));
  }
}
