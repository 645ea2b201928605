// The units of wheels, judged by what a robot on the ground can do.
import { LENGTH_UNITS, likeliestUnit } from "../formats/units";
import { quantile } from "../geometry/statistics";
import type { Finding } from "../sensors/tools/finding";
import type { Evidence } from "./evidence";

/** None keeps these up for a twentieth of its time: m/s and rad/s. */
const [ABSURD_SPEED, ABSURD_TURN_RATE] = [50, 10];
const HIGH_SHARE = 0.95;
const USUAL_SPEED = 1;
/** Fewer may be all jumps. */
const LEAST_POSES = 50;

export function wheelFindings({ odometry }: Evidence): Finding[] {
  return [...odometry].flatMap(([name, { speeds, turnRates }]) => {
    if (turnRates.filter(Number.isFinite).length < LEAST_POSES) return [];
    const key = `odometry.${name}`;
    const [speed, turnRate] = [speeds, turnRates].map((values) => quantile(values, HIGH_SHARE));
    const unit = likeliestUnit({ cm: LENGTH_UNITS.cm, mm: LENGTH_UNITS.mm }, speed, USUAL_SPEED);
    const causes = [
      speed > ABSURD_SPEED &&
        `it reaches ${speed.toFixed(0)} m/s. Its speed is likely in ${unit}/s: set ${key}.unit: ${unit}`,
      turnRate > ABSURD_TURN_RATE &&
        `it turns at ${turnRate.toFixed(0)} rad/s. Its angles are likely in degrees: set ${key}.angleUnit: deg`,
    ];
    return causes.flatMap((cause): Finding[] =>
      cause ? [{ level: "fault", kind: "unit", message: `${key}: ${cause}` }] : [],
    );
  });
}
