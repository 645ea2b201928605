// Whether the angles are in radians, and count in the right directions.
import { conjugate, rotate } from "../../../geometry/quaternion";
import { median } from "../../../geometry/statistics";
import { subtract } from "../../../geometry/vector";
import type { Compared } from "../../tools/contract";
import type { Finding } from "../../tools/finding";
import type { PlacedSettings } from "../places";
import type { AngleSample } from "./types";

const LEAST_SAMPLES = 20;
/** Negated, they must miss by this factor less, and as given by more than this, rad. */
const [GAIN, LOOSE_RADIANS] = [2.5, 0.2];

const fault = (kind: Finding["kind"], text: string): Finding[] => [
  { level: "fault", kind, message: `angles: ${text}`, about: { sensors: ["angles"] } },
];

export function compareAngles(
  pairs: readonly Compared<AngleSample>[],
  _: unknown,
  { anchors, antennas }: PlacedSettings,
): Finding[] {
  const typical = median(
    pairs.map(({ sample: { azimuth, elevation = 0 } }) => Math.max(Math.abs(azimuth), Math.abs(elevation))),
  );
  if (typical > 2 * Math.PI)
    return fault(
      "unit",
      `they are typically ${typical.toFixed(0)} rad. They are likely in degrees: set angles.angleUnit: deg`,
    );
  const seen = pairs.flatMap(({ sample, state }) => {
    const { anchor, antenna = Object.keys(antennas)[0] } = sample;
    if (!state || !Object.hasOwn(anchors, anchor) || !Object.hasOwn(antennas, antenna)) return [];
    const inBody = rotate(conjugate(state.orientation), subtract(anchors[anchor], state.position));
    const [x, y, z] = subtract(inBody, antennas[antenna]);
    return { sample, azimuth: Math.atan2(y, x), elevation: Math.atan2(z, Math.hypot(x, y)) };
  });
  const SENSES = { azimuth: "left of the body's x", elevation: "up from the body's xy plane" };
  return (["azimuth", "elevation"] as const).flatMap((angle) => {
    const missOf = (sign: number): number =>
      median(seen.map((one) => Math.acos(Math.cos(one[angle] - sign * (one.sample[angle] ?? NaN)))));
    const isNegated = seen.length >= LEAST_SAMPLES && missOf(1) > Math.max(LOOSE_RADIANS, GAIN * missOf(-1));
    return isNegated ? fault("sign", `the ${angle}s fit only when negated. Give them ${SENSES[angle]}`) : [];
  });
}
