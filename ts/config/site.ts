// What a plan and a simulation know of a site, and the estimator has no use for.
import * as z from "zod/mini";
import { about, named, option, pointSchema, within } from "./builders";

const MAX_OBSTACLES = 1000;

const boxSchema = z
  .strictObject({ from: about("One corner, m.", pointSchema), to: about("The opposite one, m.", pointSchema) })
  .check(
    z.refine(
      ({ from, to }) => from.filter((value, axis) => value === to[axis]).length < 2,
      "is a line or a point. Give two opposite corners, such as { from: [4, 0, 0], to: [5, 10, 3] }",
    ),
  );

export const surroundingsShape = {
  obstacles: option(
    "For `plan` and `simulate`: each wall or rack that no signal passes, by name.",
    named(boxSchema, MAX_OBSTACLES),
  ),
  radio: z.optional(
    z.strictObject({
      rate: option("For `plan` and `simulate`: readings a second, over all links.", within(1, 2500)),
      reach: option(
        "For `plan` and `simulate`: no anchor is heard from further away, m. Left out, 100.",
        within(1, 1e5),
      ),
    }),
  ),
};
