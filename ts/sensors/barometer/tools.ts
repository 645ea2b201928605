import * as z from "zod/mini";
import { option } from "../../config/builders";
import { figure } from "../../formats/figures";
import { named } from "../../formats/table/columns";
import { LENGTH_UNITS, PRESSURE_UNITS } from "../../formats/units";
import { defineTools } from "../tools/contract";
import { anyField, fields, streamKeys, timeOffset, unit } from "../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../tools/plain";
import { examineReadings } from "./check";
import { barometer } from "./kind";
import { barometerSimulator } from "./simulate";

const FORMAT: PlainFormat = {
  kind: barometer,
  headers: ["time,altitude", "time,pressure"],
  cadence: [2e-3, 1.9],
  fields: {
    altitude: {
      names: [named("(baro|pressure)?(altitude|alt)|(baro)?asl|height")],
      unit: { key: "unit", factors: LENGTH_UNITS },
    },
    pressure: {
      names: [named("(fluid|abs|air|static|baro)?pressure|press(abs)?|baro")],
      unit: { key: "pressureUnit", factors: PRESSURE_UNITS },
    },
  },
};

export const barometerTools = defineTools({
  kind: barometer,
  title: () => "the barometer",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({ time: anyField, altitude: anyField, pressure: anyField }),
    unit,
    pressureUnit: option(
      "Of pressures in the file. Pa, unless its header says otherwise.",
      z.enum(["Pa", "hPa", "kPa"]),
    ),
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "barometer",
    fits: (paths) => paths.includes("fluid_pressure"),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 2,
  harmlessGap: 5,
  cures: () => ({ invalid: "Give an altitude in metres, or a pressure in Pa (see barometer.pressureUnit)" }),
  examine: examineReadings,
  learned: ({ barometer: own }) =>
    own && {
      "RMS residual, m": figure(own.residualRms, 3),
      "Noise, m": figure(own.sigma, 3),
      "Drift, m/√s": figure(own.drift, 3),
      "Offset, m": figure(own.offset, 2),
    },
  simulator: barometerSimulator,
});
