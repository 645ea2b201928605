// Rivals made from the leader: its mirror image, and its other headings.
import { angleBetween, fromYaw, multiply } from "../../geometry/quaternion";
import { TUNING } from "../../sensing/tuning";
import { type Bank, SAME_ATTITUDE } from "./bank";
import { forgetStandstill } from "./heading";
import type { Hypothesis } from "./hypothesis";
import type { Sides } from "./sides";
import { HEADINGS } from "./sweep";
import { mirror, turnHeading } from "./symmetries";

const ITERATIONS = 6;
/** Attitudes this close fit the same motion about equally well, rad. */
const LIKE_HEADINGS = 0.1;

/** Adds the mirror image, unless a rival is on that side already. */
export function challengeSide(bank: Bank, sides: Sides): void {
  const [leader] = bank.alive;
  const { plane, pivot } = sides;
  if (!plane || bestOfEachSide(bank, sides).length > 1) return;
  const surprise = (2 * sides.height(leader.window, 0) ** 2) / leader.positionVarianceAlong(plane.normal);
  challenge(bank, leader, surprise, (rival) => mirror(rival.window, plane, pivot));
}

/**
 * While the heading is hidden, the side that chanced on the better one would seem, once the body moves, to be the
 * right side. So a lead counts only between like headings, and a mirror that has turned away is made anew.
 */
export function compareSidesAlike(bank: Bank, sides: Sides): void {
  const [leader, opposite] = bestOfEachSide(bank, sides);
  const last = leader.window.count - 1;
  const isAlike =
    opposite && angleBetween(leader.window.orientation(last), opposite.window.orientation(last)) < LIKE_HEADINGS;
  bank.keepOnly((rival) => rival === leader || (isAlike && rival === opposite) || bank.isOnTrial(rival));
  if (!isAlike) return mirrorAtKnownLead(bank, sides, 0);
  const lead = bank.leadOver(opposite) - opposite.sidePenalty + leader.sidePenalty;
  sides.leadOfAbove = Math.sign(sides.height(leader.window, last)) * lead;
}

/** Until now the headings were compared on nothing but noise. Both sides get the same four, and the same iterations. */
export function sweepOnReveal(bank: Bank, sides: Sides): void {
  const [leader] = bank.alive;
  bank.keepOnly((hypothesis) => hypothesis === leader);
  forgetStandstill(leader, bank.rig);
  for (const yaw of HEADINGS) {
    if (yaw !== 0) challenge(bank, leader, 0, (rival) => turnHeading(rival.window, yaw, sides.pivot));
    mirrorAtKnownLead(bank, sides, yaw);
  }
  leader.solve(ITERATIONS);
}

function mirrorAtKnownLead(bank: Bank, sides: Sides, yaw: number): void {
  const [leader] = bank.alive;
  const { plane, pivot, leadOfAbove } = sides;
  if (!plane) return;
  const side = Math.sign(sides.height(leader.window, leader.window.count - 1));
  challenge(bank, leader, side * leadOfAbove, ({ window }) => {
    mirror(window, plane, pivot);
    turnHeading(window, yaw, pivot);
  });
}

/** The best hypothesis on each side of the anchors. */
export function bestOfEachSide(bank: Bank, sides: Sides): Hypothesis[] {
  const { alive } = bank;
  const opposite = alive.find((rival) => !bank.isOnTrial(rival) && sides.areOpposite(alive[0], rival));
  return opposite ? [alive[0], opposite] : [alive[0]];
}

/** Adds `original` turned by one to three quarters, unless a rival on its side has that heading already. */
export function challengeHeading(
  bank: Bank,
  sides: Sides,
  original: Hypothesis,
  quarters: number,
  variance: number,
): void {
  const yaw = HEADINGS[quarters];
  const last = original.window.count - 1;
  const wanted = multiply(fromYaw(yaw), original.window.orientation(last));
  const isNear = (rival: Hypothesis): boolean =>
    angleBetween(rival.window.orientation(last), wanted) < 1.5 * SAME_ATTITUDE;
  if (bank.alive.some((rival) => isNear(rival) && !sides.areOpposite(original, rival))) return;
  const surprise = Math.min(yaw, 2 * Math.PI - yaw) ** 2 / (2 * variance);
  challenge(bank, original, surprise, (rival) => turnHeading(rival.window, yaw, sides.pivot));
}

/** A rival starts as far behind as it looks unlikely, but never so far that one who is sure and wrong cannot lose. */
function challenge(bank: Bank, original: Hypothesis, surprise: number, change: (rival: Hypothesis) => void): void {
  if (!bank.hasRoom) return;
  const rival = bank.fork(original, Math.min(surprise, TUNING.decisiveLead + original.sidePenalty));
  change(rival);
  bank.enter(rival, ITERATIONS);
}
