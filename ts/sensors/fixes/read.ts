// Fixes from a table or a message.
import { InputError } from "../../errors";
import { getterOf, isList, numberOf, resolvePath } from "../../formats/ros/paths";
import { poseExtractor } from "../../formats/ros/poses";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import { converted, RowBuffer, type SampleStream } from "../../formats/stream";
import { type Column, named } from "../../formats/table/columns";
import {
  findPoseColumns,
  normalizeQuaternion,
  ORIENTATION_NAMES,
  POSE_CADENCE,
  POSE_HEADER,
  type PoseOptions,
  POSITION_NAMES,
} from "../../formats/table/poses";
import { type Field, namesOf, openTable, type Table } from "../../formats/table/table";
import { TIME_NAMES } from "../../formats/table/time";
import { LENGTH_UNITS } from "../../formats/units";
import type { Quaternion } from "../../geometry/quaternion";
import { rowOf, rowWidth } from "../tools/rows";
import { fixes } from "./kind";

type Options = PoseOptions & { fields?: { sigma?: Field | Field[] }; positionOnly?: boolean };

const HEADER = "time,x,y,z";
const SIGMA = "sigma|sd|std|stddev|stdev";
const SIGMA_NAME = named(`(pos|position)?(${SIGMA})`);
const AXIS_SIGMA_NAMES = [..."xyz"].map((axis) => named(`(pos|position)?((${SIGMA})p?${axis}|${axis}(${SIGMA}))`));

/** What has no attitude to give leaves zeros, or exactly the identity, which no measurement is. */
function orientationOf([w, x, y, z]: Float64Array, { positionOnly }: Options): Quaternion | undefined {
  return positionOnly || (x === 0 && y === 0 && z === 0) ? undefined : { w, x, y, z };
}

/** None, one, or one for each axis. */
function sigmaColumns(table: Table, given: Field | Field[] | undefined): Column[] {
  if (given !== undefined) return [given].flat().map((field) => table.given("sigma", field));
  const each = AXIS_SIGMA_NAMES.flatMap((name) => table.find("sigma", undefined, [name]) ?? []);
  if (each.length === 3) return each;
  if (each.length > 0) throw table.missing("sigma", `${HEADER},sigma`, `${HEADER},sigma_x,sigma_y,sigma_z`);
  return [table.find("sigma", undefined, [SIGMA_NAME]) ?? []].flat();
}

export async function openFixTable(source: ByteSource, options: Options): Promise<SampleStream> {
  const { time, position = [], orientation = {}, sigma } = options.fields ?? {};
  const given = namesOf([time, ...position, ...Object.values<Field>(orientation), sigma].flat());
  const names = [...TIME_NAMES, ...POSITION_NAMES, ...ORIENTATION_NAMES, ...given];
  const table = await openTable(source, names, options, "poses");
  const pose = findPoseColumns(table, { ...options, positionSuffices: true });
  if (!pose[2]) throw table.missing("position", HEADER, POSE_HEADER);
  const turn = [3, 4, 5, 6].map((slot) => (options.positionOnly ? undefined : pose[slot]));
  const sigmas = sigmaColumns(table, sigma);
  const factorOf = (column?: Column): number => table.factor(column, LENGTH_UNITS, "unit", options.unit);
  const factors = pose.slice(0, 3).map(factorOf);
  const sigmaFactors = sigmas.map((column) => (column.unit ? factorOf(column) : factors[0]));
  const raw = table.select({
    time: { field: time, cadence: POSE_CADENCE },
    numbers: [...pose.slice(0, 3), ...turn, ...sigmas],
  });
  return converted(raw, rowWidth(fixes), (rows, at) => {
    const fault = normalizeQuaternion(rows, at + 4, true);
    if (fault) {
      const place = `${source.name}:${rows[at + raw.width - 1]}`;
      throw new InputError(`${place}: ${fault}. Delete the row, or check the columns against "${POSE_HEADER}"`);
    }
    // A sigma of zero stands for the configured one.
    const own = sigmaFactors.map((factor, axis) => factor * rows[at + 8 + axis] || 0);
    return rowOf(fixes, {
      time: rows[at],
      position: factors.map((factor, axis) => factor * rows[at + 1 + axis]),
      orientation: orientationOf(rows.subarray(at + 4, at + 8), options),
      sigma: own.length > 1 ? own : own[0],
    });
  });
}

/** In metres. A negative variance marks an axis that is not measured, as a huge one does. */
function covarianceOf(given: unknown, metres: number): number[] | undefined {
  if (!isList(given)) return undefined;
  const side = Math.sqrt(given.length);
  const factorOf = (axis: number): number => (axis < 3 ? metres : 1);
  return Array.from(given, (value, index) => {
    const [row, column] = [Math.floor(index / side), index % side];
    if (row === column && numberOf(value) < 0) return Infinity;
    return factorOf(row) * factorOf(column) * numberOf(value);
  });
}

export function fixMessages(options: Options): MessageReader {
  const { key, fields = {}, unit = "m" } = options;
  const [rows, poses, metres] = [new RowBuffer(), new RowBuffer(), LENGTH_UNITS[unit]];
  const prepare: MessageReader["prepare"] = (paths, { name }) => {
    const extract = poseExtractor(paths, { ...options, positionSuffices: true }, poses, name);
    const sigmas = [fields.sigma ?? []]
      .flat()
      .map((field) => getterOf(resolvePath(paths, field, `${key}.fields.sigma`)));
    const covariance = getterOf("pose.covariance");
    return (message, timeAt) => {
      extract(message, timeAt);
      const pose = poses.take();
      const own = sigmas.map((get) => metres * numberOf(get(message)) || 0);
      const sample = {
        time: pose[0],
        position: pose.subarray(1, 4),
        orientation: orientationOf(pose.subarray(4, 8), options),
        sigma: own.length > 1 ? own : own[0],
        covariance: own.length > 0 ? undefined : covarianceOf(covariance(message), metres),
      };
      rows.append(rowOf(fixes, sample));
    };
  };
  return { width: rowWidth(fixes), rows, prepare };
}
