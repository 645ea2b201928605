import * as z from "zod/mini";
import { option } from "../../config/builders";
import { defineTools } from "../tools/contract";
import { anyField, fields, fileMapping, files, streamKeys, text, threeFields, timeOffset } from "../tools/keys";
import { imu } from "./kind";
import { holdsImu, imuMessages, openImuTable } from "./read";
import { imuSimulator } from "./simulate";

export const imuTools = defineTools({
  kind: imu,
  title: () => "the IMU",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    file: option(
      "Relative to the flight file: one, a list, or a mapping from each table to gyro, accel or gravity. Live use needs none.",
      z.union([...files, fileMapping(z.enum(["gyro", "accel", "gravity"]))]),
    ),
    topic: option(
      "In a ROS recording, or on rosbridge: one topic, or those of the gyro, the accelerometer and gravity.",
      z.union([text(), z.array(text()).check(z.minLength(1), z.maxLength(3))]),
    ),
    fields: fields({ time: anyField, gyro: threeFields, accel: threeFields }),
    gyroUnit: option("Of angular rates in the file.", z.enum(["rad/s", "deg/s"])),
    accelUnit: option("Of accelerations in the file.", z.enum(["m/s2", "g"])),
  },
  table: openImuTable,
  messages: { holds: "imu", fits: holdsImu, reader: imuMessages },
  longestStep: 0.4,
  harmlessGap: 0.5,
  learned: ({ imu: own }) => ({
    "Gyro noise, rad/s/√Hz": own.gyroNoiseDensity.toExponential(2),
    "Accelerometer noise, m/s²/√Hz": own.accelNoiseDensity.toExponential(2),
  }),
  simulator: imuSimulator,
});
