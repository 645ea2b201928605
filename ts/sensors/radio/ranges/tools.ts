import * as z from "zod/mini";
import { option } from "../../../config/builders";
import { rangeMessages } from "../../../formats/ros/ranges";
import { holdsRanges } from "../../../formats/ros/shapes";
import { openRangeTable } from "../../../formats/table/ranges";
import { defineTools } from "../../tools/contract";
import { anyField, field, fields, fileMapping, files, id, streamKeys, text, timeOffset, unit } from "../../tools/keys";
import { MAX_ANCHORS } from "../settings";
import { ranges } from "./kind";
import { rangeSimulator } from "./simulate";

const fieldList = z.array(field).check(z.minLength(1), z.maxLength(MAX_ANCHORS));

export const rangeTools = defineTools({
  kind: ranges,
  title: () => "the ranges",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    file: option(
      "Relative to the flight file: one, a list, or a mapping from each table to its anchor's id. Live use needs none.",
      z.union([...files, fileMapping(id)]),
    ),
    topic: option(
      "In a ROS recording, or on rosbridge: one topic, a list, or a mapping from each topic to its anchor's id.",
      z.union([text(), z.array(text()).check(z.minLength(1), z.maxLength(MAX_ANCHORS)), z.record(z.string(), id)]),
    ),
    fields: fields({
      time: anyField,
      antenna: z.optional(z.union([field, z.tuple([field, field])])),
      anchor: z.optional(z.union([field, fieldList])),
      range: z.optional(z.union([field, fieldList, z.record(z.string(), field)])),
      snr: anyField,
      leadingEdge: anyField,
      valid: anyField,
    }),
    unit,
  },
  table: (source, options, rig) => openRangeTable(source, rig, options),
  messages: { holds: "ranges", fits: holdsRanges, reader: (options, rig) => rangeMessages(rig, options) },
  longestStep: 3,
  harmlessGap: 5,
  cures: ({ minSnr, minLeadingEdge, maxRate }) => ({
    "weak signal": `Their snr is under ${minSnr} dB: lower ranges.minSnr, or leave snr out if the radio gives none`,
    "poor leading edge": `It is under ${minLeadingEdge}: lower ranges.minLeadingEdge, or leave it out if the radio gives none`,
    "not positive": "Check that the radios are ranging, and ranges.fields.range",
    "too long": "Give them in metres (see ranges.unit)",
    "changed too fast": `Give them in metres (see ranges.unit), or raise ranges.maxRate from ${maxRate} m/s`,
  }),
  radio: {
    noun: "range",
    metres: "range",
    anchor: "anchor",
    scale: ({ rangeBias }) => rangeBias.scale,
  },
  silence: (status) => ({ ...status, links: status.links.map((link) => ({ ...link, health: "silent" })) }),
  simulator: rangeSimulator,
});
