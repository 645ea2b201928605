// A flight file is the estimator's configuration, and the keys that say where each stream is.
import * as z from "zod/mini";
import {
  MAX_ANCHORS,
  configShape,
  imuShape,
  namedSources,
  odometryShape,
  quaternionSchema,
  rangesShape,
} from "../../config/schema";

const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema =>
  schema.check(z.describe(description));
const option = <Schema extends z.ZodMiniType>(description: string, schema: Schema) =>
  about(description, z.optional(schema));

const text = () => z.string().check(z.minLength(1));
const id = z.union([text(), z.number()]);
const field = z.union([text(), z.int().check(z.gte(1))]);
const anyField = z.optional(field);
const threeFields = z.optional(z.tuple([field, field, field]));
const fields = <Shape extends z.core.$ZodLooseShape>(shape: Shape) =>
  option("Names or numbers of columns, or paths in a message.", z.strictObject(shape));

const tableKeys = {
  file: about("Relative to the flight file.", text()),
  decimal: option("A table's decimal mark, where its numbers do not show it.", z.enum([".", ","])),
};
const streamKeys = {
  ...tableKeys,
  file: option("Relative to the flight file. Live use needs none.", text()),
  topic: option("In a ROS recording, or on rosbridge.", text()),
  definition: option("A .msg file, for a custom type in a recording that stores no definitions.", text()),
  timeUnit: option("Of the stamps, where the file does not show it.", z.enum(["s", "ms", "us", "ns"])),
};
const unit = option(
  "Of lengths in the file. Metres, unless its header or its type says otherwise.",
  z.enum(["m", "cm", "mm"]),
);

const timeOffset = option("Added to each stamp, to bring it onto the other streams' clock, s.", z.number());

export const imuFileShape = {
  ...streamKeys,
  timeOffset,
  fields: fields({ time: anyField, gyro: threeFields, accel: threeFields }),
  gyroUnit: option("Of angular rates in the file.", z.enum(["rad/s", "deg/s"])),
  accelUnit: option("Of accelerations in the file.", z.enum(["m/s2", "g"])),
};

export const rangesFileShape = {
  ...streamKeys,
  timeOffset,
  topic: option(
    "In a ROS recording, or on rosbridge: one topic, a list, or a mapping from each topic to its anchor's id.",
    z.union([text(), z.array(text()).check(z.minLength(1), z.maxLength(MAX_ANCHORS)), z.record(z.string(), id)]),
  ),
  fields: fields({
    time: anyField,
    antenna: z.optional(z.union([field, z.tuple([field, field])])),
    anchor: anyField,
    range: anyField,
    snr: anyField,
    leadingEdge: anyField,
    valid: anyField,
  }),
  unit,
};

export const odometryFileShape = {
  ...streamKeys,
  fields: fields({
    time: anyField,
    position: threeFields,
    orientation: z.optional(z.strictObject({ w: field, x: field, y: field, z: field })),
  }),
  unit,
  quaternionOrder: option("The order of the four parts in the file, whatever it calls them.", z.enum(["xyzw", "wxyz"])),
};

const surveySchema = z.strictObject({
  ...tableKeys,
  file: option("Relative to the flight file. In live use, without one, the ranges come on the inputs.", text()),
  topic: streamKeys.topic,
  definition: streamKeys.definition,
  anchors: about(
    "The first is the origin, the second lies on +x, the third on the -y side.",
    z.array(id).check(z.minLength(3), z.maxLength(MAX_ANCHORS)),
  ),
  height: option("One for all anchors, or one for each, m.", z.union([z.number(), z.array(z.number())])),
  fields: fields({ from: anyField, to: anyField, range: anyField }),
  unit,
});

export const flightSchema = z.strictObject({
  ...configShape,
  anchors: option(
    "Their positions, or a table of id, x, y, z.",
    z.union([configShape.anchors, z.strictObject({ ...tableKeys, unit }), text()]),
  ),
  survey: option("In place of anchors: ranges between them, as rows of from, to, range.", surveySchema),
  imu: option("Left out on a rig with no IMU.", z.strictObject({ ...imuFileShape, ...imuShape })),
  ranges: z.prefault(z.strictObject({ ...rangesFileShape, ...rangesShape }), {}),
  odometry: z._default(namedSources(z.strictObject({ ...odometryFileShape, ...odometryShape })), {}),
  body: option(
    "For MAVLink: the body's axes, or the quaternion that turns them into the vehicle's forward, right and down.",
    z.union([z.enum(["flu", "frd"]), quaternionSchema]),
  ),
});

export type FlightFile = z.output<typeof flightSchema>;
