// The configuration as the estimator uses it. Its states describe the "centre": the IMU's origin, with the body's axes.
// The IMU then needs no lever arm, and the other sensors' offsets are taken from that point.
import { NO_SLOT } from "../../wasm/layout";
import type { Settings } from "../config/schema";
import type { LinkShape, ProblemShape } from "../core/problem";
import { compose, invert, type Pose } from "../geometry/pose";
import { IDENTITY, normalize, type Quaternion } from "../geometry/quaternion";
import { subtract, type Vector3 } from "../geometry/vector";

/** Past these, the border has no room for a bias each: the anchors share one, and the antennas have none. */
const MAX_ANCHOR_BIASES = 16;
const MAX_ANTENNA_BIASES = 8;

/** The longest that a start waits for more ranges, s. */
export const STARTUP_SECONDS = 2;

export interface Radio {
  id: string;
  position: Vector3;
  slot: number;
}

export interface Link extends LinkShape {
  antennaIndex: number;
  anchorIndex: number;
}

export interface Source {
  name: string;
  settings: Settings["odometry"][string];
  sensorFromCentre: Pose;
  offsetSlot: number;
  scaleSlot: number;
}

export interface Rig extends ProblemShape {
  settings: Settings;
  /** The most states that a window ever holds: a start may need more than the configured number. */
  longestWindow: number;
  centreInBody: Vector3;
  bodyFromImu: Quaternion;
  anchors: Radio[];
  antennas: Radio[];
  /** An antenna's links lie together, in the anchors' order. */
  links: Link[];
  sources: Source[];
}

export function describeRig(settings: Settings): Rig {
  const centreInBody: Vector3 = settings.imu?.mount.position ?? [0, 0, 0];
  let calibrations = 0;
  const slotIf = (wanted: boolean): number => (wanted ? calibrations++ : NO_SLOT);
  const { rangeBias, odometryCalibration } = settings.learn;

  const anchorEntries = Object.entries(settings.anchors);
  const sharesSlot = anchorEntries.length > MAX_ANCHOR_BIASES;
  const sharedSlot = slotIf(rangeBias && sharesSlot);
  const anchors = anchorEntries.map(([id, position]) => ({
    id,
    position,
    slot: sharesSlot ? sharedSlot : slotIf(rangeBias),
  }));
  const antennas = Object.entries(settings.antennas).map(([id, position], _, { length }) => ({
    id,
    position: subtract(position, centreInBody),
    slot: slotIf(rangeBias && length > 1 && length <= MAX_ANTENNA_BIASES),
  }));
  const sources = Object.entries(settings.odometry).map(([name, source]) => {
    const bodyFromSensor = { position: source.mount.position, orientation: normalize(source.mount.orientation) };
    return {
      name,
      settings: source,
      sensorFromCentre: compose(invert(bodyFromSensor), { position: centreInBody, orientation: IDENTITY }),
      offsetSlot: slotIf(odometryCalibration),
      scaleSlot: slotIf(odometryCalibration),
    };
  });
  const links = antennas.flatMap((antenna, antennaIndex) =>
    anchors.map((anchor, anchorIndex) => ({
      antennaIndex,
      anchorIndex,
      antenna: antenna.position,
      anchor: anchor.position,
      antennaSlot: antenna.slot,
      anchorSlot: anchor.slot,
    })),
  );
  return {
    settings,
    stepSeconds: settings.window.step,
    gravity: settings.gravity,
    longestWindow: Math.max(settings.window.states, Math.ceil(STARTUP_SECONDS / settings.window.step) + 2),
    centreInBody,
    bodyFromImu: normalize(settings.imu?.mount.orientation ?? IDENTITY),
    calibrations,
    anchors,
    antennas,
    links,
    sources,
  };
}
