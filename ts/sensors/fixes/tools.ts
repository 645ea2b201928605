import * as z from "zod/mini";
import { option } from "../../config/builders";
import { figures } from "../../formats/figures";
import { holdsPoses } from "../../formats/ros/shapes";
import { defineTools } from "../tools/contract";
import {
  anyField,
  field,
  fields,
  quaternionFields,
  quaternionOrder,
  streamKeys,
  threeFields,
  timeOffset,
  unit,
} from "../tools/keys";
import { compareFixes, WRONG_PLACE_CURE } from "./check";
import { fixes } from "./kind";
import { fixMessages, openFixTable } from "./read";
import { fixSimulator } from "./simulate";

export const fixTools = defineTools({
  kind: fixes,
  title: (name) => `fixes ${name}`,
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({
      time: anyField,
      position: threeFields,
      orientation: quaternionFields,
      sigma: z.optional(z.union([field, z.tuple([field, field, field])])),
    }),
    unit,
    quaternionOrder,
    positionOnly: option("Leave out the file's orientations, as where the mount's own is not known.", z.boolean()),
  },
  table: openFixTable,
  messages: { holds: "poses", fits: holdsPoses, reader: fixMessages },
  longestStep: 60,
  harmlessGap: 10,
  cures: () => ({ "bad covariance": "It must be symmetric and positive, row by row" }),
  compare: compareFixes,
  disturbed: WRONG_PLACE_CURE,
  suspects: ["mount", "timeOffset", "sigma"],
  learned: ({ fixes: own }, name) => own && { "Noise, m": figures(own[name].sigmas.slice(0, 3)) },
  simulator: fixSimulator,
});
