// A user's anchors, obstacles and rig, with the errors that their sensors are expected to have. A plan predicts from
// the same figures that a simulation draws from.
import * as z from "zod/mini";
import { isSamePlace } from "../../config/calibration";
import { explain } from "../../config/explain";
import { surroundingsShape } from "../../config/site";
import { TUNING } from "../../config/tuning";
import { InputError } from "../../errors";
import { parseConfig, type Settings } from "../../estimator/settings";
import { listed } from "../../formats/wording";
import { MAX_ANCHORS_IN_BORDER } from "../../sensors/radio/paths";
import { positionsOf } from "../../sensors/radio/places";
import { UWB_SIGMA } from "../../sensors/radio/ranges/sensor";
import type { SiteConfig } from "../published";
import { withUsualModels } from "../scenarios";
import type { ModelChanges, Models } from "../types";
import { type RadioModel, REAL_RADIO } from "../world/radio";
import type { Box } from "../world/types";
import { ordered } from "./volume";

export interface Site {
  settings: Settings;
  models: Models;
  obstacles: Box[];
  reach: number;
  /** Whether the radios' errors are those of the configuration's calibration. */
  isCalibrated: boolean;
}

const USUAL_REACH = 100;
const surroundingsSchema = z.strictObject(surroundingsShape);

const rms = (values: number[]): number | undefined =>
  values.length > 0 ? Math.hypot(...values) / Math.sqrt(values.length) : undefined;

const mapped = <From, To>(all: Record<string, From>, change: (one: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(all).map(([name, one]) => [name, change(one)]));

/** A real radio's, or what a calibration has learned of the user's. */
function radioErrors(key: "ranges" | "tdoa", sigma: number, { calibration, anchors }: Settings): Partial<RadioModel> {
  // As in the estimator, a radio that is said to be coarser than UWB has errors to match.
  const coarseness = Math.max(1, sigma / UWB_SIGMA);
  const { noise = {}, values = {}, anchors: then = {} } = calibration ?? {};
  const places = Object.entries(positionsOf(anchors));
  const isSameSite = places.every(([id, place]) => Object.hasOwn(then, id) && isSamePlace(place, then[id]));
  // What was learned here is taken off. Elsewhere it shows how large such errors are.
  const left = (name: RegExp): number | undefined =>
    rms(
      Object.entries(values)
        .filter(([other]) => other.startsWith(`${key}.`) && name.test(other))
        .map(([, known]) => Math.hypot(...[known.sigma, isSameSite ? 0 : known.value].flat())),
    );
  const slowError = noise[`${key}.slowError`] ?? coarseness * REAL_RADIO.slowError;
  // Reflections cause both the slow errors and the bursts.
  const reflections = Math.min(1, slowError / REAL_RADIO.slowError) ** 2;
  return {
    ...REAL_RADIO,
    sigma: noise[`${key}.scatter`] ?? (key === "tdoa" ? sigma : coarseness * REAL_RADIO.sigma),
    slowError,
    // A part of the slow errors lasts, and no calibration takes that off.
    anchorBias: Math.max(left(/\.anchors\..*\.bias$/) ?? 0, (slowError * REAL_RADIO.anchorBias) / REAL_RADIO.slowError),
    scale: 1 + (left(/^ranges\.scale$/) ?? coarseness * (REAL_RADIO.scale - 1)),
    longBursts: reflections * REAL_RADIO.longBursts,
    shortBursts: reflections * REAL_RADIO.shortBursts,
    answering: MAX_ANCHORS_IN_BORDER,
  };
}

function modelsOf(settings: Settings, hasRanges: boolean, rate: number | undefined): ModelChanges {
  const { imu, ranges, tdoa, angles, rangefinder, barometer, compass, gnss } = settings;
  const pace = rate === undefined ? {} : { rate };
  const best = (sigma: number | number[]): number => Math.min(...[sigma].flat());
  return {
    imu,
    ranges: hasRanges ? { ...radioErrors("ranges", ranges.sigma, settings), ...pace } : null,
    tdoa: tdoa && { ...radioErrors("tdoa", tdoa.sigma, settings), ...pace },
    angles: angles && { ...angles, ...pace },
    odometry: mapped(settings.odometry, ({ mount, sigmas }) => ({
      mount,
      ...(sigmas.position !== undefined && { positionWalk: best(sigmas.position) }),
      ...(sigmas.rotation !== undefined && { rotationWalk: best(sigmas.rotation) }),
    })),
    rangefinder: rangefinder && { ...rangefinder, unevenness: TUNING.groundSigma },
    barometer,
    fixes: mapped(settings.fixes, ({ mount, sigma }) => ({ mount, sigma: rms([sigma].flat()) })),
    compass: compass && { mount: compass.mount, ...(compass.north !== undefined && { north: compass.north }) },
    velocity: settings.velocity,
    gnss: gnss && { mount: gnss.mount },
  };
}

export function siteOf({ obstacles, radio, ...config }: SiteConfig): Site {
  const around = surroundingsSchema.safeParse({ obstacles, radio });
  if (!around.success)
    throw new InputError(explain(surroundingsSchema, { obstacles, radio }, around.error.issues).message);
  const settings = parseConfig(config);
  const ids = Object.keys(settings.anchors);
  const unplaced = ids.filter((id) => typeof settings.anchors[id] === "string");
  if (unplaced.length > 0)
    throw new InputError(
      `anchors: these have no fixed place: ${listed(unplaced)}. Give each its [x, y, z], or remove it`,
    );
  const hasRanges = ids.length > 0 && (config.ranges !== undefined || !(settings.tdoa || settings.angles));
  return {
    settings,
    models: withUsualModels(modelsOf(settings, hasRanges, around.data.radio?.rate)),
    obstacles: Object.values(around.data.obstacles ?? {}).map(ordered),
    reach: around.data.radio?.reach ?? USUAL_REACH,
    isCalibrated: settings.calibration?.noise[hasRanges ? "ranges.scatter" : "tdoa.scatter"] !== undefined,
  };
}
