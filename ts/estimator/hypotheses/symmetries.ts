// Turns a window, with its prior, into one that the ranges can hardly tell from it.
import type { State } from "../../core/state";
import type { Window } from "../../core/window";
import type { Plane } from "../../geometry/plane";
import { fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, subtract, type Vector3 } from "../../geometry/vector";

function changeStates(window: Window, change: (state: State) => State): void {
  window.prior.centre = change(window.prior.centre);
  for (let index = 0; index < window.count; index++) window.setState(index, change(window.state(index)));
}

/** Reflects the path of the point `pivot` on the body. Attitude keeps its hand, so it stays. */
export function mirrorState({ position, orientation, velocity }: State, plane: Plane, pivot: Vector3): State {
  const arm = rotate(orientation, pivot);
  return {
    position: subtract(plane.reflectPoint(add(position, arm)), arm),
    orientation,
    velocity: plane.reflectVector(velocity),
  };
}

export function mirror(window: Window, plane: Plane, pivot: Vector3): void {
  changeStates(window, (state) => mirrorState(state, plane, pivot));
  for (const part of ["position", "velocity"] as const) window.prior.turn(part, (error) => plane.reflectVector(error));
}

/** Turns every attitude about the vertical through the point `pivot` on the body, whose path stays. */
export function turnHeading(window: Window, yaw: number, pivot: Vector3): void {
  const turn = fromYaw(yaw);
  changeStates(window, ({ position, orientation: before, velocity }) => {
    const orientation = multiply(turn, before);
    return {
      position: add(position, subtract(rotate(before, pivot), rotate(orientation, pivot))),
      orientation,
      velocity,
    };
  });
  for (const part of ["position", "velocity", "attitude"] as const)
    window.prior.turn(part, (error) => rotate(turn, error));
}
