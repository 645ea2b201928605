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
import { Datum, type Placed } from "./datum";
import { SigmaLimits } from "./limits";
import { AUTOPILOT_ARDUPILOT, AUTOPILOT_PX4 } from "./messages";
import { FRAMES, odometryPayload, withHeightNoWider } from "./odometry";
import type { OriginOptions } from "./origin";

const PERIOD_SECONDS = 1 / 40;
/** PX4 aligns its heading only as it begins to fuse, so it must see the old frame end, s. */
const FRAME_PAUSE_SECONDS = 1;
/** A start is unsure for about this long, which is no news, s. */
const SETTLING_SECONDS = 3;
/** Beyond the first, a float32 is coarser than a millimetre. The origin is then a multiple of the second, m. */
const [FARTHEST_METRES, ORIGIN_GRID_METRES] = [10_000, 100];
/** An alertLimit.vertical of this much says that the autopilot has a height of its own, m. */
const UNUSED_HEIGHT_METRES = 100;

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
  readonly datum: Datum;
  private readonly gate: AxisGate;
  private readonly limits: SigmaLimits;
  private readonly forcedFrame: number | undefined;
  private readonly isHeightUnused: boolean;
  private isArduPilot = false;
  private frame: number;
  private dueAt = -Infinity;
  private hasSent = false;
  private hasToldOfHeading = false;
  private tiedTo: Placed["tiedTo"] | undefined;
  private unplacedAt: number | undefined;
  private firstAt: number | undefined;

  constructor(
    setup: Setup,
    private readonly inlet: Inlet,
    private readonly vehicleFromBody: Quaternion,
    options: OriginOptions,
  ) {
    const frame = setup.keys.mavlink?.frame;
    this.forcedFrame = frame && FRAMES[frame];
    this.frame = this.forcedFrame ?? FRAMES.frd;
    this.isHeightUnused = setup.config.alertLimit.vertical >= UNUSED_HEIGHT_METRES;
    this.gate = new AxisGate(setup.config);
    this.limits = new SigmaLimits(setup.keys.mavlink);
    this.datum = new Datum(originOf(setup, inlet), inlet, options);
  }

  /** `autopilot` is the heartbeat's field of that name. */
  suit(autopilot: number, now: number): void {
    this.isArduPilot = autopilot === AUTOPILOT_ARDUPILOT;
    if (this.isArduPilot && this.forcedFrame === FRAMES.ned)
      this.inlet.warn(
        "mavlink.frame: ArduPilot drops poses in ned, so it gets the same figures in frd. Delete the key",
      );
    const usual = autopilot === AUTOPILOT_PX4 ? FRAMES.ned : FRAMES.frd;
    const frame = this.isArduPilot ? usual : (this.forcedFrame ?? usual);
    if (frame === this.frame) return;
    this.frame = frame;
    if (this.hasSent) this.dueAt = now + FRAME_PAUSE_SECONDS;
  }

  /** Undefined if none is due, or the pose is too unsure. */
  payloadFor(motion: Motion, boardTime: number, now: number): Buffer | undefined {
    const placed = this.datum.place(motion);
    if (typeof placed === "string") return this.withhold(placed, now);
    if (this.hasSent && placed.tiedTo !== this.tiedTo) this.dueAt = now + FRAME_PAUSE_SECONDS;
    [this.tiedTo, this.unplacedAt] = [placed.tiedTo, undefined];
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
      this.datum.noteSent(placed);
      const frame = motion.isLocal ? FRAMES.frd : this.frame;
      if (this.forcedFrame && frame !== this.frame)
        this.inlet.warn("mavlink.frame: is not heeded while the pose is in an odometry's frame, which has no north");
      const stated = this.isArduPilot && this.isHeightUnused ? withHeightNoWider(motion) : motion;
      const payload = odometryPayload(stated, boardTime, this.vehicleFromBody, frame, placed, !withheld.heading);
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

  private withhold(reason: string, now: number): undefined {
    this.unplacedAt ??= now;
    this.inlet.journal?.unsent("mavlink", reason);
    if (now - this.unplacedAt <= SETTLING_SECONDS) return;
    this.isUnsure = true;
    this.inlet.drop("unplaced pose", `no ODOMETRY is sent while ${reason}`);
  }
}
