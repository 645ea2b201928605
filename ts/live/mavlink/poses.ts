// Which poses the autopilot gets, in which frame, and about which origin.
import type { Setup } from "../../flight/setup";
import { AxisGate } from "../../formats/gate";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import { positionsOf } from "../../sensors/radio/places";
import { judged } from "../judged";
import { boundsOf } from "../recorder";
import type { Inlet, Motion } from "../types";
import { briefOfOdometry } from "./brief";
import { SigmaLimits } from "./limits";
import { AUTOPILOT_PX4 } from "./messages";
import { FRAMES, odometryPayload } from "./odometry";

const PERIOD_SECONDS = 1 / 40;
/** PX4 aligns its heading only as it begins to fuse, so it must see the old frame end, s. */
const FRAME_PAUSE_SECONDS = 1;
/** A start is unsure for about this long, which is no news, s. */
const SETTLING_SECONDS = 3;
/** Beyond the first, a float32 is coarser than a millimetre. The origin is then a multiple of the second, m. */
const [FARTHEST_METRES, ORIGIN_GRID_METRES] = [10_000, 100];

function originOf({ keys, config }: Setup, inlet: Inlet): Vector3 {
  const anchors = Object.values(positionsOf(config.anchors));
  const given = keys.mavlink?.origin;
  const [x, y] = given ?? [0, 0];
  if (anchors.every((at) => Math.hypot(at[0] - x, at[1] - y) < FARTHEST_METRES)) return given ?? [0, 0, 0];
  const near = (axis: number): number =>
    ORIGIN_GRID_METRES *
    Math.round(anchors.reduce((sum, at) => sum + at[axis], 0) / anchors.length / ORIGIN_GRID_METRES);
  const origin = `[${near(0)}, ${near(1)}, 0]`;
  inlet.warn(
    given
      ? `mavlink.origin is far from the anchors, so ODOMETRY rounds the pose. Set it near ${origin}`
      : `the anchors are too far from zero for ODOMETRY, so its origin is at ${origin}. Set mavlink.origin to fix it there`,
  );
  return given ?? [near(0), near(1), 0];
}

export class PoseFeed {
  /** Whether the newest pose was held back as unsure. */
  isUnsure = false;
  private readonly origin: Vector3;
  private readonly gate: AxisGate;
  private readonly limits: SigmaLimits;
  private readonly isFrameForced: boolean;
  private frame: number;
  private dueAt = -Infinity;
  private hasSent = false;
  private hasToldOfHeading = false;
  private wasLocal = false;
  private firstAt: number | undefined;

  constructor(
    setup: Setup,
    private readonly inlet: Inlet,
    private readonly vehicleFromBody: Quaternion,
  ) {
    const frame = setup.keys.mavlink?.frame;
    [this.frame, this.isFrameForced] = [FRAMES[frame ?? "frd"], frame !== undefined];
    this.gate = new AxisGate(setup.config);
    this.limits = new SigmaLimits(setup.keys.mavlink);
    this.origin = originOf(setup, inlet);
  }

  /** `autopilot` is the heartbeat's field of that name. */
  suit(autopilot: number, now: number): void {
    const frame = autopilot === AUTOPILOT_PX4 ? FRAMES.ned : FRAMES.frd;
    if (this.isFrameForced || frame === this.frame) return;
    this.frame = frame;
    if (this.hasSent) this.dueAt = now + FRAME_PAUSE_SECONDS;
  }

  /** Undefined if none is due, or the pose is too unsure. */
  payloadFor(motion: Motion, boardTime: number, now: number): Buffer | undefined {
    const { isLocal = false } = motion;
    if (this.hasSent && isLocal !== this.wasLocal) this.dueAt = now + FRAME_PAUSE_SECONDS;
    this.wasLocal = isLocal;
    if (now < this.dueAt) return undefined;
    this.dueAt = (now - this.dueAt < PERIOD_SECONDS ? this.dueAt : now) + PERIOD_SECONDS;
    this.firstAt ??= now;
    const estimate = judged(motion);
    const withheld = this.gate.reasonsOf(estimate);
    // Neither autopilot takes a position that lacks a height, and a wide variance does not keep one from being used.
    const excess =
      this.limits.excessOf(estimate, now, this.isUnsure && this.hasSent) ?? withheld.horizontal ?? withheld.vertical;
    const isSettled = now - this.firstAt > SETTLING_SECONDS;
    this.isUnsure = excess !== undefined;
    if (excess === undefined) {
      this.hasSent = true;
      // An odometry's frame knows nothing of north, or of the world's origin.
      const [frame, origin]: [number, Vector3] = isLocal ? [FRAMES.frd, [0, 0, 0]] : [this.frame, this.origin];
      if (isLocal && this.isFrameForced && frame !== this.frame)
        this.inlet.warn("mavlink.frame: is not heeded while the pose is in an odometry's frame, which has no north");
      const payload = odometryPayload(motion, boardTime, this.vehicleFromBody, frame, origin, !withheld.heading);
      if (withheld.heading && isSettled && !this.hasToldOfHeading) {
        this.hasToldOfHeading = true;
        this.inlet.warn(`ODOMETRY has no attitude while ${withheld.heading}`);
      }
      this.inlet.journal?.sent("mavlink", { ...briefOfOdometry(payload), ...boundsOf(motion.estimate) });
      return payload;
    }
    this.inlet.journal?.unsent("mavlink", excess);
    if (this.hasSent || isSettled) this.inlet.drop("unsure pose", `no ODOMETRY is sent while ${excess}`);
    return undefined;
  }
}
