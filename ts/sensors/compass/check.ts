// Whether a heading turns as the body does.
import { conjugate, log, multiply } from "../../geometry/quaternion";
import { indexAt, median, quantile } from "../../geometry/statistics";
import { partsOf } from "../contract/fields";
import type { Compared } from "../tools/contract";
import type { Finding } from "../tools/finding";

/** Turns are compared over this long, s, where the body's is at least this, rad. */
const [SPAN_SECONDS, LEAST_TURN] = [0.5, 0.1];
const LEAST_TURNS = 10;
/** Degrees change 57 times as much. */
const DEGREES_RATIO = 15;

const finding = (level: Finding["level"], kind: Finding["kind"], text: string): Finding[] => [
  { level, kind, message: `compass: ${text}`, about: { sensors: ["compass"] } },
];

export function compareHeadings(pairs: readonly Compared[]): Finding[] {
  const readings = pairs
    .map(({ sample, state }) => ({ time: sample.time, heading: Number(partsOf(sample).heading), state }))
    .filter(({ heading }) => Number.isFinite(heading));
  const ratios = readings.flatMap((now) => {
    const before = readings[indexAt(readings, now.time - SPAN_SECONDS)];
    if (!before?.state || !now.state || now.time - before.time > 4 * SPAN_SECONDS) return [];
    const [, , turn] = log(multiply(now.state.orientation, conjugate(before.state.orientation)));
    return Math.abs(turn) > LEAST_TURN ? (now.heading - before.heading) / turn : [];
  });
  // Radians that count whole turns are large too, so the size decides only where no turn does.
  const ratio = ratios.length >= LEAST_TURNS ? median(ratios) : NaN;
  const isLarge =
    quantile(
      readings.map(({ heading }) => Math.abs(heading)),
      0.9,
    ) >
    2 * Math.PI + 0.1;
  if (Math.abs(ratio) > DEGREES_RATIO || (isLarge && !(Math.abs(ratio) < DEGREES_RATIO))) {
    const level = Number.isNaN(ratio) ? "warning" : "fault";
    return finding(level, "unit", "its headings are likely in degrees. Set compass.angleUnit: deg");
  }
  if (!(ratio < -0.5)) return [];
  const cure =
    "Give the angle about z from the world's x, anticlockwise from above: where x is east, that is 90° less the bearing";
  return finding("fault", "sign", `its heading turns against the body, as a bearing from north does. ${cure}`);
}
