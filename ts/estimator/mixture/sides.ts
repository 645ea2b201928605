// The two sides of a plane that a reference can hardly tell apart.
import type { Plane } from "../../geometry/plane";
import { rotate } from "../../geometry/quaternion";
import { add, type Vector3 } from "../../geometry/vector";
import type { State } from "../../graph/state";
import type { Window } from "../../graph/window";
import type { Reference } from "../../sensors/contract/reference";

export class Sides {
  /** Undefined where the position has no mirror image. */
  plane: Plane | undefined;
  /** The point on the body that has one. */
  pivot: Vector3 = [0, 0, 0];
  need = "";

  constructor(private readonly references: readonly Reference[]) {}

  /** Keeps them in step with what is being measured. */
  listen(): void {
    for (const reference of this.references) Object.assign(this, reference.mirror?.());
  }

  height(window: Window, index = window.last): number {
    return this.plane?.height(add(window.position(index), rotate(window.orientation(index), this.pivot))) ?? 0;
  }

  areOpposite(a: Window, b: Window): boolean {
    return this.height(a) * this.height(b) < 0;
  }

  /** Reflects the pivot's path. Attitude keeps its hand, so it stays. */
  mirrored(state: State): State {
    const { plane } = this;
    if (!plane) return state;
    const { position, orientation, velocity } = state;
    const arm = rotate(orientation, this.pivot);
    const [x, y, z] = plane.reflectPoint(add(position, arm));
    return { position: [x - arm[0], y - arm[1], z - arm[2]], orientation, velocity: plane.reflectVector(velocity) };
  }
}
