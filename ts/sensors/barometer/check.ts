// Whether the pressures are those of air, and whether the altitudes change about as much as the body's height does.
import { LENGTH_UNITS, likeliestUnit, PRESSURE_UNITS } from "../../formats/units";
import { median, quantile } from "../../geometry/statistics";
import type { Vector3 } from "../../geometry/vector";
import { type AnySample, partsOf } from "../contract/fields";
import type { Finding } from "../tools/finding";

/** From 5 km up to under the sea's level, Pa. */
const isOfAir = (pascals: number): boolean => pascals > 5e4 && pascals < 1.2e5;
/** A sound one wanders by this much at rest, m. One that changes this many times too much has another unit. */
const [WANDER_METRES, ODD] = [1, 20];

const extentOf = (values: number[]): number => quantile(values, 0.9) - quantile(values, 0.1);
const rounded = (value: number): number => Number(value.toPrecision(4));

function pressureFindings(pressures: number[]): Finding[] {
  const typical = median(pressures);
  const seen = `barometer: the pressure is typically ${rounded(typical)} Pa`;
  const fault = (cure: string): Finding[] => [{ level: "fault", kind: "unit", message: `${seen}. ${cure}` }];
  for (const [unit, factor] of Object.entries(PRESSURE_UNITS).filter(([, factor]) => factor > 1)) {
    if (isOfAir(typical * factor)) return fault(`It is likely in ${unit}: set barometer.pressureUnit: ${unit}`);
    if (isOfAir(typical / factor)) return fault("It is likely in Pa already: set barometer.pressureUnit: Pa");
  }
  return [];
}

/** Its datum may be any, and it may jump, so nothing here is certain. */
function altitudeFindings(altitudes: number[], positions: readonly Vector3[]): Finding[] {
  const warning = (text: string): Finding[] => [
    { level: "warning", kind: "unit", message: `barometer: the altitude ${text}` },
  ];
  const [typical, extent] = [median(altitudes), extentOf(altitudes)];
  const expected = extentOf(positions.map(([, , z]) => z)) + WANDER_METRES;
  if (isOfAir(typical)) {
    const cure =
      "If it is a pressure, name its column in barometer.fields.pressure. If it is in cm or mm, set barometer.unit";
    return warning(`is typically ${rounded(typical)} m. ${cure}`);
  }
  if (!(extent > ODD * expected)) return [];
  const unit = likeliestUnit({ cm: LENGTH_UNITS.cm, mm: LENGTH_UNITS.mm }, extent, expected / 2);
  return warning(
    `changes by ${rounded(extent)} m, far more than the body's height. It is likely in ${unit}: set barometer.unit: ${unit}`,
  );
}

export function examineReadings(samples: readonly AnySample[], _: unknown, positions: readonly Vector3[]): Finding[] {
  const valuesOf = (field: string): number[] => samples.map((sample) => Number(partsOf(sample)[field]));
  return [...pressureFindings(valuesOf("pressure")), ...altitudeFindings(valuesOf("altitude"), positions)];
}
