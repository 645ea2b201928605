import { POSITION_PARENTS } from "../../../formats/ros/shapes";
import { named } from "../../../formats/table/columns";
import { ANCHOR_NAMES } from "../../../formats/table/ranges";
import { LENGTH_UNITS } from "../../../formats/units";
import { defineTools } from "../../tools/contract";
import { anyField, fields, streamKeys, threeFields, timeOffset, unit } from "../../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../../tools/plain";
import { anchorPositions } from "./kind";
import { anchorPositionSimulator } from "./simulate";

const metres = { key: "unit", factors: LENGTH_UNITS };

const FORMAT: PlainFormat = {
  kind: anchorPositions,
  headers: ["time,anchor,x,y,z", "time,anchor,x,y,z,sigma"],
  cadence: [2e-3, 1.9],
  fields: {
    anchor: { names: [...ANCHOR_NAMES, named("childframeid")], among: "anchors" },
    position: [..."xyz"].map((axis) => ({
      names: [named(`(pose)*(position|pos|point|p|t)${axis}`), named(axis)],
      paths: POSITION_PARENTS.map((parent) => `${parent}.${axis}`),
      unit: metres,
    })),
    sigma: { names: [named("sigma|std(dev)?")], unit: metres, isOptional: true },
  },
};

export const anchorPositionTools = defineTools({
  kind: anchorPositions,
  title: () => "the anchors' positions",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({ time: anyField, anchor: anyField, position: threeFields, sigma: anyField }),
    unit,
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "anchor positions",
    // Still anchors are published in the same form, and only the user knows which move.
    fits: () => false,
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 3,
  harmlessGap: 1,
  cures: () => ({ "anchor not moving": "Under anchors, write `moving` in place of the position of each that moves" }),
  simulator: anchorPositionSimulator,
});
