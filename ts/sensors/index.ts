// The kinds of sensor that the estimator takes. tools/list.ts lists what reads, checks and simulates each.
import { barometer } from "./barometer/kind";
import { compass } from "./compass/kind";
import type { KindGroup, Placed, SensorKind, SettingsOf } from "./contract/kind";
import { fixes } from "./fixes/kind";
import { gnss } from "./gnss/kind";
import { imu } from "./imu/kind";
import { odometry } from "./odometry/kind";
import { angles } from "./radio/angles/kind";
import { radioGroup } from "./radio/group";
import { anchorPositions } from "./radio/moving/kind";
import { ranges } from "./radio/ranges/kind";
import type { siteShape } from "./radio/settings";
import { tdoa } from "./radio/tdoa/kind";
import { rangefinder } from "./rangefinder/kind";
import { velocity } from "./velocity/kind";

const EXACT_KINDS = [
  imu,
  ranges,
  odometry,
  rangefinder,
  barometer,
  tdoa,
  angles,
  fixes,
  compass,
  velocity,
  anchorPositions,
  gnss,
] as const;

export const KINDS: readonly SensorKind[] = EXACT_KINDS;
export const GROUPS: readonly KindGroup[] = [radioGroup];

export type SensorSettings = SettingsOf<typeof siteShape> & {
  [Kind in (typeof EXACT_KINDS)[number] as Kind["key"]]: Placed<Kind["presence"], SettingsOf<Kind["keys"]>>;
};

/** The same lists, for the published types, which must not lead to the schemas' library. */
export type PublicKinds =
  | import("./imu/types").ImuKind
  | import("./radio/ranges/types").RangesKind
  | import("./odometry/types").OdometryKind
  | import("./rangefinder/types").RangefinderKind
  | import("./barometer/types").BarometerKind
  | import("./radio/tdoa/types").TdoaKind
  | import("./radio/angles/types").AnglesKind
  | import("./radio/moving/types").AnchorPositionsKind
  | import("./fixes/types").FixesKind
  | import("./gnss/types").GnssKind
  | import("./compass/types").CompassKind
  | import("./velocity/types").VelocityKind;
export type PublicGroups = import("./radio/types").RadioGroup;
