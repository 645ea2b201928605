import { figure, mountSchema } from "../../config/builders";
import { defineKind, reportOptional, type SettingsOf } from "../contract/kind";
import { Rangefinder } from "./sensor";

const keys = {
  mount: mountSchema,
  sigma: figure(0.02, 1e-4, 100, "Scatter of one reading, m."),
  min: figure(0, 0, 1e3, "A reading at or under this is clamped, and is no distance, m."),
  max: figure(200, 0.01, 1e4, "So is one at or over this, m."),
};
export type RangefinderSettings = SettingsOf<typeof keys>;

export const rangefinder = defineKind({
  key: "rangefinder",
  type: "rangefinder",
  presence: "optional",
  about: "One beam to the floor, along its mount's -z.",
  keys,
  fields: [{ name: "distance", type: "number" }],
  wanted: () => "readings from the rangefinder",
  create: (settings, context) => new Rangefinder(settings, context),
  report: ([sensor], strays, leader) => reportOptional("rangefinder", sensor?.report(leader), strays),
});
