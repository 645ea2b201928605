// Fills an empty bank at a start: every side and heading, calibrated radios or not, on the ground or not.
import type { Plane } from "../../geometry/plane";
import type { Vector3 } from "../../geometry/vector";
import type { Opening } from "../../sensing/sensor";
import { TUNING } from "../../sensing/tuning";
import type { Rig } from "../rig";
import type { Bank } from "./bank";
import type { Hypothesis } from "./hypothesis";
import type { Sides } from "./sides";
import { seed } from "./startup";

export const HEADINGS = [0, 1, 2, 3].map((quarter) => (quarter * Math.PI) / 2);
const ITERATIONS = 15;
/** A first guess is far off, so the loss starts this many times more tolerant. */
const FIRST_TOLERANCE = 8;
/** Of a body that stands on the ground, m. */
export const STANDING = { height: 0.3, sigma: 0.2 };
/** Anchors this high leave room under them, and a depth this great is no noise, m. */
const LEAST_ANCHOR_HEIGHT = 0.8;
const UNDERGROUND = 0.7;
/** The log of the odds that a start below the anchors is on the ground. */
const GROUND_LEAD = 3;

export interface StartBelief {
  side?: "above" | "below";
  up: Vector3;
  isInFlight?: boolean;
}

export function sweep(bank: Bank, rig: Rig, sides: Sides, opening: Opening, belief: StartBelief): void {
  const { plane } = opening;
  sides.pivot = opening.pivot;
  sides.usual = belief.side && plane.isFlat ? (belief.side === "above" ? 1 : -1) : 0;
  sides.leadOfAbove = sides.usual * TUNING.decisiveLead;
  for (const side of [1, -1]) {
    for (const yaw of HEADINGS) {
      const guess = bank.borrow();
      guess.belief = bank.belief;
      seed(guess, rig, opening, { side, yaw, up: belief.up });
      refine(bank, rig, guess);
    }
  }
  for (const guess of bank.alive) {
    if (sides.usual * sides.height(guess.window, 0, plane) < 0) guess.handicap += TUNING.decisiveLead;
  }
  bank.alive.sort((a, b) => a.score - b.score);
  bank.rank();
  if (sides.usual < 0 && !belief.isInFlight && rig.settings.learn.rangeBias) considerGround(bank, plane);
  if (!rig.settings.hypotheses) bank.keepOnly((_, rank) => rank === 0);
}

function refine(bank: Bank, rig: Rig, guess: Hypothesis): void {
  for (const locator of rig.locators) locator.setTolerance(FIRST_TOLERANCE);
  const isFound = guess.solve(ITERATIONS);
  if (isFound && bank.looksUncalibrated(guess)) {
    const biased = bank.fork(guess, TUNING.decisiveLead);
    bank.freeBias(biased);
    refine(bank, rig, biased);
  }
  for (const locator of rig.locators) locator.setTolerance(1);
  if (isFound) bank.enter(guess, ITERATIONS);
  else bank.release(guess);
}

/**
 * Near the anchors' plane a few centimetres of bias look like a metre of height, and at rest nothing tells them apart.
 * But z = 0 is usually the ground that the anchors stand on, and a start below them is usually on it.
 */
function considerGround(bank: Bank, plane: Plane): void {
  if (plane.centre[2] < LEAST_ANCHOR_HEIGHT || plane.normal[2] < 0.95) return;
  for (const guess of bank.alive.filter(({ handicap }) => handicap === 0)) {
    const height = guess.window.position(0)[2];
    const isUnderground = height < -UNDERGROUND;
    if (!isUnderground && (height - STANDING.height) ** 2 > 9 * guess.positionVarianceAlong([0, 0, 1])) continue;
    const grounded = bank.fork(guess, -GROUND_LEAD);
    grounded.startedOnGround = true;
    grounded.window.prior.believe([["position", 2, 1]], STANDING.height, STANDING.sigma ** -2);
    if (isUnderground) bank.freeBias(grounded);
    bank.enter(grounded, ITERATIONS);
  }
  bank.alive.sort((a, b) => a.score - b.score);
  bank.rank();
}
