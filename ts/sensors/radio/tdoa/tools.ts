import { figure } from "../../../formats/figures";
import { fieldNamed } from "../../../formats/ros/shapes";
import { named } from "../../../formats/table/columns";
import { ANTENNA_NAMES, TAG_NAMES } from "../../../formats/table/ranges";
import { LENGTH_UNITS } from "../../../formats/units";
import { defineTools } from "../../tools/contract";
import { anyField, fields, streamKeys, timeOffset, unit } from "../../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../../tools/plain";
import { examineDifferences, NEGATED } from "./check";
import { tdoa } from "./kind";
import { tdoaSimulator } from "./simulate";

const FORMAT = {
  kind: tdoa,
  headers: ["time,antenna,anchor_a,anchor_b,difference"],
  cadence: [4e-4, 0.39],
  fields: {
    antenna: { names: [...ANTENNA_NAMES, TAG_NAMES[0]], among: "antennas" },
    anchorA: { names: [named("(anchor|id|anchorid)(a|i)|ref(erence)?(anchor|id)?")], among: "anchors" },
    anchorB: { names: [named("(anchor|id|anchorid)(b|j)"), named("anchor(id)?")], among: "anchors" },
    difference: {
      names: [named("(range|distance)?(difference|diff)|tdoa(meas)?"), named("data")],
      unit: { key: "unit", factors: LENGTH_UNITS },
    },
  },
} satisfies PlainFormat;

export const tdoaTools = defineTools({
  kind: tdoa,
  title: () => "the TDoA",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({ time: anyField, antenna: anyField, anchorA: anyField, anchorB: anyField, difference: anyField }),
    unit,
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "tdoa",
    fits: (paths) =>
      (["anchorA", "anchorB", "difference"] as const).every((name) => fieldNamed(paths, FORMAT.fields[name].names)),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 3,
  harmlessGap: 5,
  cures: () => ({ "too long": "They exceed the distance between their anchors. Give them in metres (see tdoa.unit)" }),
  examine: examineDifferences,
  slips: [NEGATED],
  radio: {
    noun: "difference",
    metres: "difference",
    anchor: "anchorB",
    less: "anchorA",
  },
  silence: ({ tdoa: own, ...status }) => ({
    ...status,
    tdoa: own && { ...own, health: "silent", links: own.links.map((link) => ({ ...link, health: "silent" })) },
  }),
  learned({ tdoa: own }) {
    if (!own) return undefined;
    const [[anchor, bias] = ["none", NaN]] = Object.entries(own.bias).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
    return {
      "RMS residual, m": figure(own.residualRms, 3),
      "Noise, m": figure(own.sigma, 3),
      "Largest bias, m": figure(bias, 3),
      "Of anchor": anchor,
    };
  },
  simulator: tdoaSimulator,
});
