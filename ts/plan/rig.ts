// What a rig's sensors are worth, wherever its anchors hang.
import { TUNING } from "../config/tuning";
import { addScaled, AXES, dot, type Vector3 } from "../geometry/vector";
import { HEARD_ANCHORS } from "../sensors/radio/angles/simulate";
import { SPEED } from "../simulation/site/flight";
import type { Site } from "../simulation/site/site";
import { BURST, type RadioModel } from "../simulation/world/radio";
import { addOuter, diagonal, eigen, type Matrix3 } from "./matrix";
import { type Carrier, type ReadingErrors, trackingCurve } from "./tracking";

/** A line of sight, from an anchor to the body. */
export interface Sight {
  anchor: number;
  unit: Vector3;
  metres: number;
}

/** A usual flight's acceleration, m/s², and its turning, rad/s. */
const [ACCELERATION, TURN_RATE] = [1, 0.25];
/** How long an odometry's errors of scale and heading act as one drift, s. */
const DRIFT_SECONDS = 1;
/** A burst is told from the slow error once it is this many of that one's sigmas. */
const BURST_SIGMAS = 4;

const parallel = (variances: number[]): number => 1 / variances.reduce((sum, variance) => sum + 1 / variance, 0);

/** Across, and in height. */
function carriersOf({ models: { imu, odometry, velocity, barometer }, settings }: Site): Carrier[] {
  const odometries = Object.values(odometry).map(
    ({ positionWalk, scale }) => positionWalk ** 2 + ((scale - 1) * SPEED) ** 2 * DRIFT_SECONDS,
  );
  const speeds = Object.values(velocity).map(
    ({ sigma, rate, scale }) => sigma ** 2 / rate + ((scale - 1) * SPEED) ** 2 * DRIFT_SECONDS,
  );
  return [speeds, barometer ? [TUNING.barometerWalk ** 2] : []].map((others, isVertical) => {
    const drift = parallel([...odometries, ...others]);
    if (!imu) return { velocityWalk: TUNING.velocityWalk ** 2, accelWalk: 0, drift };
    // A tilt turns gravity into an acceleration across.
    const tiltWalk = isVertical ? 0 : imu.gyroNoiseDensity ** 2 + (TUNING.motionShare * TURN_RATE) ** 2;
    return {
      velocityWalk: imu.accelNoiseDensity ** 2 + (TUNING.motionShare * ACCELERATION) ** 2,
      accelWalk: imu.accelRandomWalk ** 2 + settings.gravity ** 2 * tiltWalk,
      drift,
    };
  });
}

export class RigModel {
  /** Ranges, or else time differences. Beside ranges, differences share their paths' errors and add little. */
  readonly radio: RadioModel | undefined;
  readonly isDifferential: boolean;
  /** Whether anything measures the body's motion. */
  readonly sensesMotion: boolean;
  /** The information that fixes and GNSS give along each axis, 1/m². */
  private readonly fixed: Vector3 = [0, 0, 0];
  private readonly carriers: Carrier[];
  private readonly curves: ((strength: number) => number)[][] = [];
  private readonly whiteCurves: ((strength: number) => number)[];

  constructor(readonly site: Site) {
    const { ranges, tdoa, fixes, gnss, imu } = site.models;
    this.radio = ranges ?? tdoa ?? undefined;
    this.isDifferential = !ranges;
    this.carriers = carriersOf(site);
    this.sensesMotion = Boolean(imu) || this.carriers[1].drift < Infinity;
    const white = { density: 1, slowVariance: 0, slowSeconds: 1 };
    this.whiteCurves = this.carriers.map((carrier) => trackingCurve(carrier, white));
    const strength = Object.values(fixes).reduce((sum, { sigma, rate }) => sum + rate / sigma ** 2, 0);
    if (strength > 0) this.fixed = AXES.map((axis) => 1 / along(axis, this.whiteCurves, strength)) as Vector3;
    if (gnss) this.fixed = addScaled(this.fixed, [2, 2, 1 / 1.5 ** 2], gnss.sigma ** -2);
  }

  /** Those of one anchor's distance, over all the antennas, while `heard` anchors share the radio's time. */
  errorsOf(heard: number): ReadingErrors {
    const { sigma, rate, slowError, slowErrorReach, longBursts, shortBursts } = this.radio as RadioModel;
    // A difference may read long or short, so there a burst passes for a slow error.
    const unseen = this.isDifferential ? BURST.metres : Math.min(BURST.metres, BURST_SIGMAS * slowError);
    const links = Object.keys(this.site.settings.antennas).length;
    return {
      density: (sigma ** 2 * heard) / rate / (this.isDifferential ? 2 : 1),
      slowVariance: (slowError ** 2 + (longBursts + shortBursts) * unseen ** 2) / links,
      slowSeconds: slowErrorReach / (SPEED + TURN_RATE),
    };
  }

  /** The variance of one anchor's mean error over a second, as if it were white, m² s. */
  densityOf(heard: number): number {
    const { density, slowVariance, slowSeconds } = this.errorsOf(heard);
    return density + 2 * slowVariance * slowSeconds;
  }

  /** The variance along an axis that the anchors measure with this strength, without what lasts, m². */
  tracked(axis: Vector3, strength: number, heard: number): number {
    this.curves[heard] ??= this.carriers.map((carrier) => trackingCurve(carrier, this.errorsOf(heard)));
    return along(axis, this.curves[heard], strength);
  }

  /** The variances that the position gains along each axis in so many seconds with no readings, m². */
  coasted(t: number): Vector3 {
    const [across, up] = this.carriers.map(({ velocityWalk, accelWalk, drift }) =>
      parallel([drift * t, (velocityWalk * t ** 3) / 3 + (accelWalk * t ** 5) / 20]),
    );
    return [across, across, up];
  }

  /** Of a height that `planar` or a rangefinder gives, m². Infinity where neither does. */
  heightVariance(z: number, floorVariance: number): number {
    const { planar, floor, window } = this.site.settings;
    const { rangefinder } = this.site.models;
    // Each state of the window is held to it.
    if (planar) return TUNING.groundSigma ** 2 / window.states;
    const over = z - (floor ?? Math.min(0, z));
    if (!rangefinder || over >= rangefinder.max || (typeof floor === "number" && over <= rangefinder.min))
      return Infinity;
    const white = along([0, 0, 1], this.whiteCurves, rangefinder.rate / rangefinder.sigma ** 2);
    return TUNING.groundSigma ** 2 + white + (typeof floor === "number" ? 0 : floorVariance);
  }

  /** How many distances find the body. */
  leastAnchors(heightVariance: number): number {
    return 3 + Number(this.isDifferential) - Number(heightVariance < Infinity);
  }

  /** Whether something but the anchors' distances says where the body is. */
  locates(sights: readonly Sight[]): boolean {
    return this.fixed[0] > 0 || (Boolean(this.site.models.angles) && sights.length > (this.radio ? 0 : 1));
  }

  /** The information of all that measures the position, but for the distances and the height, 1/m². */
  aidsAt(sights: readonly Sight[]): Matrix3 {
    const information = diagonal(this.fixed);
    const { angles } = this.site.models;
    if (!angles || sights.length === 0) return information;
    const [seen, strengths] = [sights.slice(0, HEARD_ANCHORS), diagonal([0, 0, 0])];
    const turns: Vector3 = [0, 0, 0];
    let headingStrength = 0;
    for (const { unit, metres } of seen) {
      const weight = angles.rate / seen.length / angles.sigma ** 2;
      for (const axis of AXES) addOuter(strengths, addScaled(axis, unit, -dot(axis, unit)), weight / metres ** 2);
      [turns[0], turns[1]] = [turns[0] - (weight * unit[1]) / metres, turns[1] + (weight * unit[0]) / metres];
      headingStrength += weight;
    }
    // A turn of the body changes every azimuth alike, so that part says nothing of the position.
    if (!this.site.models.compass) addOuter(strengths, turns, -1 / headingStrength);
    const { values, vectors } = eigen(strengths);
    vectors.forEach(
      (axis, i) => values[i] > 1e-6 && addOuter(information, axis, 1 / along(axis, this.whiteCurves, values[i])),
    );
    return information;
  }
}

const along = (axis: Vector3, [across, up]: ((strength: number) => number)[], strength: number): number =>
  (1 - axis[2] ** 2) * across(strength) + axis[2] ** 2 * up(strength);
