// The place of a mount in the world, and perhaps its attitude: from tags, motion capture or a map matcher.
import * as z from "zod/mini";
import { about, mountSchema, triple, within } from "../../config/builders";
import { compose, mountPose } from "../../geometry/pose";
import { conjugate, log, magnitude, multiply, normalize, type Quaternion } from "../../geometry/quaternion";
import { subtract, type Vector3 } from "../../geometry/vector";
import { defineKind, reportNamed, type SettingsOf } from "../contract/kind";
import { isVectorWithin, isWithin } from "../contract/tally";
import type { Model } from "../model/model";
import { ModelSensor } from "../model/sensor";
import { decorrelate, type Decorrelation } from "./covariance";
import type { FixSample } from "./types";

const MAX_METRES = 1e7;
/** Of an attitude that comes with no covariance, until it is learned, rad. */
const ATTITUDE_SIGMA = 0.05;

const metres = () => within(1e-4, 1e3);
const keys = {
  mount: mountSchema,
  sigma: about(
    "Of a fix that gives none of its own, m: one figure, or one for each axis.",
    z._default(z.union([metres(), triple(metres())]), 0.1),
  ),
};

export interface Fix {
  position: Vector3;
  orientation: Quaternion | undefined;
  noise: Decorrelation;
}

const perAxis = (sigma: number | ArrayLike<number>): number[] =>
  typeof sigma === "number" ? [sigma, sigma, sigma] : [sigma[0], sigma[1], sigma[2]];

function fault({ position, orientation, sigma, covariance }: FixSample): string | undefined {
  const isTurn = orientation === undefined || (orientation && isWithin(magnitude(orientation) - 1, 0.1));
  const isSigma =
    sigma === undefined || (sigma !== null && perAxis(sigma).every((one) => typeof one === "number" && one >= 0));
  const isSquare = covariance === undefined || covariance?.length === 9 || covariance?.length === 36;
  return isVectorWithin(position, MAX_METRES) && isTurn && isSigma && isSquare ? undefined : "invalid";
}

function modelOf(settings: SettingsOf<typeof keys>, name: string): Model<FixSample, Fix> {
  const mount = mountPose(settings.mount);
  const usual = perAxis(settings.sigma);
  return {
    key: `fixes.${name}`,
    noun: `fixes from ${name}`,
    observes: ["position", "height"],
    hasHeading: ({ orientation }) => Boolean(orientation),
    noises: ["across", "across", "height", "tilt", "tilt", "heading"],
    spacing: 0.02,
    fault,
    read({ position: at, orientation, sigma, covariance }) {
      const own = perAxis(sigma ?? 0).map((one, axis) => one || usual[axis]);
      const noise = decorrelate([...own, ...(orientation ? perAxis(ATTITUDE_SIGMA) : [])], covariance);
      if (!noise) return "bad covariance";
      const position: Vector3 = [at[0], at[1], at[2]];
      return { reading: { position, orientation: orientation && normalize(orientation), noise }, sigmas: noise.sigmas };
    },
    residual(body, { position, orientation, noise }) {
      const expected = compose(body, mount);
      const turn = orientation ? log(multiply(expected.orientation, conjugate(orientation))) : [];
      return noise.apply([...subtract(expected.position, position), ...turn]);
    },
    near: ({ position }) => position,
  };
}

export const fixes = defineKind({
  key: "fixes",
  type: "fix",
  presence: "named",
  keys,
  fields: [
    { name: "source", type: "id" },
    { name: "position", type: "vector" },
    { name: "orientation", type: "quaternion", isOptional: true },
    { name: "sigma", type: "numbers", size: 3, isOptional: true },
    { name: "covariance", type: "numbers", size: 36, isOptional: true },
  ],
  wanted: (name) => `fixes from ${name}`,
  locates: true,
  create: (settings, context, name) => new ModelSensor(modelOf(settings, name), context),
  report: (sensors, strays, leader, names) =>
    reportNamed(
      "fixes",
      names,
      sensors.map((one) => one.report(leader)),
      strays,
    ),
});
