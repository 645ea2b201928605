// Whether the fixes move as a body can, and lie as near the estimate as their sigma says.
import { compose, mountPose } from "../../geometry/pose";
import { angleBetween, normalize } from "../../geometry/quaternion";
import { indexAt, median } from "../../geometry/statistics";
import { add, distance, scale, subtract } from "../../geometry/vector";
import type { PlacedSettings } from "../radio/places";
import type { Compared } from "../tools/contract";
import type { Finding } from "../tools/finding";
import type { FixSample } from "./types";

export const WRONG_PLACE_CURE = "Look there for a wrong tag, or a part of the map that is like another";

/** No vehicle keeps up this acceleration, m/s², beyond what this many sigmas of noise explain over a second. */
const [ABSURD_ACCELERATION, NOISE_SIGMAS] = [15, 8];
/** A swerve this many times the absurd one is that of millimetres. */
const MILLIMETRES = 10;
/** A sound fix is typically 1.2 sigmas from the truth, seen from above. */
const LOOSE_SIGMAS = 5;
const [LOOSE_METRES, LOOSE_RADIANS] = [0.3, 0.35];
const LEAST_FIXES = 10;

function sigmaOf({ sigma = 0, covariance }: FixSample): number {
  return covariance ? Math.sqrt(covariance[0]) : typeof sigma === "number" ? sigma : sigma[0];
}

/** Whether its own covariance allows the attitude to be far off about some axis. */
const isVague = (covariance: ArrayLike<number> = []): boolean =>
  [21, 28, 35].some((index) => covariance[index] > (LOOSE_RADIANS / 2) ** 2);

/** The typical second difference over about a second, m/s². */
function accelerationOf(fixes: FixSample[]): number {
  const values = fixes.flatMap((middle, index) => {
    const before = indexAt(fixes, middle.time - 0.95);
    const [a, b] = [fixes[before], fixes[2 * index - before]];
    if (!a || !b) return [];
    const [early, late] = [middle.time - a.time, b.time - middle.time];
    const between = add(scale(a.position, late / (early + late)), scale(b.position, early / (early + late)));
    return (2 * distance(between, middle.position)) / (early * late);
  });
  return values.length >= LEAST_FIXES ? median(values) : NaN;
}

export function compareFixes(
  pairs: readonly Compared<FixSample>[],
  { key, name }: { key: string; name: string },
  config: PlacedSettings,
): Finding[] {
  const finding = (level: Finding["level"], kind: Finding["kind"], text: string): Finding[] => [
    { level, kind, message: `${key}: ${text}`, about: { sensors: [key] } },
  ];
  const settings = config.fixes[name];
  const fixes = pairs.map(({ sample }) => sample);
  const sigma = Math.max(...[settings.sigma].flat(), median(fixes.map(sigmaOf)) || 0);
  const acceleration = accelerationOf(fixes);
  const excess = acceleration / (ABSURD_ACCELERATION + NOISE_SIGMAS * sigma);
  if (excess > 1) {
    const unit = excess > MILLIMETRES ? "mm" : "cm";
    const seen = `they typically swerve at ${Number(acceleration.toPrecision(2))} m/s²`;
    return finding(
      "fault",
      "unit",
      `${seen}. They are likely in ${unit}: set ${key}.unit: ${unit}, or else raise ${key}.sigma`,
    );
  }
  const placed = pairs.flatMap(({ sample, state }) =>
    state ? { sample, expected: compose(state, mountPose(settings.mount)) } : [],
  );
  const turns = placed.flatMap(({ sample: { orientation, covariance }, expected }) =>
    orientation && !isVague(covariance) ? angleBetween(normalize(orientation), expected.orientation) : [],
  );
  if (turns.length >= LEAST_FIXES && median(turns) > LOOSE_RADIANS) {
    const seen = `their attitudes are typically ${((median(turns) * 180) / Math.PI).toFixed(0)}° from the estimate's`;
    return finding(
      "fault",
      "mount",
      `${seen}. Check ${key}.mount and ${key}.quaternionOrder, or set ${key}.positionOnly: true`,
    );
  }
  // A fix may have no height.
  const miss = median(
    placed.map(({ sample, expected }) => Math.hypot(...subtract(sample.position, expected.position).slice(0, 2))),
  );
  if (placed.length < LEAST_FIXES || !(miss > Math.max(LOOSE_METRES, LOOSE_SIGMAS * sigma))) return [];
  const seen = `they typically lie ${miss.toFixed(1)} m from the estimate, far more than their sigma`;
  return finding(
    "warning",
    "fit",
    `${seen}. Check that their frame is the world's, right-handed with z up, then ${key}.mount, ${key}.timeOffset and ${key}.sigma`,
  );
}
