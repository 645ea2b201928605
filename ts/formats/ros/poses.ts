// Poses from any type of message.
import { InputError } from "../../errors";
import { POSE_WIDTH, RowBuffer } from "../stream";
import { normalizeQuaternion, type PoseOptions } from "../table/poses";
import type { Field } from "../table/table";
import { LENGTH_UNITS } from "../units";
import { gettersOf, numberOf } from "./paths";
import { namedPoseShape, poseShape, unitOfField } from "./shapes";
import type { Extract, MessageReader } from "./types";

const shapeOf = (paths: string[]) => poseShape(paths) ?? namedPoseShape(paths);

/** `name` is the topic's, for messages. With `mayBeFlat`, x and y will do. */
export function poseExtractor(
  paths: string[],
  options: PoseOptions,
  rows: RowBuffer,
  name: string,
  mayBeFlat = false,
): Extract {
  const { key, fields = {}, positionSuffices = false } = options;
  const shape = shapeOf(paths);
  const usual = mayBeFlat || shape?.position.length === 3 ? shape?.position : undefined;
  const position = gettersOf(paths, fields.position ?? usual, "position", key);
  const unit = options.unit ?? (fields.position ? undefined : unitOfField(usual?.[0] ?? ""));
  const metres = unit === "cm" || unit === "mm" ? LENGTH_UNITS[unit] : 1;
  const given = fields.orientation;
  let parts: Field[] | undefined = given ? [given.w, given.x, given.y, given.z] : shape?.orientation;
  // ROS sends x, y, z, w. A driver that copied w, x, y, z into them has w in the field called x.
  if (parts && options.quaternionOrder === "wxyz") parts = [...parts.slice(1), parts[0]];
  const orientation = !parts && positionSuffices ? [] : gettersOf(paths, parts, "orientation", key);
  return (message, timeAt) => {
    const at = rows.extend(POSE_WIDTH);
    const { values } = rows;
    values.fill(NaN, at, at + POSE_WIDTH);
    values[at] = timeAt(0);
    position.forEach((get, axis) => (values[at + 1 + axis] = metres * numberOf(get(message))));
    orientation.forEach((get, part) => (values[at + 4 + part] = numberOf(get(message))));
    const fault = normalizeQuaternion(values, at + 4, positionSuffices);
    if (!fault) return;
    throw new InputError(
      `${name}: at ${values[at].toFixed(3)} s ${fault}. Choose another topic, or filter such messages out`,
    );
  };
}

export function poseMessages(options: PoseOptions): MessageReader {
  const rows = new RowBuffer();
  const reader: MessageReader = {
    width: POSE_WIDTH,
    rows,
    prepare(paths, { name }) {
      reader.isFlat = (options.fields?.position ?? shapeOf(paths)?.position)?.length === 2;
      return poseExtractor(paths, options, rows, name, options.positionSuffices);
    },
  };
  return reader;
}
