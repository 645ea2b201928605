// Each calibrated value with its sigma, and whether the motion revealed it.
import type { Settings } from "../../estimator/settings";
import { angleBetween, type Quaternion } from "../../geometry/quaternion";
import { centroid, distance, scale, subtract, type Vector3 } from "../../geometry/vector";
import { positionOf, sigmaOf } from "../../sensors/radio/places";
import type { CalibrationResult, Found, FoundPoint, FoundRotation } from "../types";
import { anchorBiasKey, anchorKey, antennaKey, IMU_KEY, odometryKeys, unseenAxes } from "./beliefs";
import { withoutGauge } from "./layout";
import type { Refined } from "./refine";

export type Values = Pick<CalibrationResult, "anchors" | "antennas" | "imu" | "odometry" | "ranges">;

/** A value is revealed once its sigma is this share of its prior's. */
export const REVEALED_SHARE = 0.5;
const AXES = [0, 1, 2];

export class Findings {
  constructor(
    private readonly given: Settings,
    private readonly refined: Refined,
    /** False after a path that can place no anchor, whatever the linearised solve says. */
    private readonly hasLayout: boolean,
  ) {}

  get values(): Values {
    const { given } = this;
    const { settings, solution } = this.refined;
    const whole = (key: string, offset = 0) => this.scalar(key, offset + (solution.value(key)?.[0] ?? 0), offset);
    const heard = Object.keys(settings.anchors).filter((id) => solution.value(anchorBiasKey(id)));
    const rough = Object.entries(settings.antennas).filter(([id]) => solution.value(antennaKey(id)));
    const odometry = Object.entries(settings.odometry).map(([name, { mount, timeOffset, scale }]) => {
      const [keys, said] = [odometryKeys(name), given.odometry[name]];
      const found = {
        orientation: this.rotation(keys.turn, mount.orientation, said.mount.orientation),
        position: this.point(keys.shift, mount.position, said.mount.position),
        timeOffset: this.scalar(keys.timeOffset, timeOffset, said.timeOffset),
        scale: this.withSize(this.scalar(keys.scale, scale, said.scale, scale)),
      };
      return [name, found] as const;
    });
    return {
      anchors: this.anchors(),
      antennas: Object.fromEntries(
        rough.map(([id, place]) => [
          id,
          this.point(antennaKey(id), positionOf(place)!, positionOf(given.antennas[id])),
        ]),
      ),
      ...(settings.imu &&
        given.imu && {
          imu: { orientation: this.rotation(IMU_KEY, settings.imu.mount.orientation, given.imu.mount.orientation) },
        }),
      odometry: Object.fromEntries(odometry),
      ranges: {
        bias: whole("ranges.bias"),
        scale: this.withSize(whole("ranges.scale", 1)),
        anchorBiases: Object.fromEntries(heard.map((id) => [id, whole(anchorBiasKey(id))])),
      },
    };
  }

  private withSize(scale: Found<number>): Found<number> {
    const { sizeSigma } = this.refined;
    return {
      ...scale,
      sigma: Math.hypot(scale.sigma, sizeSigma * scale.value),
      isRevealed: scale.isRevealed || sizeSigma > 0,
    };
  }

  private priorSigmas(key: string): number[] {
    return this.refined.beliefs.priors.get(key)?.sigmas ?? [0, 0, 0];
  }

  /** Between the parts of some blocks. Only what the data gave is widened, so no variance passes its prior's. */
  private covariance(keys: string[]): number[][] {
    const { solution } = this.refined;
    const parts = keys.flatMap((key) => this.priorSigmas(key).map((sigma, part) => ({ key, part, sigma })));
    const gains = parts.map(({ key, part, sigma }) => {
      const left = Math.min(1, solution.covariance(key, part, key, part) / sigma ** 2);
      return Math.sqrt(solution.overcount / (1 + (solution.overcount - 1) * left));
    });
    return parts.map((a, i) =>
      parts.map((b, j) => gains[i] * gains[j] * solution.covariance(a.key, a.part, b.key, b.part)),
    );
  }

  private scalar(key: string, value: number, given: number, unit = 1): Found<number> {
    const [prior] = this.priorSigmas(key);
    const sigma = Math.sqrt(this.covariance([key])[0][0]);
    const isRevealed = sigma > 0 && sigma < REVEALED_SHARE * prior;
    // What was guessed afresh is nearer than what was given, however vague.
    if (!isRevealed && Math.abs(value - given) < 3 * unit * prior)
      return { value: given, sigma: unit * prior, given, change: 0, isRevealed };
    return { value, sigma: unit * sigma, given, change: value - given, isRevealed };
  }

  /** Along each axis, with whether any or all of those that were free have been revealed. */
  private judge(key: string, rows: number[][]) {
    const priors = this.priorSigmas(key);
    const widest = Math.max(...priors);
    const free = AXES.filter((axis) => priors[axis] > 0.01 * widest);
    // An axis was held because no motion shows it, so it keeps the whole uncertainty.
    const orWidest = (sigmas: number[]) => AXES.map((axis) => (free.includes(axis) ? sigmas[axis] : widest)) as Vector3;
    const sigma = orWidest(AXES.map((axis) => Math.sqrt(Math.max(0, rows[axis][axis]))));
    const revealed = free.filter((axis) => sigma[axis] < REVEALED_SHARE * priors[axis]);
    return {
      sigma,
      priors: orWidest(priors),
      isAny: revealed.length > 0,
      isRevealed: revealed.length === free.length,
    };
  }

  private point(key: string, value: Vector3, given: Vector3 | undefined, rows = this.covariance([key])): FoundPoint {
    const { sigma, priors, isAny, isRevealed } = this.judge(key, rows);
    if (isAny || !given) {
      const covariance = rows.flatMap((row, i) => row.with(i, sigma[i] ** 2));
      return { value, sigma, covariance, given, change: given && distance(value, given), isRevealed };
    }
    const covariance = AXES.flatMap((i) => AXES.map((j) => (i === j ? priors[i] ** 2 : 0)));
    return { value: given, sigma: priors, covariance, given, change: 0, isRevealed };
  }

  /** An odometry is turned to agree with the IMU, so it shares what cannot be seen of the IMU's mount. */
  private rotation(key: string, value: Quaternion, given: Quaternion): FoundRotation {
    const [imuSigma] = this.priorSigmas(IMU_KEY);
    const unseen = unseenAxes(this.refined.settings).map((axis) => scale(axis, imuSigma));
    const own = this.covariance([key]);
    const whole = own.map((row, i) => row.map((entry, j) => unseen.reduce((sum, by) => sum + by[i] * by[j], entry)));
    const { priors, isAny, isRevealed } = this.judge(key, key === IMU_KEY ? whole : own);
    const { sigma } = this.judge(key, whole);
    const change = angleBetween(value, given);
    if (isAny || change > 2 * Math.max(...priors)) return { value, sigma, given, change, isRevealed };
    return { value: given, sigma: priors, given, change: 0, isRevealed };
  }

  private asGiven(id: string): [string, FoundPoint][] {
    const given = positionOf(this.given.anchors[id]);
    const rows = AXES.map((i) => AXES.map((j) => (i === j ? Infinity : 0)));
    return given ? [[id, this.point(anchorKey(id), given, given, rows)]] : [];
  }

  private anchors(): Values["anchors"] {
    const { settings, solution } = this.refined;
    const ids = Object.keys(settings.anchors).filter((id) => solution.value(anchorKey(id)));
    if (ids.length === 0) return {};
    if (!this.hasLayout) return Object.fromEntries(ids.flatMap((id) => this.asGiven(id)));
    const points = ids.map((id) => positionOf(settings.anchors[id])!);
    const isTied = Object.entries(this.given.anchors).some(
      ([id, place]) => sigmaOf(place) === 0 && solution.value(anchorBiasKey(id)),
    );
    const whole = this.covariance(ids.map(anchorKey));
    const rows = isTied ? whole : withoutGauge(whole, points, !settings.planar);
    return Object.fromEntries(
      ids.map((id, i) => {
        const bySize = scale(subtract(points[i], centroid(points)), this.refined.sizeSigma);
        const own = AXES.map((a) => AXES.map((b) => rows[3 * i + a][3 * i + b] + bySize[a] * bySize[b]));
        return [id, this.point(anchorKey(id), points[i], positionOf(this.given.anchors[id]), own)];
      }),
    );
  }
}
