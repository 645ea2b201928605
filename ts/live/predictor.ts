// Carries the solver's last estimate to the newest sample, on the links' side of the thread boundary.
import { growCovariance, ORDER, SIDE } from "../estimator/covariance";
import { validity, widened } from "../estimator/integrity/protection";
import type { Settings } from "../estimator/settings";
import type { Estimate, Status } from "../estimator/types";
import { Georeference } from "../geometry/geodesy";
import { compose, invert, type Pose } from "../geometry/pose";
import { conjugate, IDENTITY, multiply, normalize, rotate } from "../geometry/quaternion";
import { add, cross, subtract, type Vector3 } from "../geometry/vector";
import { IMU_SAMPLE } from "../graph/inertial";
import { writeVector } from "../graph/memory";
import { Series } from "../sensors/common/series";
import { isImuSample } from "../sensors/imu/buffer";
import { ImuCarrier } from "../sensors/imu/carrier";
import type { ImuSample } from "../sensors/imu/types";
import type { Motion } from "./types";

const KEPT_SAMPLES = 8192;
/** A stamp is believed when it is this near the one that came before it, s. A longer silence is not integrated over. */
const NEIGHBOUR_SECONDS = 0.25;
/** Once another stream has run on for this long with no IMU sample, it tells the time, s. */
const IMU_SILENT_SECONDS = 0.1;
/** Carried further than the first, or than three steps, a pose is lost. Past the second there is none, s. */
const [TRUSTED_SECONDS, LONGEST_SECONDS] = [1, 10];
/** Smooth motion, where there is no IMU: m/s and rad in a root second. */
const COASTING = { accelNoiseDensity: 1, gyroNoiseDensity: 0.5 };

export class Predictor {
  /** The newest pose that it has given. */
  present: Motion | undefined;
  private readonly imu = { series: new Series(IMU_SAMPLE.size, KEPT_SAMPLES), longestGap: NEIGHBOUR_SECONDS };
  private readonly bodyFromImu: Pose;
  private noise = COASTING;
  /** The carrier's state is the IMU's, in the IMU's axes. */
  private base: { estimate: Estimate; carrier: ImuCarrier } | undefined;
  private earth: Georeference | undefined;
  private lastImuStamp = NaN;
  private isImuOff = false;
  private radioStamp = NaN;
  private readonly others = new Map<string, { stamp: number; secondsSinceImu: number }>();
  private publishedTime = -Infinity;

  constructor(private readonly config: Settings) {
    const { position = [0, 0, 0], orientation = IDENTITY } = config.imu?.mount ?? {};
    this.bodyFromImu = { position: position as Vector3, orientation: normalize(orientation) };
  }

  note({ phase, imu, disabled = [], origin }: Status): void {
    this.earth = origin && new Georeference(origin);
    [this.noise, this.isImuOff] = [imu, disabled.includes("imu")];
    if (phase === "waiting") this.forget();
  }

  forget(): void {
    [this.base, this.present, this.publishedTime] = [undefined, undefined, -Infinity];
  }

  rebase(estimate: Estimate): Motion {
    const { velocity, gyroBias, accelBias } = estimate;
    const state = { ...compose(estimate, this.bodyFromImu), velocity, gyroBias, accelBias };
    const carrier = new ImuCarrier(this.imu, this.config.gravity, state, estimate.time);
    state.velocity = add(velocity, this.swing(carrier, estimate));
    this.base = { estimate, carrier };
    // Stamps that ran ahead and came back must not hold up the poses until their time has come.
    if (this.publishedTime > estimate.time + TRUSTED_SECONDS) this.publishedTime = estimate.time;
    const motion = this.motionOf(estimate, carrier);
    if (estimate.time >= this.publishedTime) this.present = motion;
    return motion;
  }

  /** The pose at the sample's time, if that is new. */
  addImu({ time, gyro, accel }: ImuSample): Motion | undefined {
    if (!this.config.imu || this.isImuOff || !isImuSample({ time, gyro, accel })) return undefined;
    const isBelieved = Math.abs(time - this.lastImuStamp) <= NEIGHBOUR_SECONDS;
    this.lastImuStamp = time;
    if (!isBelieved) return undefined;
    const { series } = this.imu;
    if (time < series.newestTime - TRUSTED_SECONDS) series.clear();
    const at = series.insert(time);
    if (at < 0) return undefined;
    writeVector(series.data, at + IMU_SAMPLE.gyro, gyro);
    writeVector(series.data, at + IMU_SAMPLE.accel, accel);
    // An IMU on another clock must not keep the others from telling the time.
    if (!this.base || Math.abs(time - this.base.estimate.time) <= LONGEST_SECONDS)
      for (const other of this.others.values()) other.secondsSinceImu = 0;
    return this.carryTo(time);
  }

  /** With no IMU, the pose coasts to the time of each sample of the radios or, failing those, of another stream. */
  addOther(key: string, time: number, isRadio: boolean): Motion | undefined {
    const stream = this.others.get(key) ?? { stamp: NaN, secondsSinceImu: Infinity };
    const advance = time - stream.stamp;
    stream.stamp = time;
    if (isRadio) this.radioStamp = time;
    this.others.set(key, stream);
    // The ranges of one message share a stamp, and cannot vouch for it.
    if (advance === 0 || !(Math.abs(advance) <= NEIGHBOUR_SECONDS)) return undefined;
    stream.secondsSinceImu += advance;
    if (!isRadio && (this.hasImuAt(time) || Math.abs(time - this.radioStamp) <= NEIGHBOUR_SECONDS)) return undefined;
    // A stream whose clock runs ahead must not hold up the poses of the rest.
    if (!isRadio && this.base && time - this.base.estimate.time > this.config.window.step + NEIGHBOUR_SECONDS)
      return undefined;
    return stream.secondsSinceImu > IMU_SILENT_SECONDS ? this.carryTo(time) : undefined;
  }

  private carryTo(time: number): Motion | undefined {
    if (!this.base) return undefined;
    const { estimate, carrier } = this.base;
    const seconds = time - estimate.time;
    if (time <= this.publishedTime || time < carrier.time || seconds > LONGEST_SECONDS) return undefined;
    this.publishedTime = time;
    carrier.carryTo(time);
    const body = compose(carrier.state, invert(this.bodyFromImu));
    const turned = multiply(estimate.continuous.orientation, conjugate(estimate.orientation));
    const continuous = {
      position: add(body.position, subtract(estimate.continuous.position, estimate.position)),
      orientation: multiply(turned, body.orientation),
    };
    const isTrusted = seconds <= Math.max(TRUSTED_SECONDS, 3 * this.config.window.step);
    const covariance = grown(estimate.covariance, seconds, this.hasImuAt(time) ? this.noise : COASTING);
    const protection = widened(estimate.protection, estimate.covariance, covariance);
    const carried: Estimate = {
      ...estimate,
      ...body,
      time,
      velocity: subtract(carrier.state.velocity, this.swing(carrier, body)),
      covariance,
      protection,
      valid: validity(protection, this.config.alertLimit),
      ...this.placeOnEarth(estimate, body),
      continuous,
      worldFromContinuous: compose(body, invert(continuous)),
      phase: isTrusted ? estimate.phase : "lost",
    };
    return (this.present = this.motionOf(carried, carrier));
  }

  /** From the step's own place, as a learned origin may have been refined since the last status. */
  private placeOnEarth({ geodetic, position }: Estimate, body: Pose): Pick<Estimate, "geodetic"> | undefined {
    const { earth } = this;
    if (!geodetic) return undefined;
    return { geodetic: earth?.toGeodetic(add(earth.toWorld(geodetic), subtract(body.position, position))) };
  }

  private hasImuAt(time: number): boolean {
    const { series } = this.imu;
    const index = series.indexAt(time);
    return index >= 0 && time - series.time(index) <= IMU_SILENT_SECONDS;
  }

  private motionOf(estimate: Estimate, carrier: ImuCarrier): Motion {
    if (!this.hasImuAt(estimate.time)) return { estimate, rateVariance: NaN };
    const biasVariance = Math.max(
      ...[0, 1, 2].map((axis) => estimate.covariance[(ORDER.gyroBias + axis) * (SIDE + 1)]),
    );
    const rateVariance = biasVariance + this.noise.gyroNoiseDensity ** 2 / this.imu.series.period;
    return { estimate, bodyRate: rotate(this.bodyFromImu.orientation, carrier.rate), rateVariance };
  }

  /** The IMU's velocity about the body's origin, in the world frame. */
  private swing(carrier: ImuCarrier, body: Pose): Vector3 {
    const { position, orientation } = this.bodyFromImu;
    return rotate(body.orientation, cross(rotate(orientation, carrier.rate), position));
  }
}

function grown(given: number[], seconds: number, noise: typeof COASTING): number[] {
  const covariance = given.slice();
  const growth = { velocity: noise.accelNoiseDensity ** 2, attitude: noise.gyroNoiseDensity ** 2 };
  growCovariance(covariance, seconds, growth);
  return covariance;
}
