// A flight file is the estimator's configuration, and the keys that say where each stream is.
import * as z from "zod/mini";
import { about, option, pointSchema, quaternionSchema, within } from "../config/builders";
import { calibrationSchema } from "../config/calibration";
import { generalShape } from "../config/schema";
import { surroundingsShape } from "../config/site";
import { type Placed, schemaOf, type SettingsOf } from "../sensors/contract/kind";
import { MAX_ANCHORS, siteShape } from "../sensors/radio/settings";
import { anyField, fields, id, streamKeys, tableKeys, text, threeFields, unit } from "../sensors/tools/keys";
import { type ExactTools, TOOLS } from "../sensors/tools/list";
import { ownSchema } from "./own";
import { rosSchema } from "./ros-keys";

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

const sigma = option("Marks all the table's anchors as rough: how far off each may be, m.", within(1e-4, 100));

const anchorFileSchema = z.strictObject({
  ...tableKeys,
  topic: streamKeys.topic,
  definition: streamKeys.definition,
  fields: fields({ id: anyField, position: threeFields }),
  unit,
  sigma,
  zDown: option("The file's z points down: every y and z is negated.", z.boolean()),
});
export type AnchorFile = z.infer<typeof anchorFileSchema>;

const mavlinkSchema = z.strictObject({
  frame: option(
    "Of the pose. Left out, it is ned (1) for PX4, and frd (20) for any other. ArduPilot always gets frd.",
    z.enum(["ned", "frd"]),
  ),
  maxSigma: option(
    "No pose is sent while its horizontal sigma is greater, m. Left out, alertLimit alone decides.",
    within(0.01, 100),
  ),
  maxDrift: option(
    "No pose is sent while it is not tracking and that sigma has grown by more, in quadrature, m. Left out, alertLimit alone decides.",
    within(0.01, 100),
  ),
  origin: option("The point of the world that is sent as zero, m.", pointSchema),
});

const siteKeys = {
  ...siteShape,
  anchors: option(
    "Their positions, or a table or a topic of id, x, y, z.",
    z.union([siteShape.anchors.def.innerType, anchorFileSchema, text()]),
  ),
};

const otherKeys = {
  ...generalShape,
  calibration: option(
    "What an earlier flight learned, or the name of a JSON file that holds it.",
    z.union([calibrationSchema, text()]),
  ),
  survey: option("In place of anchors: ranges between them, as rows of from, to, range.", surveySchema),
  sensors: option(
    "The samples of your own sensors, by name. Their code comes from `--sensor`.",
    z.record(text(), ownSchema),
  ),
  body: option(
    "For MAVLink: the body's axes, or the quaternion that turns them into the vehicle's forward, right and down.",
    z.union([z.enum(["flu", "frd"]), quaternionSchema]),
  ),
  unknownDelay: option(
    "In live use: how late samples may be where no clock shows it, s. The covariance allows for it. Left out, 0.1.",
    within(0, 10),
  ),
  ...surroundingsShape,
  mavlink: option("What `live --mavlink` sends.", mavlinkSchema),
  ros: option("For rosbridge: what is published, and under which names.", rosSchema),
};

export const flightSchema = z.strictObject({
  ...siteKeys,
  ...Object.fromEntries(TOOLS.map(({ kind, fileKeys }) => [kind.key, schemaOf(kind, fileKeys)])),
  ...otherKeys,
});

export type FlightFile = SettingsOf<typeof siteKeys & typeof otherKeys> & {
  [Tools in ExactTools as Tools["kind"]["key"]]: Placed<
    Tools["kind"]["presence"],
    SettingsOf<Tools["fileKeys"] & Tools["kind"]["keys"]>
  >;
};

/** One, several, or each with what it holds. */
export type Files = string | string[] | Record<string, string | number>;

/** What every sensor's keys in a flight file may have. */
export type StreamKeys = Omit<SettingsOf<typeof streamKeys>, "file" | "topic"> & {
  file?: Files;
  topic?: string | string[] | Record<string, string | number>;
  timeOffset?: number;
};
