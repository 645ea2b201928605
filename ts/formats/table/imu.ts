import type { ByteSource } from "../source";
import { IMU_WIDTH, rescaled, type Stream } from "../stream";
import { ACCEL_UNITS, GYRO_UNITS, type AccelUnit, type GyroUnit } from "../units";
import { named } from "./columns";
import { namesOf, openTable, type Field, type TableOptions } from "./table";
import { TIME_NAMES } from "./time";

export interface ImuOptions extends TableOptions {
  fields?: { time?: Field; gyro?: Field[]; accel?: Field[] };
  gyroUnit?: GyroUnit;
  accelUnit?: AccelUnit;
}

const axes = (prefixes: string): RegExp[] =>
  [..."xyz"].map((axis, index) => named(`(imu)?((${prefixes})(${axis}|${index})|${axis}(${prefixes}))`));
const NAMES = {
  gyro: axes("g|w|gyr|gyro|gyros|gyroscope|gyrorad|omega|wrss|angularvelocity|angvel|angularrate|rate"),
  accel: axes("a|acc|accel|acceleration|accelerometer|accelerometerms2|arss|linearacceleration|linacc|linaccel"),
};
const HEADER = "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z";

export async function openImuTable(source: ByteSource, options: ImuOptions = {}): Promise<Stream> {
  const { fields = {} } = options;
  const names = [...TIME_NAMES, ...NAMES.gyro, ...NAMES.accel, ...namesOf(Object.values(fields).flat())];
  const table = await openTable(source, names, options);
  // With no header, seven columns are in EuRoC's order.
  const inOrder = !table.hasHeader && table.columns.length === IMU_WIDTH;
  const triple = (setting: "gyro" | "accel", first: number) =>
    NAMES[setting].map((name, axis) => {
      const column = table.find(setting, fields[setting]?.[axis] ?? (inOrder ? first + axis : undefined), [name]);
      if (!column) throw table.missing(setting, HEADER);
      return column;
    });
  const [gyro, accel] = [triple("gyro", 2), triple("accel", 5)];
  const factors = [
    1,
    ...gyro.map((column) => table.factor(column, GYRO_UNITS, "gyroUnit", options.gyroUnit)),
    ...accel.map((column) => table.factor(column, ACCEL_UNITS, "accelUnit", options.accelUnit)),
  ];
  const raw = table.select({ time: { field: fields.time, cadence: [2e-4, 0.19] }, numbers: [...gyro, ...accel] });
  return rescaled(raw, factors);
}
