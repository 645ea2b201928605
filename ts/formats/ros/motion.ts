// IMU samples and poses from a recording.
import { InputError } from "../../errors";
import { IMU_WIDTH, POSE_WIDTH, RowBuffer, type Stream } from "../stream";
import type { ImuOptions } from "../table/imu";
import { normalizeQuaternion, type PoseOptions } from "../table/poses";
import type { Field } from "../table/table";
import { ACCEL_UNITS, GYRO_UNITS, LENGTH_UNITS } from "../units";
import { listed } from "../wording";
import { getterOf, numberOf, resolvePath, type Getter } from "./paths";
import { imuShape, poseShape } from "./shapes";
import { findTopic, topicStream, type Extract, type TopicOptions } from "./topics";
import type { Recording } from "./types";

type Chosen = TopicOptions & { topic?: string };

function gettersOf(paths: string[], fields: Field[] | undefined, setting: string, key?: string): Getter[] {
  if (fields) return fields.map((field) => getterOf(resolvePath(paths, field, `${key}.fields.${setting}`)));
  const cure = `Choose another topic${key ? `, or set ${key}.fields.${setting} from ${listed(paths)}` : ""}`;
  throw new InputError(`no field is known to hold the ${setting}. ${cure}`);
}

export function imuExtractor(paths: string[], options: Chosen & ImuOptions, rows: RowBuffer): Extract {
  const { key, fields = {}, gyroUnit = "rad/s", accelUnit = "m/s2" } = options;
  const gyro = gettersOf(paths, fields.gyro ?? imuShape(paths)?.gyro, "gyro", key);
  const accel = gettersOf(paths, fields.accel ?? imuShape(paths)?.accel, "accel", key);
  return (message, timeAt) => {
    const at = rows.extend(IMU_WIDTH);
    rows.values[at] = timeAt(0);
    for (let axis = 0; axis < 3; axis++) {
      rows.values[at + 1 + axis] = GYRO_UNITS[gyroUnit] * numberOf(gyro[axis](message));
      rows.values[at + 4 + axis] = ACCEL_UNITS[accelUnit] * numberOf(accel[axis](message));
    }
  };
}

export function imuFromTopic(recording: Recording, options: Chosen & ImuOptions): Stream {
  const rows = new RowBuffer();
  const names = [findTopic(recording, "imu", options.topic, options.key)];
  const prepare = (paths: string[]): Extract => imuExtractor(paths, options, rows);
  return topicStream(recording, { names, width: IMU_WIDTH, rows, prepare }, options);
}

/** `name` is the topic's, for messages. */
export function poseExtractor(paths: string[], options: Chosen & PoseOptions, rows: RowBuffer, name: string): Extract {
  const { key, fields = {}, unit = "m", positionSuffices = false } = options;
  const shape = poseShape(paths);
  const position = gettersOf(paths, fields.position ?? shape?.position, "position", key);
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
    position.forEach((get, axis) => (values[at + 1 + axis] = LENGTH_UNITS[unit] * numberOf(get(message))));
    orientation.forEach((get, part) => (values[at + 4 + part] = numberOf(get(message))));
    const fault = normalizeQuaternion(values, at + 4, positionSuffices);
    if (!fault) return;
    throw new InputError(
      `${name}: at ${values[at].toFixed(3)} s ${fault}. Choose another topic, or filter such messages out`,
    );
  };
}

export function posesFromTopic(recording: Recording, options: Chosen & PoseOptions): Stream {
  const rows = new RowBuffer();
  const names = [findTopic(recording, "poses", options.topic, options.key)];
  const prepare = (paths: string[]): Extract => poseExtractor(paths, options, rows, `${recording.name} ${names[0]}`);
  return topicStream(recording, { names, width: POSE_WIDTH, rows, prepare }, options);
}
