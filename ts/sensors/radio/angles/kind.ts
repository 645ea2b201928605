// The angle of arrival of an anchor's signal at an antenna.
import { figure } from "../../../config/builders";
import { conjugate, rotate } from "../../../geometry/quaternion";
import { add, subtract, type Vector3 } from "../../../geometry/vector";
import { defineKind, reportOptional } from "../../contract/kind";
import type { SensorContext } from "../../contract/sensor";
import { isWithin } from "../../contract/tally";
import type { Model } from "../../model/model";
import { Radios } from "../radios";
import type { Anchor } from "../site";
import { Angles } from "./sensor";
import type { AngleSample } from "./types";

/** Towards the poles an azimuth means less and less, but its sigma grows by no more than one over this. */
const LEAST_COSINE = 0.1;

export interface Sighting {
  anchor: Anchor;
  /** In the body frame. */
  antenna: Vector3;
  /** Where a moving anchor then was. */
  place?: Vector3;
  time: number;
  azimuth: number;
  elevation: number;
}

function modelOf(sigma: number, context: SensorContext): Model<AngleSample, Sighting> {
  const radios = context.shared(Radios);
  const { site } = radios;
  return {
    key: "angles",
    noun: "angles to the anchors",
    observes: ["position", "height", "heading"],
    noises: ["azimuth", "elevation"],
    fault({ antenna, anchor, azimuth, elevation = 0 }) {
      const isAngle = isWithin(azimuth, 2 * Math.PI + 0.1) && isWithin(elevation, Math.PI / 2 + 0.5);
      return site.faultOf(antenna, anchor) ?? (isAngle ? undefined : "invalid");
    },
    read(sample, time) {
      const [anchor, antenna] = [site.anchor(sample.anchor), site.antenna(sample.antenna)];
      if (!anchor?.isPlaced || !antenna) return "anchor not placed yet";
      const { azimuth, elevation = 0 } = sample;
      return {
        reading: {
          anchor,
          antenna: add(antenna.position, context.centreInBody),
          place: anchor.track?.positionAt(time),
          time,
          azimuth,
          elevation,
        },
        sigmas: [
          sigma / Math.max(LEAST_COSINE, Math.cos(elevation)),
          sample.elevation === undefined ? Infinity : sigma,
        ],
      };
    },
    residual({ position, orientation }, { anchor, antenna, place, azimuth, elevation }) {
      const [x, y, z] = subtract(rotate(conjugate(orientation), subtract(place ?? anchor.refined, position)), antenna);
      const [cos, sin] = [Math.cos(azimuth), Math.sin(azimuth)];
      return [Math.atan2(y * cos - x * sin, x * cos + y * sin), Math.atan2(z, Math.hypot(x, y)) - elevation];
    },
    against: radios,
    near: ({ place }) => add(place ?? site.centre, [0.3, 0.2, -1]),
  };
}

export const angles = defineKind({
  key: "angles",
  type: "angle",
  presence: "optional",
  about: "The directions in which the antennas see the anchors, alone or beside ranges.",
  keys: { sigma: figure(0.09, 1e-4, 1, "Scatter of one angle, rad.") },
  fields: [
    { name: "antenna", type: "id", isOptional: true },
    { name: "anchor", type: "id" },
    { name: "azimuth", type: "number" },
    { name: "elevation", type: "number", isOptional: true },
  ],
  wanted: () => "angles to the anchors",
  locates: true,
  requires: "anchors",
  create: ({ sigma }, context) => new Angles(modelOf(sigma, context), context),
  report: ([sensor], strays, leader) => reportOptional("angles", sensor?.report(leader), strays),
});
