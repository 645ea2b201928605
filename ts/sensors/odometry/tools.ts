import * as z from "zod/mini";
import { option } from "../../config/builders";
import { defineTools } from "../tools/contract";
import { anyField, field, fields, quaternionFields, quaternionOrder, streamKeys, unit } from "../tools/keys";
import { odometry } from "./kind";
import { holdsOdometry, holdsTwist, odometryMessages, openOdometryTable } from "./read";
import { odometrySimulator } from "./simulate";

export const odometryTools = defineTools({
  kind: odometry,
  title: (name) => `odometry ${name}`,
  fileKeys: {
    ...streamKeys,
    fields: fields({
      time: anyField,
      position: z.optional(z.union([z.tuple([field, field, field]), z.tuple([field, field])])),
      orientation: quaternionFields,
      theta: anyField,
      speed: anyField,
      turnRate: anyField,
    }),
    unit,
    angleUnit: option(
      "Of theta, or of the turn rate. Radians, unless the header says otherwise.",
      z.enum(["rad", "deg"]),
    ),
    quaternionOrder,
  },
  table: openOdometryTable,
  messages: {
    holds: "poses",
    fits: holdsOdometry,
    also: { holds: "twist", fits: holdsTwist },
    reader: odometryMessages,
  },
  longestStep: 3,
  harmlessGap: 5,
  cures: () => ({ frozen: "The pose does not change. Check that the odometry is running" }),
  simulator: odometrySimulator,
});
