// A simulation as the text of a flight folder.
import { Document, visit } from "yaml";
import { sensorsIn } from "../estimator/settings";
import { partsOf } from "../sensors/contract/fields";
import { configOfSensors, type Instance } from "../sensors/contract/kind";
import { toolsOf } from "../sensors/tools/list";
import { TUM_HEADER, tumRow } from "../sensors/tools/simulated";
import type { Scenario, Simulation } from "./types";

export const FLIGHT_FILE = "flight.yaml";
export const TRUTH_FILE = "truth/truth.tum";
const TRUTH_RATE_HZ = 100;

/** A user's name for a sensor is its file's only where it can be no path, and no other file's name. */
function stemOf({ kind, name }: Instance<object>, index: number, all: Instance<object>[]): string {
  const isShared = all.some(
    (other, i) => i !== index && (other.name || other.kind.key).toLowerCase() === name.toLowerCase(),
  );
  return !name ? kind.key : /^\w[\w-]{0,63}$/.test(name) && !isShared ? name : `${kind.key}.${index}`;
}

const tablesOf = (scenario: Scenario) =>
  sensorsIn<object>(scenario).map((sensor, index, all) => {
    const { kind, name, key, settings } = sensor;
    const { simulator } = toolsOf(kind);
    const { extension, header } = simulator.table(settings);
    return {
      kind,
      name,
      key,
      simulator,
      settings,
      header,
      file: `${stemOf(sensor, index, all)}.${extension}`,
    };
  });

function flightYaml({ scenario, config, survey }: Simulation): string {
  const { anchors, start, ...rest } = config;
  const keys = new Map(sensorsIn<object>(config).map(({ key, settings }) => [key, settings]));
  const height = survey && (new Set(survey.height).size === 1 ? survey.height[0] : survey.height);
  const document = new Document(
    {
      ...(survey ? { survey: { anchors: survey.anchors, height, file: "survey.csv" } } : { anchors }),
      ...rest,
      ...configOfSensors(tablesOf(scenario), ({ file, key }) => ({ file, ...keys.get(key) })),
      start: Object.keys(start ?? {}).length > 0 ? start : undefined,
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
  const files = new Map(tablesOf(scenario).map(({ file, header }) => [file, header]));
  if (survey) {
    const rows = survey.readings.map(({ from, to, range }) => `${from},${to},${range.toFixed(4)}\n`);
    files.set("survey.csv", `from,to,range\n${rows.join("")}`);
  }
  return files.set(TRUTH_FILE, TUM_HEADER).set(FLIGHT_FILE, flightYaml(simulation));
}

/** What follows the openings, for all files at once and in order of time. */
export function* rows(simulation: Simulation): Generator<[file: string, row: string, time: number]> {
  const { startTime, duration } = simulation.scenario;
  const tables = tablesOf(simulation.scenario);
  let tick = 0;
  function* truthUntil(seconds: number): ReturnType<typeof rows> {
    for (; tick / TRUTH_RATE_HZ <= seconds; tick++) {
      const time = startTime + tick / TRUTH_RATE_HZ;
      yield [TRUTH_FILE, tumRow(time, simulation.truth(time)), time];
    }
  }
  for (const sample of simulation.samples()) {
    yield* truthUntil(sample.time - startTime);
    const table = tables.find(
      ({ kind, name }) => kind.type === sample.type && (!name || name === partsOf(sample).source),
    );
    if (table) yield [table.file, table.simulator.row(sample, table.settings), sample.time];
  }
  yield* truthUntil(duration);
}
