import { figure } from "../../../config/builders";
import { defineKind, reportOptional } from "../../contract/kind";
import { movingIn } from "../places";
import { AnchorPositions, LEAST_SIGMA, MOST_SIGMA } from "./sensor";

export const anchorPositions = defineKind({
  key: "anchorPositions",
  type: "anchorPosition",
  presence: "optional",
  about: "Where the `moving` anchors say that they are.",
  keys: {
    sigma: figure(0.02, LEAST_SIGMA, MOST_SIGMA, "The slow error along each axis of a position that gives none, m."),
  },
  fields: [
    { name: "anchor", type: "id" },
    { name: "position", type: "vector" },
    { name: "sigma", type: "number", isOptional: true },
  ],
  wanted: () => "positions of the moving anchors",
  isImplied: (config) => movingIn(config).length > 0,
  create: ({ sigma }, context) => new AnchorPositions(sigma, context),
  report: ([sensor], strays) => reportOptional("anchorPositions", sensor?.report(), strays),
});
