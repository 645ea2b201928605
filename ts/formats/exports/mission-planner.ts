// An ArduPilot log as Mission Planner writes it in text: FMT lines name the columns of the other lines.
import { InputError } from "../../errors";
import type { ByteSource } from "../source";
import { lineChunks } from "../text";
import { chosen, columnsNamed, type Dialect, linesOf } from "./sheet";

const USUAL_TYPES: Record<string, string | undefined> = {
  imu: "IMU",
  ranges: "BCN",
  barometer: "BARO",
  rangefinder: "RFND",
  gnss: "GPS",
};
/** A type's number is one byte. */
const MAX_TYPES = 256;

export const isMissionPlanner = (head: string[]): boolean => /^FMT, ?\d+, ?\d+, ?\w+,/.test(head[0] ?? "");

const cellsOf = (line: string): string[] => line.split(",").map((cell) => cell.trim());

/** Each type's columns, read as far as the wanted one: a type may be defined just before its first use. */
async function formatsUpTo(source: ByteSource, wanted: string | undefined): Promise<Map<string, string[]>> {
  const formats = new Map<string, string[]>();
  for await (const { bytes } of lineChunks(source)) {
    for (const line of linesOf(bytes).filter((line) => line.startsWith("FMT,"))) {
      const [, , , type = "", , ...labels] = cellsOf(line);
      if (formats.size < MAX_TYPES) formats.set(type, labels);
    }
    if (wanted === undefined || formats.has(wanted)) break;
  }
  return formats;
}

export const missionPlanner: Dialect = async (request) => {
  const { source, head, key = "" } = request;
  if (!isMissionPlanner(head)) return undefined;
  const topic = request.topic === undefined ? USUAL_TYPES[key] : String(request.topic);
  const [, wanted = topic, instance = "0"] = /^(\w+)\[(\d+)\]$/.exec(topic ?? "") ?? [];
  const formats = await formatsUpTo(source, wanted);
  const type = chosen({ ...request, topic: wanted }, [...formats.keys()], "type of line");
  const labels = formats.get(type) ?? [];
  const instanceAt = labels.findIndex((label) => label === "I" || label === "Instance");
  const healthAt = labels.indexOf("Health");
  return {
    columns: columnsNamed(labels),
    reader: (lose) => (line) => {
      if (!line.startsWith(`${type},`)) return [];
      const cells = cellsOf(line).slice(1);
      if (cells.length !== labels.length)
        throw new InputError(`has ${cells.length} values where ${type} has ${labels.length}. Mend or delete the line`);
      if ((cells[instanceAt] ?? instance) !== instance) return [];
      if (cells[healthAt] !== "0") return [cells];
      lose(`${type} has a Health of 0, and is left out`);
      return [];
    },
  };
};
