// Files with no header, known by the shape of their lines.
import { InputError } from "../../errors";
import { isComment, isEmpty, splitCells } from "../table/cells";
import { columnsNamed, type Dialect, type Sheet } from "./sheet";

const isContent = (line: string): boolean => !isEmpty(line) && !isComment(line);
const parts = (parent: string, axes = "xyz"): string[] => [...axes].map((axis) => `${parent}.${axis}`);
const unread = (count: number): string[] => Array<string>(count).fill("");

const commaSheet = (labels: string[]): Sheet => ({
  columns: columnsNamed(labels),
  reader: (lose) => (line) => {
    if (!isContent(line)) return [];
    if (line.includes(",")) return [splitCells(line, ",") ?? [line]];
    // `ros2 topic echo` parts its messages, and tells of lost ones, between the rows.
    if (line.includes("message was lost")) lose("ROS says that messages were lost");
    else if (!/^\s*(---|total count)/.test(line)) lose("is no row, and is left out");
    return [];
  },
});

const POSE = [...parts("position"), ...parts("orientation", "xyzw")];
/** The fields that follow the header, for the standard types. No two have the same count. */
const ROS_TYPES = [
  [...unread(13), ...parts("angular_velocity"), ...unread(9), ...parts("linear_acceleration"), ...unread(9)],
  ["child_frame_id", ...POSE, ...unread(36), ...parts("twist.linear"), ...parts("twist.angular"), ...unread(36)],
  POSE,
  [...POSE, ...unread(36)],
  ["child_frame_id", ...POSE],
  parts("point"),
  [
    ...["status.status", "status.service", "latitude", "longitude", "altitude"],
    ...parts("position_covariance", "012345678"),
    "position_covariance_type",
  ],
  ["fluid_pressure", "variance"],
  ["radiation_type", "field_of_view", "min_range", "max_range", "range"],
  ["radiation_type", "field_of_view", "min_range", "max_range", "range", "variance"],
];

/** `ros2 topic echo --csv` of a type with a header: seconds, nanoseconds, the frame's name, and the other fields. */
export const ros2Echo: Dialect = ({ head, key }) => {
  const rows = head.filter((line) => isContent(line) && line.includes(",")).map((line) => line.split(","));
  const [first] = rows;
  const isStamped = ([sec, nanosec, frame]: string[]): boolean =>
    /^\d{1,10}$/.test(sec) && /^\d{1,9}$/.test(nanosec) && frame === first[2] && !/^[-\d.]+$/.test(frame);
  if (!rows.slice(0, -1).every(isStamped) || !rows.some((row) => isStamped(row) && Number(row[1]) >= 1e6))
    return undefined;
  const count = Math.max(0, first.length - 3);
  const isCustom = key === "ranges" || key === "tdoa";
  const fields = (isCustom ? undefined : ROS_TYPES.find(({ length }) => length === count)) ?? unread(count);
  const labels = ["sec", "nanosec", "frame_id", ...fields];
  return commaSheet(labels.map((label, index) => label || `column ${index + 1} of row`));
};

/** VINS writes nanoseconds, w first, and a comma after the last number. TUM has none of those. */
export const vinsLoop: Dialect = ({ head }) =>
  /^\d{10,}(,-?\d+\.\d+){7},\s*$/.test(head.find(isContent) ?? "")
    ? commaSheet(["time [ns]", "x", "y", "z", "qw", "qx", "qy", "qz"])
    : undefined;

const KITTI_RATE = 10;
const numbersOf = (line: string): string[] => line.trim().split(/[\s,]+/);

/** Of the twelve numbers of [R t], row by row. Undefined where R is no rotation. */
export function quaternionOf(matrix: number[]): number[] | undefined {
  const [xx, xy, xz, , yx, yy, yz, , zx, zy, zz] = matrix;
  // Each row is the quaternion times four times one of its parts. The largest is the best conditioned.
  const products = [
    [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
    [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
    [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
    [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
  ];
  const diagonal = products.map((row, at) => row[at]);
  const largest = Math.max(...diagonal);
  const quaternion = products[diagonal.indexOf(largest)]?.map((product) => product / (2 * Math.sqrt(largest)));
  const fits = (row: number[], i: number): boolean =>
    row.every((product, j) => Math.abs(product - 4 * quaternion[i] * quaternion[j]) < 0.05);
  return quaternion && products.every(fits) ? quaternion : undefined;
}

/** A pose a line, as a matrix of three rows. A stamp may stand before it. */
export const kitti: Dialect = ({ source, head, fields, warn }) => {
  const first = numbersOf(head.find(isContent) ?? "").map(Number);
  const width = first.length;
  if (fields || (width !== 12 && width !== 13) || !quaternionOf(first.slice(-12))) return undefined;
  if (width === 12) warn?.(`${source.name}: KITTI poses have no stamps, so they are read as ${KITTI_RATE} Hz from 0 s`);
  return {
    columns: columnsNamed([width === 12 ? "time [s]" : "time", "x", "y", "z", "qw", "qx", "qy", "qz"]),
    reader() {
      let frame = 0;
      return (line) => {
        if (!isContent(line)) return [];
        const cells = numbersOf(line);
        const matrix = cells.slice(-12);
        const quaternion = cells.length === width && quaternionOf(matrix.map(Number));
        if (!quaternion) throw new InputError(`is not ${width} numbers that hold a rotation. Mend the line`);
        const time = width === 12 ? String(frame++ / KITTI_RATE) : cells[0];
        return [[time, matrix[3], matrix[7], matrix[11], ...quaternion.map(String)]];
      };
    },
  };
};
