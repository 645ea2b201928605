import { figure, figures } from "../../formats/figures";
import { defineTools } from "../tools/contract";
import { anyField, fields, streamKeys, threeFields, timeOffset, unit } from "../tools/keys";
import { GNSS_CURES } from "./check";
import { gnss } from "./kind";
import { gnssMessages, holdsGnss, openGnssFile } from "./read";
import { gnssSimulator } from "./simulate";

export const gnssTools = defineTools({
  kind: gnss,
  title: () => "the GNSS receiver",
  fileKeys: {
    ...streamKeys,
    timeOffset,
    unit,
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
  table: openGnssFile,
  messages: { holds: "GNSS", fits: holdsGnss, reader: gnssMessages },
  longestStep: 5,
  harmlessGap: Infinity,
  cures: () => GNSS_CURES,
  disturbed: "Look there for a wall, a roof or trees",
  suspects: ["mount", "timeOffset"],
  learned: ({ gnss: own }) => own && { "Noise, m": figures(own.sigmas), "Latency, s": figure(own.latency, 3) },
  simulator: gnssSimulator,
});
