import type { Mount } from "../../config/types";
import { Georeference } from "../../geometry/geodesy";
import { mountPose } from "../../geometry/pose";
import { multiply, rotate } from "../../geometry/quaternion";
import { add, addScaled, cross, scale, type Vector3 } from "../../geometry/vector";
import { EARTH, isIndoors, metresFromDoor } from "../../simulation/world/hall";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, fixed, stated, ticks } from "../tools/simulated";
import type { GnssSample } from "./types";

export interface GnssModel {
  /** Hz. */
  rate: number;
  /** The RMS of its slow error across, which it also states, m. Its height's is half as much again. */
  sigma: number;
  /** Over which that error's correlation falls to 1/e, s. */
  correlationSeconds: number;
  /** Its white noise along each axis, over `sigma`. */
  whiteShare: number;
  /** How much later its stamps are than its fixes, s. */
  latency: number;
  /** What a wall's reflections add at a hall's door, m. They fade within as many metres of it. */
  multipath: number;
  /** Of its velocity, m/s, and of its heading, degrees. With null it gives none. */
  speedSigma: number | null;
  headingSigmaDeg: number | null;
  mount?: Mount;
}

type Fix = GnssSample & { type: "gnss"; sigmaHorizontal: number; sigmaVertical: number; velocity?: Vector3 };

function* samples(model: GnssModel, world: World): Generator<Fix> {
  const { rate, sigma, speedSigma, headingSigmaDeg } = model;
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "gnss");
  const earth = new Georeference(world.origin ?? EARTH);
  const mount = mountPose(model.mount);
  const kept = Math.exp(-1 / (rate * model.correlationSeconds));
  const bearing = 2 * Math.PI * random.uniform();
  let slow = random.vector(1);
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    slow = addScaled(scale(slow, kept), random.vector(1), Math.sqrt(1 - kept * kept));
    const { position, orientation, velocity, angularRate } = motion(seconds - model.latency);
    if (isIndoors(world, position)) continue;
    const reflected =
      model.multipath * Math.max(0, Math.min(1, 2 - (2 * metresFromDoor(world, position)) / model.multipath) || 0);
    const error: Vector3 = [
      Math.SQRT1_2 * sigma * slow[0] + reflected * Math.cos(bearing),
      Math.SQRT1_2 * sigma * slow[1] + reflected * Math.sin(bearing),
      1.5 * sigma * slow[2],
    ];
    const antenna = add(position, rotate(orientation, mount.position));
    const place = earth.toGeodetic(add(add(antenna, error), random.vector(model.whiteShare * sigma)));
    const ofAntenna = earth.vectorToLocal(
      add(velocity, rotate(orientation, cross(angularRate, mount.position))),
      place,
    );
    const [east, north] = earth.vectorToLocal(rotate(multiply(orientation, mount.orientation), [1, 0, 0]), place);
    yield {
      type: "gnss",
      time: world.startTime + seconds,
      ...place,
      sigmaHorizontal: sigma,
      sigmaVertical: 1.5 * sigma,
      ...(speedSigma !== null && { velocity: add(ofAntenna, random.vector(speedSigma)) }),
      ...(headingSigmaDeg !== null && {
        trueHeadingDeg: (Math.atan2(east, north) * 180) / Math.PI + headingSigmaDeg * random.gaussian(),
      }),
    };
  }
}

export const gnssSimulator: Simulator<GnssModel, Fix> = {
  usual: {
    rate: 5,
    sigma: 1.5,
    correlationSeconds: 60,
    whiteShare: 0.1,
    latency: 0,
    multipath: 5,
    speedSigma: null,
    headingSigmaDeg: null,
  },
  samples,
  config: ({ mount }) => stated({ mount }),
  table: ({ speedSigma, headingSigmaDeg }) => ({
    extension: "csv",
    header: `time,latitude,longitude,altitude,sigma_horizontal,sigma_vertical${speedSigma === null ? "" : ",east,north,up"}${headingSigmaDeg === null ? "" : ",true_heading_deg"}\n`,
  }),
  row: ({ time, latitude, longitude, altitude, sigmaHorizontal, sigmaVertical, velocity = [], trueHeadingDeg }) =>
    csvRow(
      time,
      ...fixed([latitude, longitude], 9),
      ...fixed(
        [
          altitude,
          sigmaHorizontal,
          sigmaVertical,
          ...velocity,
          ...(trueHeadingDeg === undefined ? [] : [trueHeadingDeg]),
        ],
        3,
      ),
    ),
};
