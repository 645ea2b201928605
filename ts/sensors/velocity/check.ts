// Whether the velocities are of a size with the estimate's, and each along its own axis.
import { SPEED_UNITS } from "../../formats/units";
import { mountPose } from "../../geometry/pose";
import { conjugate, multiply, rotate } from "../../geometry/quaternion";
import { median } from "../../geometry/statistics";
import type { PlacedSettings } from "../radio/places";
import type { Compared } from "../tools/contract";
import type { Finding } from "../tools/finding";
import type { VelocitySample } from "./types";

/** Slower motion drowns in the noise, m/s. */
const LEAST_SPEED = 0.2;
const LEAST_SAMPLES = 20;
/** A scale that is nearer to 1 than this factor may be learned. */
const ABSURD_SCALE = 2;

export function compareVelocities(
  pairs: readonly Compared<VelocitySample>[],
  { key, name }: { key: string; name: string },
  config: PlacedSettings,
): Finding[] {
  const finding = (level: Finding["level"], kind: Finding["kind"], text: string): Finding[] => [
    { level, kind, message: `${key}: ${text}`, about: { sensors: [key] } },
  ];
  const { orientation: bodyFromMount } = mountPose(config.velocity[name].mount);
  const ratios: number[][] = [[], [], []];
  for (const { sample, state } of pairs) {
    const expected = state ? rotate(conjugate(multiply(state.orientation, bodyFromMount)), state.velocity) : [];
    expected.forEach((speed, axis) => {
      const ratio = (sample.velocity[axis] ?? NaN) / speed;
      if (Math.abs(speed) > LEAST_SPEED && Number.isFinite(ratio)) ratios[axis].push(ratio);
    });
  }
  const scales = ratios.map((some) => (some.length >= LEAST_SAMPLES ? median(some) : NaN));
  const size = median(scales.map(Math.abs).filter((scale) => scale > 0));
  if (size > ABSURD_SCALE) {
    const seen = `it reads ${Number(size.toPrecision(2))} times the body's speed`;
    const [unit] = Object.entries(SPEED_UNITS).find(([, factor]) => Math.abs(Math.log(size * factor)) < 0.3) ?? [];
    return unit
      ? finding("fault", "unit", `${seen}. It is likely in ${unit}: set ${key}.unit: ${unit}`)
      : finding("fault", "fit", `${seen}. Give it in m/s`);
  }
  const against = [..."xyz"].filter((_, axis) => scales[axis] < -1 / ABSURD_SCALE);
  if (against.length > 0)
    return finding(
      "fault",
      "sign",
      `it runs against the body along ${against.join(" and ")}. Check ${key}.mount, and that it is the mount's own velocity, not the ground's`,
    );
  const isFlat =
    !config.planar && pairs.length >= LEAST_SAMPLES && pairs.every(({ sample }) => sample.velocity[2] === 0);
  return isFlat
    ? finding(
        "warning",
        "fit",
        `its z is always exactly 0, which is taken as measured. If it is not, name only x and y in ${key}.fields.velocity`,
      )
    : [];
}
