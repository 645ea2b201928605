// Whether a calibration will do, and what comes next, for a terminal and for a page.
import type { CalibrationResult } from "../types";

export const REVEALED =
  'A value is "revealed" if the motion showed it. One that is not stays near what was given, with the sigma that is left.';

export const verdictText = ({ isFitToFly }: CalibrationResult): string =>
  isFitToFly ? "Calibrated, and fit to fly" : "Not yet fit to fly: follow the advice, and calibrate again";

/** The name stays one word in a shell, and is not taken for an option. */
export function nextCommand(out: string): string {
  const path = out.startsWith("-") ? `./${out}` : out;
  return `viral-fusion check ${/^[\w./:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`}`;
}
