import { figure } from "../../formats/figures";
import { hasAll } from "../../formats/ros/shapes";
import { named } from "../../formats/table/columns";
import { LENGTH_UNITS } from "../../formats/units";
import { defineTools } from "../tools/contract";
import { anyField, fields, streamKeys, timeOffset, unit } from "../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../tools/plain";
import { examineDistances } from "./check";
import { rangefinder } from "./kind";
import { rangefinderSimulator } from "./simulate";

const FORMAT: PlainFormat = {
  kind: rangefinder,
  headers: ["time,distance"],
  cadence: [2e-3, 1.9],
  fields: {
    distance: {
      names: [
        named("((distancesensor)?current)?distance|dist"),
        named("range|zrange"),
        named("height|altitude|alt|agl|z|tof|sonar"),
      ],
      unit: { key: "unit", factors: LENGTH_UNITS },
    },
  },
  limits: [named("min(imum)?(range|distance)|rangemin"), named("max(imum)?(range|distance)|rangemax")],
};

export const rangefinderTools = defineTools({
  kind: rangefinder,
  title: () => "the rangefinder",
  fileKeys: { ...streamKeys, timeOffset, fields: fields({ time: anyField, distance: anyField }), unit },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "rangefinder",
    caveat: "Keep it only if it points at the floor. Its beam runs along -z of its mount.",
    fits: (paths) => hasAll(paths, ["min_range", "max_range", "range", "field_of_view"]),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 2,
  harmlessGap: 5,
  cures: ({ min, max }) => ({
    "out of range": `They are not between ${min} and ${max} m: check rangefinder.unit, rangefinder.min and rangefinder.max`,
    "tilted too far": "Its beam does not point down. It runs along -z of rangefinder.mount",
  }),
  usualDrops: ["out of range"],
  examine: examineDistances,
  learned: ({ rangefinder: own }) =>
    own && {
      "RMS residual, m": figure(own.residualRms, 3),
      "Noise, m": figure(own.sigma, 3),
      "Floor's z, m": figure(own.floor, 3),
      "Surface over it, m": figure(own.surface, 3),
    },
  simulator: rangefinderSimulator,
});
