// What to do about fixes that were dropped, by reason.
import { SWAPPED } from "./model";

export const NO_FIX = "no fix";

export const UNPLACED = "origin not known yet";
export const UNPLACED_CURE = "Give origin, or move further where both it and the other sensors are heard";

export const GNSS_CURES: Record<string, string> = {
  [SWAPPED]: "Exchange them in gnss.fields, or in origin if that has them the wrong way round",
  "over 200 km from the origin": "Check origin, and that the fixes are in degrees, with south and west negative",
  "position of 0, 0": "Have its driver send nothing while it has no fix, and check the antenna's view of the sky",
  frozen: "Check the antenna's view of the sky, and that its driver does not repeat the last fix",
  [NO_FIX]: "Check the antenna, its cable and its view of the sky",
};
