import * as z from "zod/mini";
import { option } from "../../config/builders";
import { holdsPoses } from "../../formats/ros/shapes";
import { anyField, field, fields, streamKeys, threeFields, unit } from "../../tooling/keys";
import { defineTools } from "../../tooling/tools";
import { odometry } from "./kind";
import { odometryMessages, openOdometryTable } from "./read";
import { odometrySimulator } from "./simulate";

export const odometryTools = defineTools({
  kind: odometry,
  title: (name) => `odometry ${name}`,
  fileKeys: {
    ...streamKeys,
    fields: fields({
      time: anyField,
      position: threeFields,
      orientation: z.optional(z.strictObject({ w: field, x: field, y: field, z: field })),
    }),
    unit,
    quaternionOrder: option(
      "The order of the four parts in the file, whatever it calls them.",
      z.enum(["xyzw", "wxyz"]),
    ),
  },
  table: openOdometryTable,
  messages: { holds: "poses", fits: holdsPoses, reader: odometryMessages },
  longestStep: 3,
  harmlessGap: 5,
  cures: () => ({ frozen: "The pose does not change. Check that the odometry is running" }),
  simulator: odometrySimulator,
});
