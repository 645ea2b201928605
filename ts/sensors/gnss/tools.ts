import { figure, figures } from "../../formats/figures";
import { named } from "../../formats/table/columns";
import { defineTools } from "../tools/contract";
import { anyField, fields, streamKeys, threeFields, timeOffset } from "../tools/keys";
import { openPlainTable, type PlainFormat, plainMessages } from "../tools/plain";
import { gnss } from "./kind";
import { gnssSimulator } from "./simulate";

const FORMAT: PlainFormat = {
  kind: gnss,
  headers: ["time,latitude,longitude,altitude,sigma_horizontal,sigma_vertical"],
  cadence: [1e-2, 5],
  fields: {
    latitude: { names: [named("lat(itude)?")] },
    longitude: { names: [named("lon(gitude)?|lng")] },
    altitude: { names: [named("alt(itude)?|height")] },
    sigmaHorizontal: { names: [named("sigmahorizontal")], isOptional: true },
    sigmaVertical: { names: [named("sigmavertical")], isOptional: true },
    velocity: ["east", "north", "up"].map((way) => ({ names: [named(way)], isOptional: true })),
    trueHeadingDeg: { names: [named("trueheading(deg)?")], isOptional: true },
  },
};

export const gnssTools = defineTools({
  kind: gnss,
  title: () => "the GNSS receiver",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    fields: fields({
      time: anyField,
      latitude: anyField,
      longitude: anyField,
      altitude: anyField,
      sigmaHorizontal: anyField,
      sigmaVertical: anyField,
      velocity: threeFields,
      trueHeadingDeg: anyField,
    }),
  },
  table: (source, options, rig) => openPlainTable(FORMAT, source, options, rig),
  messages: {
    holds: "GNSS",
    fits: (paths) => paths.includes("latitude") && paths.includes("longitude"),
    reader: (options, rig) => plainMessages(FORMAT, options, rig),
  },
  longestStep: 5,
  harmlessGap: Infinity,
  disturbed: "Look there for a wall, a roof or trees",
  suspects: ["mount", "timeOffset"],
  learned: ({ gnss: own }) => own && { "Noise, m": figures(own.sigmas), "Latency, s": figure(own.latency, 3) },
  simulator: gnssSimulator,
});
