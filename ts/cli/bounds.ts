import { AXES } from "../estimator/integrity/protection";
import type { PerAxis } from "../estimator/types";

/** Such as "horizontal 0.42 m, vertical 0.90 m, heading none", each with its remark. */
export const boundsText = (levels: PerAxis<number>, remarkOn: (axis: keyof PerAxis<number>) => string): string =>
  AXES.map((axis) => {
    const level = levels[axis] < Infinity ? `${levels[axis].toFixed(2)} ${axis === "heading" ? "rad" : "m"}` : "none";
    return `${axis} ${level}${remarkOn(axis)}`;
  }).join(", ");
