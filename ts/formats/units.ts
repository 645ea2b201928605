export const STANDARD_GRAVITY = 9.80665;
/** In metres. No key takes them, but a check looks for them. */
export const [FOOT, INCH] = [0.3048, 0.0254];

/** The power of ten that divides a stamp to give seconds. */
export const TIME_SHIFTS = { s: 0, ms: 3, us: 6, ns: 9 };
// Factors to SI.
export const LENGTH_UNITS = { m: 1, cm: 0.01, mm: 0.001 };
export const GYRO_UNITS = { "rad/s": 1, "deg/s": Math.PI / 180 };
export const ACCEL_UNITS = { "m/s2": 1, g: STANDARD_GRAVITY };

export const PRESSURE_UNITS = { Pa: 1, hPa: 100, kPa: 1000 };
export const ANGLE_UNITS = { rad: 1, deg: Math.PI / 180 };
export const SPEED_UNITS = { "m/s": 1, "cm/s": 0.01, "mm/s": 0.001, "km/h": 1 / 3.6 };

export type TimeUnit = keyof typeof TIME_SHIFTS;
export type LengthUnit = keyof typeof LENGTH_UNITS;
export type GyroUnit = keyof typeof GYRO_UNITS;
export type AccelUnit = keyof typeof ACCEL_UNITS;

const SPELLINGS: [unit: string, spelling: RegExp][] = [
  ["s", /^(s|secs?|seconds?)$/],
  ["ms", /^(ms|msecs?|millis|millisec(ond)?s?)$/],
  ["us", /^(us|usecs?|micros|microsec(ond)?s?)$/],
  ["ns", /^(ns|nsecs?|nanos|nanosec(ond)?s?)$/],
  ["m", /^(m|met(er|re)s?)$/],
  ["cm", /^(cm|centimet(er|re)s?)$/],
  ["mm", /^(mm|millimet(er|re)s?)$/],
  ["rad/s", /^rad(ians?)?(per|p)?(s|sec|second)1?$/],
  ["deg/s", /^(deg(rees?)?(per|p)?(s|sec|second)1?|dps)$/],
  ["m/s2", /^m(per|p)?(s2|ss|sec2)$/],
  ["g", /^g$/],
  ["Pa", /^(pa|pascals?)$/],
  ["hPa", /^(hpa|mb|mbar|millibars?|hectopascals?)$/],
  ["kPa", /^kpa$/],
  ["rad", /^rad(ians?)?$/],
  ["deg", /^deg(rees?)?$/],
  ["km/h", /^(kmp?h|kph)$/],
  // Known so that they are refused, where an unknown suffix would pass as part of a name.
  ["ft", /^(ft|feet)$/],
  ["mg", /^mg$/],
];

/** The unit that `text` spells, such as "m/s2" for "m s^-2". */
export function unitNamed(text: string): string | undefined {
  // Without its slash, a speed would be a time.
  const speed = /^\s*([cm]?m)\s*(\/\s*s(ec)?|ps|\s+s\^?-1)\s*$/i.exec(text);
  if (speed) return `${speed[1].toLowerCase()}/s`;
  const plain = text
    .normalize("NFKC")
    .toLowerCase()
    // A spreadsheet's ², µ and ° may not have been UTF-8. Where such a sign stands tells which it was.
    .replace(/(?<=s|sec)\ufffd/g, "2")
    .replace(/μ|\ufffd(?=(s|secs?|seconds?|m|g)\s*$)/g, "u")
    .replace(/[°º]|\ufffd+/g, "deg")
    .replace(/[^a-z0-9]/g, "");
  return SPELLINGS.find(([, spelling]) => spelling.test(plain))?.[0];
}

/** The unit in which `value` comes nearest, as a ratio, to what is expected in SI. */
export function likeliestUnit(units: Record<string, number>, value: number, expected: number): string {
  const oddness = (unit: string): number => Math.abs(Math.log((units[unit] * value) / expected));
  return Object.keys(units).reduce((best, unit) => (oddness(unit) < oddness(best) ? unit : best));
}
