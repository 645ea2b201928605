import { mountSchema } from "../../config/builders";
import { defineKind, reportOptional, type SettingsOf } from "../contract/kind";
import { Gnss } from "./sensor";

const keys = { mount: mountSchema };
export type GnssSettings = SettingsOf<typeof keys>;

export const gnss = defineKind({
  key: "gnss",
  type: "gnss",
  presence: "optional",
  about: "A satellite receiver. The mount is its antenna's.",
  keys,
  fields: [
    { name: "latitude", type: "number" },
    { name: "longitude", type: "number" },
    { name: "altitude", type: "number" },
    { name: "sigmaHorizontal", type: "number", isOptional: true },
    { name: "sigmaVertical", type: "number", isOptional: true },
    { name: "velocity", type: "vector", isOptional: true },
    { name: "trueHeadingDeg", type: "number", isOptional: true },
  ],
  wanted: () => "GNSS fixes",
  locates: true,
  bearableMetres: ({ anchors = {} }: { anchors?: object }) => (Object.keys(anchors).length === 0 ? 10 : undefined),
  create: (settings, context) => new Gnss(settings, context),
  report: ([sensor], strays, leader) => reportOptional("gnss", sensor?.report(leader), strays),
});
