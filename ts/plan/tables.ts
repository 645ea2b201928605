// A plan's figures as rows of text, for the terminal and the report.
import { figure } from "../formats/figures";
import { percentText } from "../formats/wording";
import type { Extent, PlanSummary } from "./types";

/** A share that is not none or all never reads as that. */
export const shareText = (share: number): string =>
  share > 0 && share < 0.01 ? "under 1 %" : share > 0.99 && share < 1 ? "over 99 %" : percentText(share);

/** JSON has made Infinity null. */
export const metresText = (metres: number): string =>
  Number.isFinite(metres) ? figure(metres, metres < 1 ? 3 : 2) : "unbounded";

const both = ({ median, worst }: Extent): string[] => [median, worst].map(metresText);

export const errorTable = ({ horizontal, vertical, protection }: PlanSummary): string[][] => [
  ["Over the area, m", "Median", "Worst"],
  ["Horizontal RMSE", ...both(horizontal)],
  ["Vertical RMSE", ...both(vertical)],
  ["Horizontal protection level", ...both(protection.horizontal)],
  ["Vertical protection level", ...both(protection.vertical)],
];

export const anchorTable = ({ anchors, placed, without }: PlanSummary): string[][] => [
  ["Anchor", "x, y, z (m)", "Without it: horizontal (m)", "Vertical (m)", "Covered"],
  ...without.map(({ anchor, horizontal, vertical, covered }) => [
    placed.includes(anchor) ? `${anchor} (new)` : anchor,
    anchors[anchor].map((value) => figure(value, 2)).join(", "),
    ...[horizontal, vertical].map((extent) => both(extent).join(" / ")),
    shareText(covered),
  ]),
];

export const sharesText = ({ covered, valid, ambiguous, noise }: PlanSummary): string =>
  `Of the area, ${shareText(covered)} is covered, ${shareText(valid)} is within alertLimit and ${shareText(ambiguous)} has a mirror image. The noise is that of ${noise === "calibration" ? "your calibration" : noise}`;

export const LOSS_HINT = "The RMSE without each anchor, as median / worst. The one that is missed most is first";
