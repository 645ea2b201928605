import { figure } from "../../../config/builders";
import { defineKind, type SettingsOf } from "../../contract/kind";
import { Ranges, UWB_SIGMA } from "./sensor";
import type { RangesKind } from "./types";

const keys = {
  sigma: figure(UWB_SIGMA, 1e-4, 100, "Scatter of one range, m."),
  minSnr: figure(6, -200, 200, "A range with a lower signal-to-noise ratio is dropped, dB."),
  minLeadingEdge: figure(0.3, 0, 1, "A range with a poorer leading edge is dropped, from 0 to 1."),
  maxRate: figure(40, 0.01, 1e6, "A range that changes faster than this on its link is dropped, m/s."),
};
export type RangeSettings = SettingsOf<typeof keys>;

export const ranges = defineKind({
  key: "ranges",
  type: "range",
  presence: "always",
  keys,
  fields: [
    { name: "antenna", type: "id", isOptional: true },
    { name: "anchor", type: "id" },
    { name: "range", type: "number" },
    { name: "snr", type: "number", isOptional: true },
    { name: "leadingEdge", type: "number", isOptional: true },
  ],
  wanted: () => "ranges to at least 3 anchors",
  locates: true,
  requires: "anchors",
  create: (settings, context) => new Ranges(settings, context),
  report: ([sensor], strays, leader): RangesKind["status"] =>
    sensor?.report(leader) ?? {
      ranges: strays.report(),
      rangeBias: { common: 0, anchors: {}, antennas: {}, scale: 1 },
      links: [],
    },
});
