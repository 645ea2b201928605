// Rigs with a recorded IMU, and with the other sensors made from the flight's truth.
import type { Sample } from "../../ts/estimator/sample";
import { parseConfig } from "../../ts/estimator/settings";
import { conjugate, rotate } from "../../ts/geometry/quaternion";
import { add, distance, norm, scale, subtract, unit, type Vector3 } from "../../ts/geometry/vector";
import { defineSensor } from "../../ts/sensors/model/define";
import { placed } from "../../ts/sensors/radio/places";
import { createRandom, type Random } from "../../ts/simulation/world/random";
import type { Recording, Rig } from "./recording";

const DEGREE = Math.PI / 180;
/** Of the Earth, at a middle latitude, µT. */
const [FIELD_ACROSS, FIELD_UP] = [21, -43];

function fixesOf({ ticks, truthAt }: Recording, random: Random, rate: number, wrongShare = 0) {
  return ticks(rate).map((time) => {
    const jump = scale(unit(random.vector(1)), random.uniform() < wrongShare ? 3 : 0);
    const position = add(add(truthAt(time).position, random.vector(0.1)), jump);
    return { type: "fix", time, source: "tags", position } as const;
  });
}

const withFixes =
  (wrongShare: number) =>
  (flight: Recording, random: Random): Rig => ({
    config: { imu: flight.config.imu, odometry: flight.config.odometry, fixes: { tags: {} } },
    samples: [...flight.samplesOf("imu", "odometry"), ...fixesOf(flight, random, 1, wrongShare)],
  });

function oneAnchor(flight: Recording, random: Random): Rig {
  const anchor: Vector3 = [3, 3, 3];
  const sightings = flight.ticks(20).flatMap((time): Sample[] => {
    const { position, orientation } = flight.truthAt(time);
    const sight = rotate(conjugate(orientation), subtract(anchor, position));
    const [azimuth, elevation] = [Math.atan2(sight[1], sight[0]), Math.asin(sight[2] / norm(sight))].map(
      (angle) => angle + 5 * DEGREE * random.gaussian(),
    );
    return [
      { type: "range", time, anchor: "a", range: norm(sight) + 0.05 * random.gaussian() },
      { type: "angle", time, anchor: "a", azimuth, elevation },
    ];
  });
  const { imu, odometry } = flight.config;
  const start = { position: add(flight.truthAt(sightings[0].time).position, random.vector(0.3)) };
  return {
    config: { imu, odometry, anchors: { a: anchor }, antennas: { tag: [0, 0, 0] }, angles: {}, start },
    samples: [...flight.samplesOf("imu", "odometry"), ...sightings],
    align: "yaw",
  };
}

const withCompass =
  (isNorthGiven: boolean) =>
  (flight: Recording, random: Random): Rig => {
    const north = Math.PI * (2 * random.uniform() - 1);
    const earth: Vector3 = [FIELD_ACROSS * Math.cos(north), FIELD_ACROSS * Math.sin(north), FIELD_UP];
    const hardIron = scale(unit(random.vector(1)), norm(earth) / 2);
    const readings = flight.ticks(50).map((time): Sample => {
      const field = add(rotate(conjugate(flight.truthAt(time).orientation), earth), hardIron);
      return { type: "compass", time, field: add(field, random.vector(0.5)) };
    });
    return {
      config: { imu: flight.config.imu, fixes: { tags: {} }, compass: isNorthGiven ? { north } : {} },
      samples: [...flight.samplesOf("imu"), ...fixesOf(flight, random, 5), ...readings],
    };
  };

const ownFix = defineSensor<{ position: Vector3 }>({
  name: "tags",
  sigma: 0.1,
  residual: ({ position }, sample) => subtract(position, sample.position),
});

const fixesBeside =
  (hasAnchors: boolean, isOwn: boolean) =>
  (flight: Recording, random: Random): Rig => {
    const fixes = fixesOf(flight, random, 1);
    const config = hasAnchors ? flight.config : { imu: flight.config.imu, odometry: flight.config.odometry };
    const recorded = flight.samplesOf("imu", "odometry", ...(hasAnchors ? (["range"] as const) : []));
    if (!isOwn) return { config: { ...config, fixes: { tags: {} } }, samples: [...recorded, ...fixes] };
    const own = fixes.map((fix) => ({ ...fix, type: "own", name: "tags" }) as const);
    return { config, samples: [...recorded, ...own], options: { sensors: [ownFix] } };
  };

const ownRig = (flight: Recording): Rig => ({
  config: flight.config,
  samples: flight.samplesOf("imu", "odometry", "range"),
});

/** Each circles by 1 m in 6 to 12 s, and says so at 10 Hz. A recorded range keeps its error. */
function circlingAnchors(flight: Recording, random: Random): Rig {
  const { anchors, antennas } = placed(parseConfig(flight.config));
  const circles = new Map(
    Object.entries(anchors).map(([id, centre]) => {
      const [phase, rate] = [
        2 * Math.PI * random.uniform(),
        (Math.sign(random.gaussian()) * Math.PI) / (3 + 3 * random.uniform()),
      ];
      return [id, (time: number) => add(centre, [Math.cos(phase + rate * time), Math.sin(phase + rate * time), 0])];
    }),
  );
  const recorded = ownRig(flight).samples.map((sample) => {
    if (sample.type !== "range") return sample;
    const { position, orientation } = flight.truthAt(sample.time);
    const antenna = add(position, rotate(orientation, antennas[String(sample.antenna)]));
    const still = anchors[sample.anchor];
    const moved = circles.get(String(sample.anchor))?.(sample.time) ?? still;
    return { ...sample, range: sample.range + distance(antenna, moved) - distance(antenna, still) };
  });
  const positions = [...circles].flatMap(([anchor, at]) => {
    const delay = 0.1 * random.uniform();
    return flight.ticks(10).map((tick): Sample => {
      const time = tick + delay;
      return { type: "anchorPosition", time, anchor, position: add(at(time), random.vector(0.01)) };
    });
  });
  const moving = Object.fromEntries(Object.keys(anchors).map((id) => [id, "moving" as const]));
  return { config: { ...flight.config, anchors: moving }, samples: [...recorded, ...positions] };
}

const RIGS = {
  "IMU, odometry, fixes at 1 Hz": withFixes(0),
  "The same, one fix in ten 3 m off": withFixes(0.1),
  "The same fixes by defineSensor": fixesBeside(false, true),
  "IMU, odometry, range and angles to one anchor": oneAnchor,
  "IMU, fixes at 5 Hz, compass": withCompass(false),
  "The same, north given": withCompass(true),
  "The flight's rig and fixes": fixesBeside(true, false),
  "The flight's rig and fixes by defineSensor": fixesBeside(true, true),
  "Its anchors still": ownRig,
  "Its anchors circling by 1 m": circlingAnchors,
};

export type RigName = keyof typeof RIGS;
export const RIG_NAMES = Object.keys(RIGS) as RigName[];

export const rigOf = (name: RigName, flight: Recording, seed: number): Rig =>
  RIGS[name](flight, createRandom(seed, "sensors"));
