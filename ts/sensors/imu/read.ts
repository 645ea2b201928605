// The IMU's samples from a table or a message.
import { InputError } from "../../errors";
import { gettersOf, numberOf } from "../../formats/ros/paths";
import { hasAll, xyz } from "../../formats/ros/shapes";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import { converted, rescaled, RowBuffer, type Stream } from "../../formats/stream";
import { numberIn } from "../../formats/table/cells";
import { type Column, matches, named } from "../../formats/table/columns";
import { type Field, namesOf, openTable, type Table, type TableOptions } from "../../formats/table/table";
import { TIME_NAMES } from "../../formats/table/time";
import { ACCEL_UNITS, type AccelUnit, GYRO_UNITS, type GyroUnit } from "../../formats/units";

export interface ImuOptions extends TableOptions {
  fields?: { time?: Field; gyro?: Field[]; accel?: Field[] };
  gyroUnit?: GyroUnit;
  accelUnit?: AccelUnit;
}

const axes = (prefixes: string): RegExp[] =>
  [..."xyz"].map((axis, index) => named(`(imu)?((${prefixes})(${axis}|${index})|${axis}(${prefixes}))`));
const NAMES = {
  gyro: axes("g|w|as|gyr|gyro|gyros|gyroscope|gyrorad|omega|wrss|angularvelocity|angvel|angularrate|rate"),
  accel: axes("a|acc|accel|acceleration|accelerometer|accelerometerms2|arss|linearacceleration|linacc|linaccel"),
};
const GRAVITY_NAMES = axes("grav|gravity|gravityvector");
export const IMU_WIDTH = 7;
const PATHS = { gyro: xyz("angular_velocity"), accel: xyz("linear_acceleration") };
const HEADER = "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z";

const BARE_AXES = [..."xyz"].map((axis) => named(`(vector)?${axis}(axis)?`));
const HALVES = ["gyro", "accel"] as const;
type Half = (typeof HALVES)[number];

/** Whether a part holds gravity alone: as the flight file maps it, or by the last name of its file or its topic. */
export const holdsGravity = (name: string, part?: string): boolean =>
  part ? part === "gravity" : /^(?!.*(acc|gyr|imu|linear)).*grav/i.test(name.replace(/.*[\\/]/, ""));

/** An acceleration of this mean size has had gravity of that size taken out. */
export const lacksGravity = (force: number, gravity: number): boolean => force < gravity / 2;

/** By the last such word in the name of a file or a topic. Gravity is read as an acceleration. */
function halfNamed(name: string): Half | undefined {
  if (holdsGravity(name)) return "accel";
  const last = (pattern: RegExp): number => [...name.matchAll(pattern)].at(-1)?.index ?? -1;
  const [gyro, accel] = [last(/gyr|angular/gi), last(/acc/gi)];
  return gyro === accel ? undefined : gyro > accel ? "gyro" : "accel";
}

/** What a table that is one of several holds, if not both halves. */
function halfIn(table: Table, { part, key, fields = {} }: ImuOptions): Half | undefined {
  if (part === "gravity") return "accel";
  if (part === undefined || part) return HALVES.find((half) => half === part);
  const has = (half: Half): boolean => table.hasAny(fields[half] ? namesOf(fields[half]) : NAMES[half]);
  const [gyro, accel] = HALVES.map(has);
  if (gyro !== accel) return gyro ? "gyro" : "accel";
  const isShared = fields.gyro !== undefined && String(fields.gyro) === String(fields.accel);
  if (!isShared && (gyro || (!table.hasHeader && table.columns.length >= IMU_WIDTH))) return undefined;
  const half = halfNamed(table.name.replace(/.*[\\/]/, ""));
  if (half) return half;
  throw new InputError(
    `${table.name}: could hold the gyro or the accelerometer. Say which in ${key}.file, as in { a.csv: gyro, b.csv: accel }`,
  );
}

/** The mean size of a vector in the first rows. */
function meanSize(table: Table, columns: (Column | undefined)[], factors: number[]): number {
  const [x, y, z] = columns.map((column, axis) =>
    (column ? table.cellsIn(column) : []).map((cell) => factors[axis] * (numberIn(cell.replace(",", "."), ".") || 0)),
  );
  return x.reduce((sum, _, row) => sum + Math.hypot(x[row], y[row], z[row]), 0) / x.length;
}

export async function openImuTable(source: ByteSource, options: ImuOptions = {}): Promise<Stream> {
  const { fields = {} } = options;
  const names = [...TIME_NAMES, ...NAMES.gyro, ...NAMES.accel, ...namesOf(Object.values(fields).flat())];
  const table = await openTable(
    source,
    options.part === undefined ? names : [...names, ...BARE_AXES, ...GRAVITY_NAMES],
    options,
  );
  const half = halfIn(table, options);
  const isGravity = options.part !== undefined && holdsGravity(source.name, options.part);
  // With no header, seven columns are in EuRoC's order.
  const inOrder = !table.hasHeader && table.columns.length === IMU_WIDTH;
  const triple = (setting: "gyro" | "accel", first: number) =>
    NAMES[setting].map((name, axis) => {
      if (half && half !== setting) return undefined;
      const place = inOrder ? first + axis : half && !table.hasHeader ? 2 + axis : undefined;
      const isOwn = !isGravity || table.hasAny(namesOf(fields.accel ?? []));
      const names = half ? [...(isGravity ? [GRAVITY_NAMES[axis]] : []), name, BARE_AXES[axis]] : [name];
      const column = table.find(
        setting,
        (isOwn || !table.hasHeader ? fields[setting]?.[axis] : undefined) ?? place,
        names,
      );
      if (!column) throw table.missing(setting, HEADER);
      return column;
    });
  const [gyro, accel] = [triple("gyro", 2), triple("accel", 5)];
  const factors = [
    1,
    ...gyro.map((column) => table.factor(column, GYRO_UNITS, "gyroUnit", options.gyroUnit)),
    ...accel.map((column) => table.factor(column, ACCEL_UNITS, "accelUnit", options.accelUnit)),
  ];
  const time = { field: fields.time, cadence: [2e-4, 0.19] as const };
  const gravity = isGravity
    ? []
    : GRAVITY_NAMES.flatMap((name) => table.columns.find((column) => matches(column, name)) ?? []);
  const scales = gravity.map(({ unit }, axis) =>
    unit === "g" || unit === "m/s2" ? ACCEL_UNITS[unit] : factors[4 + axis],
  );
  const isApart =
    gravity.length === 3 && lacksGravity(meanSize(table, accel, factors.slice(4)), meanSize(table, gravity, scales));
  if (!isApart) return rescaled(table.select({ time, numbers: [...gyro, ...accel] }), factors);
  return converted(table.select({ time, numbers: [...gyro, ...accel, ...gravity] }), IMU_WIDTH, (rows, at) =>
    factors.map((factor, slot) => factor * rows[at + slot] + (slot < 4 ? 0 : scales[slot - 4] * rows[at + slot + 3])),
  );
}

export const holdsImu = (paths: readonly string[]): boolean => hasAll(paths, [...PATHS.gyro, ...PATHS.accel]);

export function imuMessages({ key, fields = {}, gyroUnit = "rad/s", accelUnit = "m/s2" }: ImuOptions): MessageReader {
  const rows = new RowBuffer();
  const prepare: MessageReader["prepare"] = (paths, topic) => {
    // A Vector3Stamped holds one half, which only its topic's name tells.
    const half = hasAll(paths, xyz("vector")) ? halfNamed(topic.name) : undefined;
    const [gyro, accel] = HALVES.map((part) => {
      if (half) return part === half ? gettersOf(paths, xyz("vector"), part, key) : [0, 0, 0].map(() => () => 0);
      return gettersOf(paths, fields[part] ?? (holdsImu(paths) ? PATHS[part] : undefined), part, key);
    });
    return (message, timeAt) => {
      const at = rows.extend(IMU_WIDTH);
      rows.values[at] = timeAt(0);
      for (let axis = 0; axis < 3; axis++) {
        rows.values[at + 1 + axis] = GYRO_UNITS[gyroUnit] * numberOf(gyro[axis](message));
        rows.values[at + 4 + axis] = ACCEL_UNITS[accelUnit] * numberOf(accel[axis](message));
      }
    };
  };
  return { width: IMU_WIDTH, rows, prepare };
}
