// Rivals made from the leader: its mirror image, and its other headings.
import { angleBetween, fromYaw, multiply } from "../../geometry/quaternion";
import { TUNING } from "../tuning";
import { type Bank, SAME_ATTITUDE } from "./bank";
import type { Hypothesis } from "./hypothesis";
import type { Sides } from "./sides";
import { HEADINGS } from "./sweep";
import { mirror, turnHeading } from "./symmetries";

const ITERATIONS = 6;

/** Adds the mirror image, unless a rival is on that side already. */
export function challengeSide(bank: Bank, sides: Sides): void {
  const [leader] = bank.alive;
  const { plane, pivot } = sides;
  if (!plane || bank.alive.some((rival) => sides.areOpposite(leader, rival))) return;
  const surprise = (2 * sides.height(leader.window, 0) ** 2) / leader.positionVarianceAlong(plane.normal);
  challenge(bank, surprise, (rival) => mirror(rival.window, plane, pivot));
}

/** Adds the leader turned by one to three quarters, unless a rival has that heading already. */
export function challengeHeading(bank: Bank, sides: Sides, quarters: number): void {
  const [leader] = bank.alive;
  const yaw = HEADINGS[quarters];
  const last = leader.window.count - 1;
  const wanted = multiply(fromYaw(yaw), leader.window.orientation(last));
  if (bank.alive.some(({ window }) => angleBetween(window.orientation(last), wanted) < 1.5 * SAME_ATTITUDE)) return;
  const surprise = Math.min(yaw, 2 * Math.PI - yaw) ** 2 / (2 * leader.headingVariance);
  challenge(bank, surprise, (rival) => turnHeading(rival.window, yaw, sides.pivot));
}

/** A rival starts as far behind as the leader finds it unlikely, but no further than one that is sure and wrong can lose. */
function challenge(bank: Bank, surprise: number, change: (rival: Hypothesis) => void): void {
  if (!bank.hasRoom) return;
  const rival = bank.fork(bank.alive[0], Math.min(surprise, TUNING.decisiveLead));
  change(rival);
  bank.enter(rival, ITERATIONS);
}
