import * as z from "zod/mini";
import { flightSchema } from "./schema";

/** For editors. Draft 7 is the one that they all know. */
export function flightJsonSchema(): object {
  return {
    title: "viral-fusion flight",
    ...z.toJSONSchema(flightSchema, { io: "input", target: "draft-7" }),
    not: { required: ["anchors", "survey"] },
    dependencies: {
      anchors: ["antennas"],
      survey: ["antennas"],
      antennas: { anyOf: [{ required: ["anchors"] }, { required: ["survey"] }] },
    },
  };
}
