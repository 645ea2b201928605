import { figures } from "../../../formats/figures";
import { fieldNamed } from "../../../formats/ros/shapes";
import { named } from "../../../formats/table/columns";
import { ANCHOR_NAMES, ANTENNA_NAMES, TAG_NAMES } from "../../../formats/table/ranges";
import { ANGLE_UNITS } from "../../../formats/units";
import { defineTools } from "../../tools/contract";
import { angleUnit, anyField, fields, streamKeys, timeOffset } from "../../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../../tools/plain";
import { compareAngles } from "./check";
import { angles } from "./kind";
import { angleSimulator } from "./simulate";

const unit = { key: "angleUnit", factors: ANGLE_UNITS };
const AZIMUTH_NAMES = [named("(aoa)?(azimuth|azim|az)"), named("aoa|bearing")];

const FORMAT: PlainFormat = {
  kind: angles,
  headers: ["time,antenna,anchor,azimuth,elevation"],
  cadence: [2e-3, 1.9],
  fields: {
    antenna: { names: [...ANTENNA_NAMES, TAG_NAMES[0]], among: "antennas" },
    anchor: { names: ANCHOR_NAMES, among: "anchors" },
    azimuth: { names: AZIMUTH_NAMES, unit },
    elevation: { names: [named("(aoa)?(elevation|elev|el)")], unit, isOptional: true },
  },
};

export const angleTools = defineTools({
  kind: angles,
  title: () => "the angles",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({ time: anyField, antenna: anyField, anchor: anyField, azimuth: anyField, elevation: anyField }),
    angleUnit,
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "angles",
    fits: (paths) => [ANCHOR_NAMES, AZIMUTH_NAMES].every((names) => fieldNamed(paths, names)),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 3,
  harmlessGap: 5,
  cures: () => ({ invalid: "Give the angles in radians (see angles.angleUnit)" }),
  compare: compareAngles,
  disturbed: "Look there for reflections, or a blocked line of sight",
  suspects: ["angleUnit", "timeOffset", "sigma"],
  residualUnit: "rad",
  learned: ({ angles: own }) => own && { "Noise, rad": figures(own.sigmas) },
  simulator: angleSimulator,
});
