import { figure } from "../../config/builders";
import { defineKind, reportOptional } from "../contract/kind";
import { Barometer } from "./sensor";

export const barometer = defineKind({
  key: "barometer",
  type: "barometer",
  presence: "optional",
  about: "Altitude over any datum, or pressure.",
  keys: { sigma: figure(0.1, 1e-3, 100, "Scatter of one reading, m.") },
  fields: [
    { name: "altitude", type: "number", form: "altitude" },
    { name: "pressure", type: "number", form: "pressure" },
  ],
  wanted: () => "readings from the barometer",
  create: ({ sigma }, context) => new Barometer(sigma, context),
  report: ([sensor], strays, leader) => reportOptional("barometer", sensor?.report(leader), strays),
});
