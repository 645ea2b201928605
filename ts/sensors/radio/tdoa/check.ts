// Whether the differences are of a size with the distances between their anchors.
import { LENGTH_UNITS } from "../../../formats/units";
import { median, quantile } from "../../../geometry/statistics";
import { distance, type Vector3 } from "../../../geometry/vector";
import type { Slip } from "../../tools/contract";
import type { Finding } from "../../tools/finding";
import type { TdoaSample } from "./types";

/** A true difference is never longer than the way between its anchors. With its errors, it is under this share of it. */
const LONGEST_SHARE = 1.3;
/** Far beyond any outliers, and far under what any motion gives. */
const [ABSURD_SHARE, FAINT_SHARE] = [5, 0.015];

/** Negated differences fit the opposite place nearly as well, so only the other sensors can show them. */
export const NEGATED: Slip = {
  kind: "sign",
  text: "the differences are negated (each must be the distance to B less that to A: swap tdoa.fields.anchorA and tdoa.fields.anchorB)",
  mend: (sample: TdoaSample): TdoaSample => ({ ...sample, difference: -sample.difference }),
};

export function examineDifferences(
  samples: readonly TdoaSample[],
  { anchors }: { anchors: Record<string, Vector3> },
): Finding[] {
  const shares = samples
    .filter(({ anchorA, anchorB }) => Object.hasOwn(anchors, anchorA) && Object.hasOwn(anchors, anchorB))
    .map(({ anchorA, anchorB, difference }) => Math.abs(difference) / distance(anchors[anchorA], anchors[anchorB]));
  const [typical, high] = [median(shares), quantile(shares, 0.9)];
  const seen = `tdoa: a difference is typically ${Number(typical.toPrecision(2))} times the distance between its anchors`;
  if (typical > ABSURD_SHARE) {
    const unit = LENGTH_UNITS.cm * high < LONGEST_SHARE ? "cm" : "mm";
    return [{ level: "fault", kind: "unit", message: `${seen}. They are likely in ${unit}: set tdoa.unit: ${unit}` }];
  }
  // A body that rests at the anchors' centre gives these too.
  if (!(high > 0 && high < FAINT_SHARE)) return [];
  return [{ level: "warning", kind: "unit", message: `${seen}. If they are in metres, set tdoa.unit: m` }];
}
