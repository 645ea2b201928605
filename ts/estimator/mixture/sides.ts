// The plane of the anchors that are being heard. The radios can hardly tell one side of it from the other.
import { Plane } from "../../geometry/plane";
import { rotate } from "../../geometry/quaternion";
import { add, centroid, type Vector3 } from "../../geometry/vector";
import type { State } from "../../graph/state";
import type { Window } from "../../graph/window";
import type { Radio, Site } from "../../sensors/radio/site";

/** A radio counts as being heard for this long after the last of its measurements, s. */
const HEARD_SECONDS = 5;

export class Sides {
  /** Undefined where the anchors are not flat. */
  plane: Plane | undefined;
  /** The mean of the antennas that are being heard: the point on the body that has a mirror image. */
  pivot: Vector3 = [0, 0, 0];
  private fitted: Vector3[] = [];

  constructor(private readonly site: Site) {}

  /** Keeps the plane and the pivot in step with the radios. */
  listen(): void {
    const { site } = this;
    const isHeard = ({ usedAt }: Radio): boolean => site.usedAt - usedAt < HEARD_SECONDS;
    const anchors = site.anchors.filter(isHeard).map(({ refined }) => refined);
    const antennas = site.antennas.filter(isHeard).map(({ position }) => position);
    if (antennas.length > 0) this.pivot = centroid(antennas);
    const { fitted } = this;
    if (anchors.length < 3 || (anchors.length === fitted.length && anchors.every((at, i) => at === fitted[i]))) return;
    this.fitted = anchors;
    const plane = new Plane(anchors);
    this.plane = plane.isFlat && !plane.isLine ? plane : undefined;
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
