// A calibration in words and figures, for a terminal and for a page. Each table's first row is its head.
import { figure } from "../../formats/figures";
import { toRollPitchYawDeg } from "../../geometry/euler";
import { scale } from "../../geometry/vector";
import type { AnchorFrame } from "../anchor-frame";
import type { CalibrationResult, Found, FoundRotation } from "../types";

const DEGREES = 180 / Math.PI;
type Figures = number | number[];

function row(name: string, found: Omit<Found<Figures>, "given">, digits: number): string[] {
  const text = (values: Figures): string =>
    [values]
      .flat()
      .map((value) => figure(value, digits))
      .join(", ");
  const change = found.change === undefined ? "new" : text(found.change);
  return [name, text(found.value), text(found.sigma), change, found.isRevealed ? "yes" : "no"];
}

function rotationRow(key: string, { value, sigma, change = 0, isRevealed }: FoundRotation): string[] {
  const degrees = { value: toRollPitchYawDeg(value), sigma: scale(sigma, DEGREES), change: change * DEGREES };
  return row(`${key} roll, pitch, yaw, deg`, { ...degrees, isRevealed }, 2);
}

const frameRows = ({ shiftSigma, turnSigma }: AnchorFrame): string[][] => [
  row("all anchors' shift, m", { value: [0, 0, 0], sigma: shiftSigma, change: 0, isRevealed: false }, 3),
  row(
    "all anchors' turn, deg",
    { value: [0, 0, 0], sigma: scale(turnSigma, DEGREES), change: 0, isRevealed: false },
    2,
  ),
];

export const valueTable = ({
  anchors,
  anchorFrame,
  antennas,
  imu,
  odometry,
  ranges,
}: CalibrationResult): string[][] => [
  ["What", "Value", "Sigma", "Change", "Revealed"],
  ...Object.entries(anchors).map(([id, found]) => row(`anchor ${id}, m`, found, 3)),
  ...(anchorFrame ? frameRows(anchorFrame) : []),
  ...Object.entries(antennas).map(([id, found]) => row(`antenna ${id}, m`, found, 3)),
  ...(imu ? [rotationRow("imu", imu.orientation)] : []),
  ...Object.entries(odometry).flatMap(([name, found]) => [
    rotationRow(name, found.orientation),
    row(`${name} position, m`, found.position, 3),
    row(`${name} time offset, s`, found.timeOffset, 4),
    row(`${name} scale`, found.scale, 4),
  ]),
  row("range bias, m", ranges.bias, 3),
  row("range scale", ranges.scale, 4),
  ...Object.entries(ranges.anchorBiases).map(([id, found]) => row(`range bias of anchor ${id}, m`, found, 3)),
];

export const residualTable = ({ residuals: { before, after } }: CalibrationResult): string[][] => [
  ["Residuals, m", "Ranges", "Median before", "Spread before", "Median after", "Spread after"],
  ...Object.entries(after).map(([id, { count, median, spread }]) => [
    `anchor ${id}`,
    String(count),
    ...[before?.[id]?.median, before?.[id]?.spread, median, spread].map((value) => figure(value, 3)),
  ]),
];
