import * as z from "zod/mini";
import { option } from "../../config/builders";
import { figure, figures } from "../../formats/figures";
import { getterOf, numberOf } from "../../formats/ros/paths";
import type { MessageReader } from "../../formats/ros/types";
import { named } from "../../formats/table/columns";
import { SPEED_UNITS } from "../../formats/units";
import { defineTools } from "../tools/contract";
import { anyField, field, fields, streamKeys, timeOffset } from "../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../tools/plain";
import { compareVelocities } from "./check";
import { velocity } from "./kind";
import { velocitySimulator } from "./simulate";

/** Drivers mark an axis that they do not measure with -1, or with 1000 or more, (m/s)². */
const UNMEASURED_VARIANCE = 100;

const FORMAT: PlainFormat = {
  kind: velocity,
  headers: ["time,x,y,z"],
  cadence: [2e-3, 1.9],
  fields: {
    velocity: [..."xyz"].map((axis) => ({
      names: [named(`(v|vel|velocity|speed|(twist)*linear)${axis}`), named(`(vector)?${axis}`)],
      paths: ["twist.twist.", "twist.", ""].map((parent) => `${parent}linear.${axis}`),
      unit: { key: "unit", factors: SPEED_UNITS },
      isOptional: axis === "z",
    })),
  },
};

/** Blanks the axes that a twist's covariance marks as not measured. */
function measuredOnly(reader: MessageReader): MessageReader {
  // Of 6 by 6, row by row, with the linear axes first.
  const variances = [0, 7, 14].map((index) => getterOf(`twist.covariance[${index}]`));
  const prepare: MessageReader["prepare"] = (paths, topic) => {
    const extract = reader.prepare(paths, topic);
    return (message, timeAt) => {
      extract(message, timeAt);
      variances.forEach((get, axis) => {
        const variance = numberOf(get(message));
        if (variance < 0 || variance >= UNMEASURED_VARIANCE) reader.rows.values[reader.rows.length - 3 + axis] = NaN;
      });
    };
  };
  return { ...reader, prepare };
}

export const velocityTools = defineTools({
  kind: velocity,
  title: (name) => `velocity ${name}`,
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({
      time: anyField,
      velocity: z.optional(z.union([z.tuple([field, field, field]), z.tuple([field, field])])),
    }),
    unit: option(
      "Of speeds in the file. m/s, unless its header says otherwise.",
      z.enum(["m/s", "cm/s", "mm/s", "km/h"]),
    ),
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "twist",
    // One with no covariance is more often a command, so it is read only where its topic is named.
    fits: (paths) => paths.includes("twist.covariance[]") && !paths.includes("child_frame_id"),
    reader: (options, rig) => measuredOnly(plainMessages(FORMAT, options, rig)),
  },
  longestStep: 3,
  harmlessGap: 5,
  compare: compareVelocities,
  disturbed: "Look there for a surface that is bare, dark or moving",
  suspects: ["unit", "mount", "timeOffset"],
  residualUnit: "m/s",
  learned: ({ velocity: own }, name) =>
    own && { "Noise, m/s": figures(own[name].sigmas), Scale: figure(own[name].scale, 3) },
  simulator: velocitySimulator,
});
