// The fixes of the autopilot's own satellite receiver.
import type { Settings } from "../../estimator/settings";
import { altitudeChooser, type Fix, isFixIn3d, NO_FIX, velocityOverGround } from "../../formats/gnss/fix";
import { ANGLE_UNITS } from "../../formats/units";
import { mountPose } from "../../geometry/pose";
import { multiply, type Quaternion, rotate } from "../../geometry/quaternion";
import { UptimeClock } from "../radios/uptime";
import type { Clock, Inlet } from "../types";
import { decode, GPS_RAW_INT } from "./messages";

const UNKNOWN = 0xffff;
/** PX4 stamps a fix with UTC once the receiver has it. No uptime is so long, µs. */
const LEAST_UTC = 10n ** 15n;

const hundredths = (count: number): number => (count === UNKNOWN ? NaN : count / 100);

export class AutopilotGnss {
  private readonly stamps = new UptimeClock();
  private readonly altitudeOf: ReturnType<typeof altitudeChooser>;
  /** Of the mount's x, clockwise from the vehicle's nose, whose heading the message has. */
  private readonly mountDeg: number;
  private lastUs: bigint | undefined;
  private readonly clock: Clock;

  constructor(
    config: Settings,
    { clock, vehicleFromBody }: { clock: Clock; vehicleFromBody: Quaternion },
    private readonly inlet: Inlet,
    private readonly place: (autopilotUs: bigint) => number | undefined,
  ) {
    this.clock = clock;
    this.altitudeOf = altitudeChooser("the autopilot's GPS_RAW_INT", (message) => inlet.warn(message));
    const { orientation } = mountPose(config.gnss?.mount);
    const [forward, right] = rotate(multiply(vehicleFromBody, orientation), [1, 0, 0]);
    this.mountDeg = Math.atan2(right, forward) / ANGLE_UNITS.deg;
  }

  take(payload: Buffer): void {
    const { clock, inlet } = this;
    const message = decode(GPS_RAW_INT, payload);
    const { timeUs, yawCentidegrees } = message;
    if (!isFixIn3d(message.fixType)) return inlet.accept({ type: "gnss", time: clock.board(), ...NO_FIX });
    // ArduPilot repeats its last fix at the rate that it was asked for.
    if (timeUs === this.lastUs) return;
    this.lastUs = timeUs;
    const fix: Fix = {
      latitude: message.latitude / 1e7,
      longitude: message.longitude / 1e7,
      altitude: this.altitudeOf(message.ellipsoidMm / 1e3, message.seaLevelMm / 1e3),
      sigmaHorizontal: message.horizontalMm / 1e3,
      sigmaVertical: message.verticalMm / 1e3,
      velocity: velocityOverGround(hundredths(message.speedCm), hundredths(message.courseCentidegrees)),
      // North is 36000, as zero means that it has no heading to give.
      ...(yawCentidegrees > 0 &&
        yawCentidegrees !== UNKNOWN && { trueHeadingDeg: (yawCentidegrees / 100 + this.mountDeg + 360) % 360 }),
    };
    const time = timeUs < LEAST_UTC ? this.place(timeUs) : this.byArrival(timeUs);
    if (time !== undefined) inlet.accept({ type: "gnss", time, ...fix });
  }

  /** The board's clock may not be set, so UTC gives only the spacing. */
  private byArrival(utcUs: bigint): number {
    const now = this.clock.steady();
    return this.clock.board() - (now - (this.stamps.place(Number(utcUs / 1000n), now) ?? now));
  }
}
