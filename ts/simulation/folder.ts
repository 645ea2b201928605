// A simulation as the text of a flight folder.
import { Document, visit } from "yaml";
import type { Pose } from "../geometry/pose";
import type { Sample, Simulation } from "./types";

export const FLIGHT_FILE = "flight.yaml";
export const TRUTH_FILE = "truth/truth.tum";
const TRUTH_RATE_HZ = 100;
const TUM_HEADER = "# time x y z qx qy qz qw\n";

const fixed = (values: number[], digits: number): string[] => values.map((value) => value.toFixed(digits));
const tumRow = (time: number, { position, orientation: { w, x, y, z } }: Pose): string =>
  `${[...fixed([time, ...position], 6), ...fixed([x, y, z, w], 8)].join(" ")}\n`;
const odometryFile = (source: string): string => `${source}.tum`;

function flightYaml({ config, survey }: Simulation): string {
  const { anchors, antennas, imu, ranges, odometry = {}, start } = config;
  const height = survey && (new Set(survey.height).size === 1 ? survey.height[0] : survey.height);
  const sources = Object.entries(odometry).map(([source, rest]) => [source, { file: odometryFile(source), ...rest }]);
  const document = new Document(
    {
      ...(survey ? { survey: { anchors: survey.anchors, height, file: "survey.csv" } } : { anchors }),
      antennas,
      imu: imu && { file: "imu.csv", ...imu },
      ranges: { file: "ranges.csv", ...ranges },
      odometry: Object.fromEntries(sources),
      start: start?.side || start?.up ? start : undefined,
    },
    { aliasDuplicateObjects: false },
  );
  visit(document, {
    Seq: (_, list) => void (list.flow = true),
    Map: (_, map) => void (map.flow = map.has("w")),
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}

/** Each file's name and its opening text. The flight file is last: a folder that has it is whole. */
export function openings(simulation: Simulation): Map<string, string> {
  const { scenario, survey } = simulation;
  const files = new Map([["ranges.csv", "time,antenna,anchor,range\n"]]);
  if (scenario.imu) files.set("imu.csv", "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z\n");
  for (const source of Object.keys(scenario.odometry)) files.set(odometryFile(source), TUM_HEADER);
  if (survey) {
    const rows = survey.readings.map(({ from, to, range }) => `${from},${to},${range.toFixed(4)}\n`);
    files.set("survey.csv", `from,to,range\n${rows.join("")}`);
  }
  return files.set(TRUTH_FILE, TUM_HEADER).set(FLIGHT_FILE, flightYaml(simulation));
}

function rowOf(sample: Sample): [file: string, row: string] {
  const stamp = sample.time.toFixed(6);
  switch (sample.type) {
    case "imu":
      return ["imu.csv", `${stamp},${fixed([...sample.gyro, ...sample.accel], 6).join(",")}\n`];
    case "range":
      return ["ranges.csv", `${stamp},${sample.antenna},${sample.anchor},${sample.range.toFixed(4)}\n`];
    case "odometry":
      return [odometryFile(sample.source), tumRow(sample.time, sample)];
  }
}

/** What follows the openings, for all files at once and in order of time. */
export function* rows(simulation: Simulation): Generator<[file: string, row: string, time: number]> {
  const { startTime, duration } = simulation.scenario;
  let tick = 0;
  function* truthUntil(seconds: number): ReturnType<typeof rows> {
    for (; tick / TRUTH_RATE_HZ <= seconds; tick++) {
      const time = startTime + tick / TRUTH_RATE_HZ;
      yield [TRUTH_FILE, tumRow(time, simulation.truth(time)), time];
    }
  }
  for (const sample of simulation.samples()) {
    yield* truthUntil(sample.time - startTime);
    yield [...rowOf(sample), sample.time];
  }
  yield* truthUntil(duration);
}
