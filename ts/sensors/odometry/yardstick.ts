// Where only odometries measure lengths, nothing shows their common scale, and the prior of smooth motion would shrink the
// path. So the first of them is taken at its word, and the doubt of its scale is only published.
import { TUNING } from "../../config/tuning";
import { scale, subtract, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { SensorContext } from "../contract/sensor";

export function isYardstick({ kinds, settings }: SensorContext, name: string): boolean {
  const isMeasured = kinds.some(
    ({ key, locates, reckons }) => locates || key === "imu" || (reckons && key !== "odometry"),
  );
  return !isMeasured && Object.keys((settings as { odometry?: object }).odometry ?? {})[0] === name;
}

export class Yardstick {
  private start: Vector3 | undefined;

  follow(leader: Window | undefined): void {
    this.start = leader && (this.start ?? leader.position(leader.last));
  }

  errorsAt(position: Vector3): Vector3[] {
    return this.start ? [scale(subtract(position, this.start), TUNING.odometryScaleSigma)] : [];
  }
}
