// Where the posterior may have a second peak: across a mirror's plane, at other headings, and after an outage.
import { TUNING } from "../../config/tuning";
import { angleBetween, fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, dot, subtract, type Vector3 } from "../../geometry/vector";
import type { State, StatePart } from "../../graph/state";
import type { Window } from "../../graph/window";
import type { Hypothesis } from "./hypothesis";
import { CONTENDING_LEAD, type Mixture } from "./mixture";
import type { Sides } from "./sides";

const ITERATIONS = 8;

const hasRivalAcross = (mixture: Mixture, leader: Hypothesis, sides: Sides): boolean =>
  mixture.alive.some(
    ({ window, score }) => sides.areOpposite(leader.window, window) && score - leader.score < CONTENDING_LEAD,
  );

/**
 * A path that comes near the plane may have crossed it or turned back. The other reading keeps the leader's prior, so
 * the window's own evidence decides between them.
 */
export function tryCrossing(mixture: Mixture, sides: Sides): void {
  const { leader } = mixture;
  if (!leader || !sides.plane || hasRivalAcross(mixture, leader, sides)) return;
  const { window } = leader;
  window.catchUp(0);
  const heights = Array.from({ length: window.count }, (_, index) => Math.abs(sides.height(window, index)));
  const nearest = heights.indexOf(Math.min(...heights));
  if (heights[nearest] > (TUNING.gate / 2) * Math.sqrt(window.covariance.varianceAlong("position", sides.plane.normal)))
    return;
  mixture.add((rival) => {
    rival.copyFrom(leader);
    rival.window.editPrior();
    for (let index = nearest; index < window.count; index++)
      rival.window.setState(index, sides.mirrored(window.state(index)));
    return rival.solve(ITERATIONS) && sides.areOpposite(window, rival.window);
  });
}

/**
 * With nothing but distances, the path may have crossed unseen, and its whole mirror image fits as well. They measure
 * the square of the height, so the plane is fewer sigmas away than it looks.
 */
export function tryMirror(mixture: Mixture, sides: Sides): void {
  const { leader } = mixture;
  const { plane } = sides;
  if (!leader || !plane || hasRivalAcross(mixture, leader, sides)) return;
  const { window } = leader;
  const squares = (part: "position" | "velocity", along: number): number =>
    along ** 2 / window.covariance.varianceAlong(part, plane.normal);
  const climb = dot(window.velocity(window.last), plane.normal);
  const surprise =
    (squares("position", sides.height(window) / 2) + squares("velocity", 2 * climb)) / (2 * TUNING.tempering);
  if (surprise > CONTENDING_LEAD) return;
  mixture.add((rival) => {
    rival.copyFrom(leader);
    rival.logOddsAgainst += surprise;
    transform(
      rival.window,
      (state) => sides.mirrored(state),
      ["position", "velocity"],
      (error) => plane.reflectVector(error),
    );
    return rival.solve(ITERATIONS) && sides.areOpposite(window, rival.window);
  });
}

/**
 * Adds the leader, turned about the vertical with its prior, unless a rival faces that way already. It starts as far
 * behind as the turn looks unlikely, but never so far that a leader which is sure and wrong cannot lose.
 */
export function tryHeading(mixture: Mixture, { pivot }: Sides, yaw: number): void {
  const { leader } = mixture;
  if (!leader) return;
  const turn = fromYaw(yaw);
  const turned = ({ position, orientation: before, velocity }: State): State => {
    const orientation = multiply(turn, before);
    return {
      position: add(position, subtract(rotate(before, pivot), rotate(orientation, pivot))),
      orientation,
      velocity,
    };
  };
  const { orientation } = turned(leader.window.state(leader.window.last));
  if (mixture.windows.some((window) => angleBetween(window.orientation(window.last), orientation) < Math.PI / 4))
    return;
  const surprise = Math.min(yaw, 2 * Math.PI - yaw) ** 2 / (2 * leader.window.covariance.varianceOf("attitude", 2));
  mixture.add((rival) => {
    rival.copyFrom(leader);
    rival.logOddsAgainst += Math.min(surprise, TUNING.decisiveLead);
    transform(rival.window, turned, ["position", "velocity", "attitude"], (error) => rotate(turn, error));
    return rival.solve(ITERATIONS);
  });
}

/**
 * After an outage the prediction may be metres off, and a solve from there can settle where only some readings fit.
 * So the leader's path is also solved from each place that they give, under the same prior.
 */
export function tryPlaces(mixture: Mixture, leader: Hypothesis, places: readonly Vector3[], pivot: Vector3): void {
  const { window } = leader;
  window.catchUp(0);
  const here = add(window.position(window.last), rotate(window.orientation(window.last), pivot));
  for (const place of places) {
    mixture.add((rival) => {
      rival.copyFrom(leader);
      rival.window.editPrior();
      for (let index = 0; index < window.count; index++)
        rival.window.setState(index, {
          ...window.state(index),
          position: add(window.position(index), subtract(place, here)),
        });
      return rival.solve(ITERATIONS);
    });
  }
}

/** Moves every state and the prior's centre, and carries the prior's errors of these parts along. */
function transform(
  window: Window,
  move: (state: State) => State,
  parts: StatePart[],
  carry: (error: Vector3) => Vector3,
): void {
  const prior = window.editPrior();
  prior.centre = move(prior.centre);
  for (const part of parts) prior.turn(part, carry);
  for (let index = 0; index < window.count; index++) window.setState(index, move(window.state(index)));
}
