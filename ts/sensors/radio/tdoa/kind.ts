import { figure } from "../../../config/builders";
import { defineKind, reportOptional } from "../../contract/kind";
import { Tdoa } from "./sensor";

export const tdoa = defineKind({
  key: "tdoa",
  type: "tdoa",
  presence: "optional",
  about: "Differences of the distances to two anchors, alone or beside ranges.",
  keys: { sigma: figure(0.1, 1e-4, 100, "Scatter of one difference, m.") },
  fields: [
    { name: "antenna", type: "id", isOptional: true },
    { name: "anchorA", type: "id" },
    { name: "anchorB", type: "id" },
    { name: "difference", type: "number" },
  ],
  wanted: () => "time differences to at least 4 anchors",
  locates: true,
  requires: "anchors",
  create: ({ sigma }, context) => new Tdoa(sigma, context),
  report: ([sensor], strays, leader) => reportOptional("tdoa", sensor?.report(leader), strays),
});
