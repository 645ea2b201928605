// An error that changes with the pose, as reflections and a map's errors do: a Gauss-Markov process along the path.
import { TUNING } from "../config/tuning";
import type { Window } from "../graph/window";

/** How far a slow error decays over the interval that ends at a node. `reach` is a factor on how far it usually reaches. */
export function slowErrorDecay(window: Window, index: number, reach = 1): number {
  const { travel, turn } = window.motionTo(index);
  const metres = (window.isStill(index) ? 0 : travel) + TUNING.slowErrorSpeed * window.problem.stepSeconds;
  return Math.min(2, (metres / TUNING.slowErrorReach + turn) / reach);
}
