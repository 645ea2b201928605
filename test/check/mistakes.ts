// Simulated flights as files, and mistakes made in them.
import { parse, stringify } from "yaml";
import { examineFlight } from "../../ts/replay/replay";
import { openings, rows } from "../../ts/simulation/folder";
import { simulate } from "../../ts/simulation/simulate";
import { flightOf } from "../formats/reading";

export function simulatedFiles(scenario, overrides) {
  const simulation = simulate(scenario, { duration: 14, imu: { rate: 50 }, ranges: { rate: 48 }, ...overrides });
  const files = Object.fromEntries(openings(simulation));
  for (const [file, row] of rows(simulation)) files[file] += row;
  return files;
}

/** `tables` edits all the rows of files, by name, and `yaml` the flight file. */
export function editedFlight({ base, tables = {}, yaml = (settings) => settings }) {
  const files = { ...base };
  for (const [name, edit] of Object.entries(tables)) {
    const gap = name.endsWith(".tum") ? " " : ",";
    const header = files[name].slice(0, files[name].search(/^\d/m));
    const edited = edit(files[name].match(/^\d.*/gm).map((line) => line.split(gap)));
    files[name] = header + edited.map((row) => `${row.join(gap)}\n`).join("");
  }
  const settings = parse(files["flight.yaml"]);
  yaml(settings);
  return flightOf(stringify(settings), files);
}

/** Each as its level and its message. */
export async function findingsIn(mistake, thorough = false) {
  const { findings } = await examineFlight(await editedFlight(mistake), {}, thorough);
  return findings.map(({ level, message }) => `${level} ${message}`);
}

export const scaled = (from, to, factor) => (all) =>
  all.map((row) => row.map((cell, i) => (i >= from && i <= to ? cell * factor : cell)));
