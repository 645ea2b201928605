// The configuration's keys that all the radios share.
import * as z from "zod/mini";
import { about, named, offsetSchema, option, pointSchema, triple, within } from "../../config/builders";
import type { CommonSettings } from "../../config/schema";
import type { SettingsOf } from "../contract/kind";

export const MAX_ANCHORS = 256;
export const MAX_ANTENNAS = 16;

const rough = (position: typeof pointSchema, widest: number) =>
  z.strictObject({ position, sigma: about("How far off it may be along each axis, m.", within(1e-4, widest)) });

export const siteShape = {
  anchors: about(
    "Id to [x, y, z] in the world frame, m, z up; or to `{ position, sigma }` for a rough one; or to `unknown` or `moving`.",
    z._default(
      named(z.union([pointSchema, rough(pointSchema, 100), z.literal("unknown"), z.literal("moving")]), MAX_ANCHORS),
      {},
    ),
  ),
  antennas: about(
    "Id to [x, y, z] in the body frame, m; or to `{ position, sigma }` for a rough one.",
    z._default(named(z.union([offsetSchema, rough(offsetSchema, 10)]), MAX_ANTENNAS), {}),
  ),
  anchorFrame: option(
    "How far the anchors as a whole may lie from your frame. `calibrate` writes it, and every covariance has it.",
    z.strictObject({
      centre: about("The point that they may be turned about, m.", pointSchema),
      shiftSigma: about("Along x, y and z, m.", triple(within(0, 1e4))),
      turnSigma: about("About x, y and z, rad.", triple(within(0, 4))),
    }),
  ),
};

export type RadioSettings = CommonSettings &
  SettingsOf<typeof siteShape> & { tdoa?: object; angles?: object; anchorPositions?: object };
