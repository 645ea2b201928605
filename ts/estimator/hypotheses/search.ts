// Where hypotheses come from: the sweep at a start, and challenges to the leader after it.
import * as L from "../../../wasm/layout";
import { believe } from "../../core/prior";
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
/** Heights, m: of a body that stands on the ground, of anchors that leave room under them, and of a depth that is no noise. */
const STANDING_HEIGHT = 0.3;
const LEAST_ANCHOR_HEIGHT = 0.8;
const UNDERGROUND = 0.7;
/** The log of the odds that a start is on the ground. */
const GROUND_LEAD = 3;

export class Search {
  /** Of the anchors that are being heard, where they have one. */
  plane: Plane | undefined;
  /** The mean of the antennas that are being heard. */
  pivot: Vector3 = [0, 0, 0];
  private heardAnchors = "";
  private explored = 0;
  private away = 0;
  private home: "above" | "below" | undefined;

  constructor(
    private readonly bank: Bank,
    private readonly measurements: Measurements,
  ) {}

  /** Fills an empty bank from every side and heading. */
  sweep(opening: Opening, belief: { side?: "above" | "below"; up: Vector3 }): void {
    const { bank, measurements } = this;
    this.pivot = opening.pivot;
    this.home = belief.side;
    for (const side of [1, -1]) {
      for (const yaw of HEADINGS) {
        const guess = bank.borrow();
        guess.belief = bank.belief;
        seed(guess, measurements, opening, { side, yaw, up: belief.up });
        this.refine(guess);
      }
    }
    if (belief.side && opening.plane.isFlat) {
      const wanted = belief.side === "above" ? 1 : -1;
      for (const guess of bank.alive) {
        if (wanted * this.height(guess, opening.plane, 0) < 0) guess.handicap += TUNING.decisiveLead;
      }
    }
    bank.alive.sort((a, b) => a.score - b.score);
    bank.rank();
    if (belief.side === "below" && opening.plane.isFlat) this.considerGround(opening.plane);
    if (!measurements.rig.settings.hypotheses) bank.keepOnly((_, rank) => rank === 0);
  }

  private refine(guess: Hypothesis): void {
    const { bank, measurements } = this;
    measurements.setRangeTolerance(FIRST_TOLERANCE);
    let isFound = guess.solve(SWEEP_ITERATIONS);
    if (isFound && bank.looksUncalibrated(guess)) {
      const biased = bank.borrow();
      biased.copyFrom(guess);
      bank.freeBias(biased);
      biased.handicap += TUNING.decisiveLead;
      this.refine(biased);
    }
    measurements.setRangeTolerance(1);
    isFound &&= guess.solve(SWEEP_ITERATIONS);
    if (isFound) bank.alive.push(guess);
    else bank.release(guess);
  }

  /**
   * Near the anchors' plane a few centimetres of bias look like a metre of height, and at rest nothing tells them apart.
   * But z = 0 is usually the ground that the anchors stand on, and a start below them is usually on it.
   */
  private considerGround(plane: Plane): void {
    const { bank } = this;
    if (plane.centre[2] < LEAST_ANCHOR_HEIGHT || plane.normal[2] < 0.95 || !this.measurements.rig.settings.learn.rangeBias) return;
    for (const guess of bank.alive.filter((guess) => guess.belief === bank.belief && guess.handicap === 0)) {
      const height = guess.window.position(0)[2];
      const sigma = Math.sqrt(guess.positionVarianceAlong([0, 0, 1]));
      const isUnderground = height < -UNDERGROUND;
      if (!isUnderground && Math.abs(height - STANDING_HEIGHT) > 3 * sigma) continue;
      const grounded = bank.borrow();
      grounded.copyFrom(guess);
      believe(grounded.window, L.POSITION + 2, STANDING_HEIGHT, TUNING.gs);
      if (isUnderground) bank.freeBias(grounded);
      grounded.handicap -= GROUND_LEAD;
      if (grounded.solve(SWEEP_ITERATIONS)) bank.alive.push(grounded);
      else bank.release(grounded);
    }
    bank.rank();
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

  weighSides(): void {
    const { leader } = this.bank;
    if (this.plane && leader) {
      const h = this.height(leader, this.plane, leader.window.count - 1);
      const now = h > 0 ? "above" : "below";
      const clear = Math.abs(h) > 0.1 * this.plane.spread && !this.bank.contenders.some((r) => this.areOnOppositeSides(leader, r));
      this.away = now !== this.home && clear ? this.away + this.measurements.rig.stepSeconds : 0;
      if (this.away > TUNING.habit) this.home = now;
    }
    const side = this.home;
    for (const h of this.bank.alive) h.sidePenalty = this.plane && side ? TUNING.home * Math.max(0, Math.min(1, (side === "above" ? -1 : 1) * this.height(h, this.plane, h.window.count - 1) / (0.1 * this.plane.spread))) : 0;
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
