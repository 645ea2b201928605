// An odometry's samples from a table or a message: as poses, as x, y and theta, or as speed and turn rate.
import { InputError } from "../../errors";
import { gettersOf, numberOf } from "../../formats/ros/paths";
import { poseExtractor } from "../../formats/ros/poses";
import { hasAll, holdsPoses, isStamped, poseShape } from "../../formats/ros/shapes";
import type { Extract, MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import { converted, POSE_WIDTH, RowBuffer, type SampleStream } from "../../formats/stream";
import { type Column, named } from "../../formats/table/columns";
import {
  openPoseTable,
  ORIENTATION_NAMES,
  POSE_CADENCE,
  POSE_HEADER,
  type PoseOptions,
  POSITION_NAMES,
} from "../../formats/table/poses";
import { type Field, namesOf, openTable, type Table } from "../../formats/table/table";
import { TIME_NAMES } from "../../formats/table/time";
import { ANGLE_UNITS, GYRO_UNITS, LENGTH_UNITS, SPEED_UNITS } from "../../formats/units";

type Options = PoseOptions & {
  fields?: { theta?: Field; speed?: Field; turnRate?: Field };
  angleUnit?: keyof typeof ANGLE_UNITS;
};

/** Time, position, orientation with w first, speed and turn rate. */
const WIDTH = 10;
const NO_POSE = Array<number>(7).fill(NaN);
const NAMES = {
  theta: [named("(pose)?theta"), named("yaw|psi|th"), named("heading|angle")],
  speed: [named("(linear|forward)?(speed|velocity|vel)|(twist)*linearx"), named("v|vx")],
  turnRate: [
    named("(turn|yaw)rate|angular(speed|velocity|vel|rate)|(twist)*angularz"),
    named("omega|w|wz|vth|vtheta|vyaw"),
  ],
};
const [FLAT_HEADER, RATES_HEADER] = ["time,x,y,theta", "time,speed,turn_rate"];
const FLAT_POSES = ["", "pose."].map((parent) => ["x", "y", "theta"].map((part) => parent + part));
const TWISTS = ["twist.twist.", "twist.", ""].map((parent) => [`${parent}linear.x`, `${parent}angular.z`]);

const flatRow = (time: number, x: number, y: number, theta: number): number[] => [
  ...[time, x, y, 0],
  ...[Math.cos(theta / 2), 0, 0, Math.sin(theta / 2), NaN, NaN],
];

const poseRow = (rows: Float64Array, at: number): Float64Array => rows.subarray(at, at + WIDTH).fill(NaN, 8);

const ratesRow = (time: number, speed: number, turnRate: number): number[] => [time, ...NO_POSE, speed, turnRate];

type Form = "pose" | "flat" | "rates";

/** The form that the user has named a field of, if any. */
function formGiven({ fields = {}, quaternionOrder }: Options): Form | undefined {
  if (fields.speed ?? fields.turnRate) return "rates";
  if (fields.theta) return "flat";
  if (fields.orientation ?? quaternionOrder) return "pose";
  return fields.position && (fields.position.length === 2 ? "flat" : "pose");
}

function formOfTable(table: Table): Form {
  const has = (name: RegExp): boolean => table.hasAny([name]);
  const [x, y, z] = POSITION_NAMES;
  // Four bare columns could be x, y and z as well.
  if (!table.hasHeader && table.columns.length === 4) throw table.missing("theta", FLAT_HEADER, POSE_HEADER);
  if (!table.hasHeader && table.columns.length === 3) return "rates";
  if (ORIENTATION_NAMES.every(has) || has(z)) return "pose";
  if (has(x) && has(y) && table.hasAny(NAMES.theta)) return "flat";
  if (table.hasAny(NAMES.speed)) return "rates";
  return table.hasAny(NAMES.theta) || (has(x) && !ORIENTATION_NAMES.some(has)) ? "flat" : "pose";
}

export async function openOdometryTable(source: ByteSource, options: Options): Promise<SampleStream> {
  const { fields = {}, unit, angleUnit } = options;
  const known = [...TIME_NAMES, ...POSITION_NAMES, ...ORIENTATION_NAMES, ...Object.values(NAMES).flat()];
  const given = namesOf([fields.time, fields.theta, fields.speed, fields.turnRate, ...(fields.position ?? [])]);
  const table = await openTable(source, [...known, ...given], options, "poses");
  const form = formGiven(options) ?? formOfTable(table);
  if (form === "pose") return converted(await openPoseTable(source, options), WIDTH, poseRow);

  const time = { field: fields.time, cadence: POSE_CADENCE };
  function column(setting: string, field: Field | undefined, names: RegExp[]): Column {
    const found = table.find(setting, field, names);
    if (found) return found;
    throw table.missing(setting, form === "rates" ? RATES_HEADER : FLAT_HEADER, POSE_HEADER);
  }
  if (form === "rates") {
    const numbers = (["speed", "turnRate"] as const).map((name) => column(name, fields[name], NAMES[name]));
    // In "speed_ms" it is no time.
    const speed =
      numbers[0].unit === "ms" && !unit ? 1 : table.factor(numbers[0], SPEED_UNITS, "unit", unit && `${unit}/s`);
    const turnRate = table.factor(numbers[1], GYRO_UNITS, "angleUnit", angleUnit && `${angleUnit}/s`);
    return converted(table.select({ time, numbers }), WIDTH, (rows, at) =>
      ratesRow(rows[at], speed * rows[at + 1], turnRate * rows[at + 2]),
    );
  }
  const numbers = [0, 1].map((axis) => column("position", fields.position?.[axis], [POSITION_NAMES[axis]]));
  numbers.push(column("theta", fields.theta, NAMES.theta));
  const [x, y] = [0, 1].map((axis) => table.factor(numbers[axis], LENGTH_UNITS, "unit", unit));
  const theta = table.factor(numbers[2], ANGLE_UNITS, "angleUnit", angleUnit);
  return converted(table.select({ time, numbers }), WIDTH, (rows, at) =>
    flatRow(rows[at], x * rows[at + 1], y * rows[at + 2], theta * rows[at + 3]),
  );
}

const shapeIn = (shapes: string[][], paths: readonly string[]): string[] | undefined =>
  shapes.find((shape) => hasAll(paths, shape));

export const holdsOdometry = (paths: readonly string[]): boolean =>
  (holdsPoses(paths) && poseShape(paths)?.orientation !== undefined) ||
  (shapeIn(FLAT_POSES, paths) !== undefined && isStamped(paths));

/** A twist alone is more often a command than a measurement, so it is read only where its topic is named. */
export const holdsTwist = (paths: readonly string[]): boolean => shapeIn(TWISTS, paths) !== undefined;

function extractorOf(paths: string[], options: Options, rows: RowBuffer, name: string): Extract {
  const { key, fields = {}, unit = "m", angleUnit = "rad" } = options;
  const [metres, radians] = [LENGTH_UNITS[unit], ANGLE_UNITS[angleUnit]];
  const read = (setting: string, field: Field | undefined, factor: number): ((message: unknown) => number) => {
    const [get] = gettersOf(paths, field === undefined ? undefined : [field], setting, key);
    return (message) => factor * numberOf(get(message));
  };
  const [flat, twist] = [shapeIn(FLAT_POSES, paths), shapeIn(TWISTS, paths)];
  const form = formGiven(options) ?? (poseShape(paths) ? "pose" : flat ? "flat" : twist ? "rates" : "pose");
  if (form === "rates") {
    const speed = read("speed", fields.speed ?? twist?.[0], metres);
    const turnRate = read("turnRate", fields.turnRate ?? twist?.[1], radians);
    return (message, timeAt) => rows.append(ratesRow(timeAt(0), speed(message), turnRate(message)));
  }
  if (form === "flat") {
    const [x, y] = [0, 1].map((axis) => read("position", fields.position?.[axis] ?? flat?.[axis], metres));
    const theta = read("theta", fields.theta ?? flat?.[2], radians);
    return (message, timeAt) => rows.append(flatRow(timeAt(0), x(message), y(message), theta(message)));
  }
  if (fields.position?.length === 2)
    throw new InputError(`${key}.fields.position: give x, y and z with an orientation, or x and y with theta`);
  const poses = new RowBuffer();
  const extract = poseExtractor(paths, options, poses, name);
  return (message, timeAt) => {
    poses.take();
    extract(message, timeAt);
    rows.append(poseRow(poses.values, poses.length - POSE_WIDTH));
  };
}

export function odometryMessages(options: Options): MessageReader {
  const rows = new RowBuffer();
  return { width: WIDTH, rows, prepare: (paths, { name }) => extractorOf(paths, options, rows, name) };
}
