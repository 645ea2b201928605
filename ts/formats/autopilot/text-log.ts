// Mission Planner's text log as a recording, for `check` to list. A flight reads it as a table.
import { cellsOf, formatIn, MAX_TYPES } from "../exports/mission-planner";
import { linesOf } from "../exports/sheet";
import { textOf } from "../ros/bytes";
import type { Recording } from "../ros/types";
import type { ByteSource, Warn } from "../source";
import { lineChunks } from "../text";
import { type OnRecord, recordingOf, type RecordType } from "./log";
import { ARDUPILOT, INSTANCE } from "./messages";

export const TEXT_LOG = "dataflash text";

function typeOf(name: string, letters: string, labels: string[]): RecordType {
  const valueOf = (cell: string, index: number): unknown => (/[nNZ]/.test(letters[index]) ? cell : Number(cell));
  return {
    name,
    definition: `${letters} ${labels.join()}`,
    paths: labels,
    decode(data) {
      const [, ...cells] = cellsOf(textOf(data));
      return Object.fromEntries(labels.map((label, index) => [label, valueOf(cells[index], index)]));
    },
  };
}

export function openTextLog(source: ByteSource, warn: Warn): Promise<Recording> {
  const encoder = new TextEncoder();
  async function* scan(onRecord: OnRecord): AsyncGenerator<number> {
    const types = new Map<string, { type: RecordType; instanceAt: number }>();
    for await (const { bytes, progress } of lineChunks(source)) {
      for (const line of linesOf(bytes)) {
        const format = formatIn(line);
        if (format && types.size < MAX_TYPES && /^Time[UM]S$/.test(format.labels[0])) {
          const { name, letters, labels } = format;
          const instanceAt = labels.findIndex((label, index) => letters[index] === "B" && INSTANCE.test(label));
          types.set(name, { type: typeOf(name, letters, labels), instanceAt });
        }
        const [name, ...cells] = cellsOf(line);
        const { type, instanceAt = -1 } = types.get(name) ?? {};
        const seconds = type && ARDUPILOT.loggedAt({ [type.paths[0]]: Number(cells[0]) });
        if (type && seconds !== undefined && seconds >= 0 && cells.length >= type.paths.length)
          onRecord(type, Number(cells[instanceAt]) || 0, seconds, encoder.encode(line));
      }
      yield progress;
    }
  }
  return recordingOf(source.name, { encoding: TEXT_LOG, autopilot: ARDUPILOT, isTurned: false }, scan, warn);
}
