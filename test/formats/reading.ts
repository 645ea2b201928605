import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { loadFlight } from "../../ts/flight/load";
import { feedFlight } from "../../ts/flight/merge";
import { openSensor } from "../../ts/flight/streams";
import { Inputs } from "../../ts/formats/open";
import { folderOf, memorySource } from "../../ts/formats/source";
import { copySample } from "../../ts/sensors/contract/fields";
import { imu } from "../../ts/sensors/imu/kind";
import { ranges } from "../../ts/sensors/radio/ranges/kind";

export const SHARED = resolve("../shared");
export const describeShared = (title, body) =>
  existsSync(SHARED) ? describe(title, body) : describe.skip(`${title} (skipped: ../shared is absent)`, body);

export const folderWith = (files) =>
  folderOf(Object.entries(files).map(([name, content]) => memorySource(name, content)));
export const inputsWith = (files, warnings = []) => new Inputs(folderWith(files), (message) => warnings.push(message));
export const flightOf = (yaml, files, warnings = []) =>
  loadFlight(memorySource("flight.yaml", yaml), folderWith(files), (message) => warnings.push(message));

export const openImu = (inputs, settings) => openSensor(inputs, { kind: imu, key: settings.key, settings });
export const openRanges = (inputs, rig, settings) =>
  openSensor(inputs, { kind: ranges, key: settings.key, settings }, rig);
/** A flight's streams, by their keys in its file. */
export const streamsOf = ({ streams }) => Object.fromEntries(streams.map(({ key, stream }) => [key, stream]));

/** A stream's rows as arrays, with ids as text and without the figures that are not given. */
export async function rowsOf(opening) {
  const stream = await opening;
  const all = [];
  for await (const { rows } of stream.batches()) {
    for (let at = 0; at < rows.length; at += stream.width) {
      const row = [...rows.subarray(at, at + stream.width)];
      if (stream.ids) [row[1], row[2]] = [stream.ids[row[1]], stream.ids[row[2]]];
      while (row.length > 4 && Number.isNaN(row.at(-1))) row.pop();
      all.push(row);
    }
  }
  return all;
}

const SITE = { anchors: { 1: [0, 0, 0], 2: [5, 0, 0], 3: [0, 5, 0] }, antennas: { tag: [0, 0, 0] } };

/** What the estimator would be given for a flight with these keys. Its ranges, if it needs any, are left out. */
export async function samplesOf(keys, files, warnings = []) {
  const yaml = JSON.stringify({ ...SITE, ranges: { file: "ranges.csv" }, ...keys });
  const flight = await flightOf(yaml, { "ranges.csv": "time,antenna,anchor,range\n0,tag,1,1\n", ...files }, warnings);
  const samples = [];
  await feedFlight(
    flight,
    ({ kind }) =>
      (sample) =>
        kind.key === "ranges" || samples.push(copySample(kind.fields, sample)),
  );
  return samples;
}

/** Matches a value whose numbers, at any depth, are close to these. */
export function about(value, digits = 6) {
  if (typeof value === "number" && Number.isFinite(value)) return expect.closeTo(value, digits);
  if (typeof value !== "object") return value;
  const entries = Object.entries(value).map(([key, part]) => [key, about(part, digits)]);
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

export const near = (rows, digits = 9) =>
  rows.map((row) =>
    row.map((cell) => (typeof cell === "number" && Number.isFinite(cell) ? expect.closeTo(cell, digits) : cell)),
  );

export const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
