import { figure } from "../../formats/figures";
import { named } from "../../formats/table/columns";
import { ANGLE_UNITS } from "../../formats/units";
import { defineTools } from "../tools/contract";
import { angleUnit, anyField, fields, streamKeys, threeFields, timeOffset } from "../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../tools/plain";
import { compareHeadings } from "./check";
import { compass } from "./kind";
import { compassSimulator } from "./simulate";

const FIELD = "m|b|mag|magnet|magnetic|magnetometer(ga)?|(magnetic|mag)?field|compass";
const ANY_UNIT = "([uµμnm]?(t|tesla)|m?(g|ga|gauss))?";

const FORMAT: PlainFormat = {
  kind: compass,
  headers: ["time,x,y,z", "time,heading"],
  cadence: [2e-3, 1.9],
  fields: {
    field: [..."xyz"].map((axis, index) => ({
      names: [named(`((${FIELD})(${axis}|${index})|${axis}mag)${ANY_UNIT}`), named(`(vector)?${axis}${ANY_UNIT}`)],
      paths: [`magnetic_field.${axis}`],
    })),
    heading: { names: [named("heading"), named("yaw")], unit: { key: "angleUnit", factors: ANGLE_UNITS } },
  },
};

export const compassTools = defineTools({
  kind: compass,
  title: () => "the compass",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({ time: anyField, field: threeFields, heading: anyField }),
    angleUnit,
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "compass",
    caveat: "Give it a mount, unless its axes are the body's.",
    fits: (paths) => paths.includes("magnetic_field.x"),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 2,
  harmlessGap: 5,
  compare: compareHeadings,
  disturbed: "Look there for steel, a magnet or a strong current",
  suspects: ["mount", "north", "timeOffset"],
  // A share of the field, or radians.
  residualUnit: "",
  learned: ({ compass: own }) =>
    own && {
      "North, rad": figure(own.north, 3),
      "Hard iron, in the field's unit": own.hardIron?.map((part) => part.toPrecision(3)).join(", ") ?? "-",
    },
  simulator: compassSimulator,
});
