// Sums a wheel odometry's speed and turn rate into poses.
import { fromYaw } from "../../geometry/quaternion";
import { partsOf } from "../contract/fields";
import { isWithin } from "../contract/tally";
import type { OdometrySample, WheelSample } from "./types";

/** Beyond any wheeled robot: m/s and rad/s. */
const MAX_RATE = 100;

export const isFromWheels = (sample: OdometrySample | WheelSample): sample is WheelSample =>
  partsOf(sample).position === undefined;

export const hasRates = ({ speed, turnRate }: WheelSample): boolean =>
  isWithin(speed, MAX_RATE) && isWithin(turnRate, MAX_RATE);

export class DeadReckoning {
  private last = { time: NaN, speed: 0, turnRate: 0 };
  private x = 0;
  private y = 0;
  private heading = 0;

  /** Along the arc of the mean of two samples. A stamp that does not advance leaves the pose where it was. */
  follow({ time, source, speed, turnRate }: WheelSample): OdometrySample {
    const { last } = this;
    const seconds = time - last.time;
    if (seconds > 0) {
      const halfTurn = (seconds * (turnRate + last.turnRate)) / 4;
      const chord = ((seconds * (speed + last.speed)) / 2) * (halfTurn ? Math.sin(halfTurn) / halfTurn : 1);
      this.x += chord * Math.cos(this.heading + halfTurn);
      this.y += chord * Math.sin(this.heading + halfTurn);
      this.heading += 2 * halfTurn;
    }
    this.last = { time, speed, turnRate };
    return { time, source, position: [this.x, this.y, 0], orientation: fromYaw(this.heading) };
  }
}
