import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { loadFlight } from "../../ts/flight/load";
import { openSensor } from "../../ts/flight/streams";
import { Inputs } from "../../ts/formats/open";
import { folderOf, memorySource } from "../../ts/formats/source";
import { imu } from "../../ts/sensors/imu/kind";
import { ranges } from "../../ts/sensors/ranges/kind";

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

export const near = (rows, digits = 9) =>
  rows.map((row) =>
    row.map((cell) => (typeof cell === "number" && Number.isFinite(cell) ? expect.closeTo(cell, digits) : cell)),
  );

export const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
