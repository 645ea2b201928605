import { InputError } from "../../errors";
import type { ByteSource } from "../source";
import { POSE_WIDTH, rescaled, type Stream } from "../stream";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { affixesOf, withoutAffix } from "./affixes";
import { type Column, matches, named } from "./columns";
import { type Field, namesOf, openTable, type Table, type TableOptions } from "./table";
import { type Cadence, TIME_NAMES } from "./time";

export interface PoseOptions extends TableOptions {
  fields?: { time?: Field; position?: Field[]; orientation?: Record<"w" | "x" | "y" | "z", Field> };
  unit?: LengthUnit;
  /** The order of the four columns in the file, whatever its header says. */
  quaternionOrder?: "wxyz" | "xyzw";
  /** Accept a table with no orientations, or with all-zero ones. */
  positionSuffices?: boolean;
}

export const POSITION_NAMES = [..."xyz"].map((axis, index) =>
  named(`(|p|t|pos|prsr|(pose)*position|(transform)?translation|point)${axis}|position${index}`),
);
const PARTS = ["w", "x", "y", "z"] as const;
export const ORIENTATION_NAMES = PARTS.map((part) =>
  named(`(q|qrs|quat|quaternion|ori|(pose)*orientation|(transform)?rotation|rot)${part}${part === "w" ? "|w" : ""}`),
);
// Not a ROS twist, which is in the body frame.
const VELOCITY_NAMES = [..."xyz"].map((axis) => named(`(v|vel|velocity|vrsr)${axis}`));
export const POSE_CADENCE: Cadence = [1.5e-3, 9];
export const POSE_HEADER = "time,x,y,z,qx,qy,qz,qw";

/** Column numbers by the count of columns, for a table with no header: position, orientation (w first), velocity. */
const EUROC = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
const BARE_LAYOUTS: Record<number, number[] | undefined> = {
  3: [2, 3],
  4: [2, 3, 4],
  8: [2, 3, 4, 8, 5, 6, 7], // TUM
  11: EUROC, // VINS-Fusion's own log
  17: EUROC,
};
/** Wide enough for a quaternion rounded to two digits, and too narrow for most other columns. */
const UNIT_TOLERANCE = 0.05;

/** The columns under a body's name, as in `gt_pos_x` or `x_mocap`, without that name. It is all of them, if x has none. */
function columnsOfBody(table: Table): Column[] {
  const [x, y] = POSITION_NAMES;
  if (table.hasAny([x])) return table.columns;
  const bodies = affixesOf(table.columns, x).filter(({ affix }) =>
    withoutAffix(table.columns, affix).some((column) => matches(column, y)),
  );
  if (bodies.length > 1)
    throw table.ambiguous(
      "position",
      bodies.map(({ column }) => column),
    );
  return bodies.length === 1 ? withoutAffix(table.columns, bodies[0].affix) : table.columns;
}

/** Of the position, the orientation with w first, and the velocity. */
export function findPoseColumns(table: Table, options: PoseOptions): (Column | undefined)[] {
  const { fields = {}, quaternionOrder } = options;
  const bare = table.hasHeader ? undefined : BARE_LAYOUTS[table.columns.length];
  const among = fields.position ? table.columns : columnsOfBody(table);
  const find = (setting: string, field: Field | undefined, names: RegExp[]): Column | undefined => {
    const found = table.find(setting, field, names, among);
    return found && table.columns[found.index];
  };
  const position = POSITION_NAMES.map((name, axis) =>
    find("position", fields.position?.[axis] ?? bare?.[axis], [name]),
  );
  if (position.slice(0, options.positionSuffices ? 2 : 3).includes(undefined))
    throw table.missing("position", POSE_HEADER);

  let orientation = PARTS.map((part, index) =>
    find("orientation", fields.orientation?.[part] ?? bare?.[3 + index], [ORIENTATION_NAMES[index]]),
  );
  if (quaternionOrder && !orientation.some(Boolean)) {
    // Names such as q0 to q3 do not say where w is.
    orientation = table.columns.filter(({ key }) => /^(q|quat|quaternion)[0-4]$/.test(key));
  }
  // PX4 numbers the parts in brackets, and puts w first.
  if (!orientation.some(Boolean) && table.columns[0].label === "timestamp")
    orientation = PARTS.map((_, index) => table.columns.find(({ label }) => label === `q[${index}]`));
  const found = orientation.flatMap((column) => column ?? []).sort((a, b) => a.index - b.index);
  if (found.length !== 4 && (found.length > 0 || !options.positionSuffices))
    throw table.missing("orientation", POSE_HEADER);
  if (quaternionOrder) orientation = PARTS.map((part) => found[quaternionOrder.indexOf(part)]);

  const velocity = VELOCITY_NAMES.map((name, axis) =>
    find("velocity", options.fields ? undefined : bare?.[7 + axis], options.positionSuffices ? [name] : []),
  );
  return [...position, ...orientation, ...velocity];
}

/** Gives what is wrong with the quaternion at `at`, if anything. NaN passes, to be counted as a bad sample. */
export function normalizeQuaternion(rows: Float64Array, at: number, zeroMeansNone: boolean): string | undefined {
  let squares = 0;
  for (let part = at; part < at + 4; part++) squares += rows[part] * rows[part];
  const length = Math.sqrt(squares);
  for (let part = at; part < at + 4; part++) rows[part] /= length;
  if (length === 0)
    return zeroMeansNone ? undefined : "the quaternion is all zeros, and an odometry needs orientations";
  return Math.abs(length - 1) > UNIT_TOLERANCE
    ? `the quaternion's length is ${length.toPrecision(3)}, not 1`
    : undefined;
}

export async function openPoseTable(source: ByteSource, options: PoseOptions = {}): Promise<Stream> {
  const { time, position = [], orientation = {} } = options.fields ?? {};
  const given = namesOf([time, ...position, ...Object.values<Field>(orientation)]);
  const table = await openTable(
    source,
    [...TIME_NAMES, ...POSITION_NAMES, ...ORIENTATION_NAMES, ...given],
    options,
    "poses",
  );
  const numbers = findPoseColumns(table, options);
  const raw = table.select({ time: { field: time, cadence: POSE_CADENCE }, numbers });
  const factors = Array<number>(POSE_WIDTH).fill(1);
  for (let axis = 0; axis < 3; axis++)
    factors[1 + axis] = table.factor(numbers[axis], LENGTH_UNITS, "unit", options.unit);

  async function* batches() {
    for await (const batch of raw.batches()) {
      for (let at = 0; at < batch.rows.length; at += raw.width) {
        const fault = normalizeQuaternion(batch.rows, at + 4, options.positionSuffices === true);
        if (!fault) continue;
        const line = batch.rows[at + raw.width - 1];
        throw new InputError(
          `${source.name}:${line}: ${fault}. Delete the row, or check the columns against "${POSE_HEADER}"`,
        );
      }
      yield batch;
    }
  }
  return { ...rescaled({ ...raw, batches }, factors), isFlat: numbers[2] === undefined };
}
