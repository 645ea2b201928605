// The kinds of sensor that the estimator takes. tools.ts lists what reads, checks and simulates each.
import { barometer } from "./barometer/kind";
import type { Placed, SensorKind, SettingsOf } from "./contract/kind";
import { imu } from "./imu/kind";
import { odometry } from "./odometry/kind";
import { ranges } from "./radio/ranges/kind";
import { tdoa } from "./radio/tdoa/kind";
import { rangefinder } from "./rangefinder/kind";

const EXACT_KINDS = [imu, ranges, odometry, rangefinder, barometer, tdoa] as const;

export const KINDS: readonly SensorKind[] = EXACT_KINDS;

export type SensorSettings = {
  [Kind in (typeof EXACT_KINDS)[number] as Kind["key"]]: Placed<Kind["presence"], SettingsOf<Kind["keys"]>>;
};

/** The same list, for the published types, which must not lead to the schemas' library. */
export type PublicKinds =
  | import("./imu/types").ImuKind
  | import("./radio/ranges/types").RangesKind
  | import("./odometry/types").OdometryKind
  | import("./rangefinder/types").RangefinderKind
  | import("./barometer/types").BarometerKind
  | import("./radio/tdoa/types").TdoaKind;
