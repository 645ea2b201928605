// A simulated flight at a user's site.
import { InputError } from "../../errors";
import { sensorsIn, type Settings } from "../../estimator/settings";
import type { EstimatorConfig } from "../../estimator/types";
import { toRollPitchYawDeg } from "../../geometry/euler";
import { conjugate, IDENTITY, magnitude, rotate, turning } from "../../geometry/quaternion";
import { add, addScaled, type Vector3 } from "../../geometry/vector";
import { configOfSensors } from "../../sensors/contract/kind";
import { frameErrors } from "../../sensors/radio/anchor-frame";
import { positionsOf, sigmaOf } from "../../sensors/radio/places";
import type { AreaFlight, FlightOptions, PathFlight, SiteConfig } from "../published";
import { FLIGHT } from "../scenarios";
import { simulationOf } from "../simulate";
import type { Scenario, Simulation, Truth } from "../types";
import { lapSecondsOf } from "../world/motion";
import { createRandom } from "../world/random";
import type { Box, MotionModel } from "../world/types";
import { routeOver } from "./route";
import { type Site, siteOf } from "./site";
import { volumeOf } from "./volume";

/** The mean over a leg, m/s. */
export const SPEED = 1;
/** A flight over an area lasts one round, within these, s. */
const [SHORTEST, LONGEST] = [60, 600];
const DAY_SECONDS = 86_400;
/** With no `floor`, the ground is at z = 0, or this far under a flight that goes lower, m. */
const GROUND_CLEARANCE = 0.1;

type Course = Pick<Scenario, "motion" | "duration" | "startTime"> & { lowest: number };

/** Those that are given. */
export function checkOptions({ seed = 1, duration }: FlightOptions): FlightOptions & { seed: number } {
  if (!Number.isSafeInteger(seed)) throw new InputError("seed: must be a whole number");
  if (duration !== undefined && !(duration > 0 && duration <= DAY_SECONDS))
    throw new InputError(`duration: must be seconds, above 0 and up to ${DAY_SECONDS}`);
  return { seed, ...(duration !== undefined && { duration }) };
}

function overArea(volume: Box, { settings: { planar, start }, obstacles }: Site): Course {
  const motion: MotionModel = {
    ...FLIGHT,
    waypoints: routeOver(volume, obstacles),
    speed: SPEED,
    vehicleFromBody: turning(start.up, [0, 0, 1]),
  };
  if (planar) {
    motion.sway = { ...FLIGHT.sway, amplitude: FLIGHT.sway.amplitude.with(2, 0) };
    motion.wobble = { ...FLIGHT.wobble, amplitude: [0, 0, FLIGHT.wobble.amplitude[2]] };
  }
  const duration = Math.max(SHORTEST, Math.min(LONGEST, Math.round(lapSecondsOf(motion))));
  return { motion, duration, startTime: 0, lowest: volume.from[2] };
}

function alongPath({ path, duration: wanted }: PathFlight, { start }: Settings): Course {
  if (!(path?.length >= 2)) throw new InputError("the path needs two poses or more, each with its time and position");
  const level = turning(start.up, [0, 0, 1]);
  const startTime = path[0].time;
  const poses = path.map(({ time, position: [x, y, z], orientation = level }, index) => {
    if (!Number.isFinite(time + x + y + z) || !(magnitude(orientation) > 0))
      throw new InputError(`the path's pose ${index + 1} is no pose. Give numbers, and a unit quaternion`);
    if (index > 0 && time <= path[index - 1].time)
      throw new InputError(
        `the path's pose ${index + 1}, at ${time} s, is not later than the one before. Sort it by time`,
      );
    return { time: time - startTime, position: [x, y, z] as Vector3, orientation };
  });
  const duration = poses[poses.length - 1].time;
  if ((wanted ?? duration) > Math.min(duration, DAY_SECONDS)) {
    const cure = duration > DAY_SECONDS ? "Check that its times are seconds, or give a" : "Give no longer a";
    throw new InputError(`the path lasts ${+duration.toFixed(3)} s. ${cure} duration`);
  }
  const lowest = poses.reduce((least, { position }) => Math.min(least, position[2]), Infinity);
  return { motion: { ...FLIGHT, through: poses }, duration, startTime, lowest };
}

/** What is rough truly lies off its given place, and so do the anchors as a whole where `anchorFrame` says so. */
function truePlaces(
  { anchors, antennas, anchorFrame }: Settings,
  seed: number,
): Pick<Scenario, "anchors" | "antennas"> {
  const random = createRandom(seed, "places");
  const draws = [...random.vector(1), ...random.vector(1)];
  const drawn = (places: Settings["anchors"], frame?: Settings["anchorFrame"]): Record<string, Vector3> =>
    Object.fromEntries(
      Object.entries(positionsOf(places)).map(([id, position]) => {
        const pulls = frameErrors({ position, velocity: [0, 0, 0], orientation: IDENTITY }, frame);
        const own = add(position, random.vector(sigmaOf(places[id])));
        return [id, pulls.reduce<Vector3>((sum, pull, i) => addScaled(sum, pull, draws[i]), own)];
      }),
    );
  return { anchors: drawn(anchors, anchorFrame), antennas: drawn(antennas) };
}

const without = (keys: object, ...names: string[]): object =>
  Object.fromEntries(Object.entries(keys).filter(([name]) => !names.includes(name)));

/** The user's, less what was true only of their own recordings: clocks, scales, biases and the start. */
function configFor(given: SiteConfig, scenario: Scenario, { position, orientation }: Truth): EstimatorConfig {
  const own = new Map(sensorsIn<object>(given).map(({ key, settings }) => [key, settings]));
  const { start = {}, calibration } = given;
  const rounded = (value: number): number => +value.toFixed(3) + 0;
  return {
    ...without(given, "obstacles", "radio", "gravity"),
    ...configOfSensors(sensorsIn(scenario), ({ key }) => without(own.get(key) ?? {}, "timeOffset", "scale")),
    start: {
      ...start,
      ...(start.position && { position: position.map(rounded) }),
      ...(start.heading !== undefined && { heading: rounded((toRollPitchYawDeg(orientation)[2] * Math.PI) / 180) }),
      ...(!scenario.imu && { up: rotate(conjugate(orientation), [0, 0, 1]).map(rounded) }),
    },
    ...(calibration && { calibration: { version: calibration.version, noise: calibration.noise } }),
  };
}

/** `dashes` stands before an option's name in a message. */
export function simulateSite(config: SiteConfig, flight: AreaFlight | PathFlight, dashes = ""): Simulation {
  const options = checkOptions(flight);
  const site = siteOf(config);
  const { settings, models, obstacles, reach } = site;
  if (!sensorsIn({ ...models, anchors: settings.anchors }).some(({ kind }) => kind.locates || kind.reckons))
    throw new InputError("has no sensor that finds the body or follows it. Give anchors, fixes or an odometry");
  const { lowest, ...course } =
    "path" in flight ? alongPath(flight, settings) : overArea(volumeOf(flight, settings, dashes), site);
  const scenario: Scenario = {
    ...models,
    ...course,
    ...options,
    ...truePlaces(settings, options.seed),
    obstacles,
    reach,
    origin: settings.origin,
    ground: settings.floor ?? Math.min(0, lowest - GROUND_CLEARANCE),
    surveyed: false,
    side: null,
  };
  const simulation = simulationOf(scenario);
  return Object.assign(simulation, { config: configFor(config, scenario, simulation.truth(scenario.startTime)) });
}
