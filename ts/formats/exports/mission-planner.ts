// An ArduPilot log as Mission Planner writes it in text: FMT lines name the columns of the other lines.
import { InputError } from "../../errors";
import type { ByteSource } from "../source";
import { lineChunks } from "../text";
import { chosen, columnsNamed, type Dialect, END, linesOf, type Sheet } from "./sheet";

const USUAL_TYPES: Record<string, string | undefined> = {
  imu: "IMU",
  ranges: "BCN",
  barometer: "BARO",
  rangefinder: "RFND",
  gnss: "GPS",
  odometry: "VISP",
  fixes: "VISP",
  truth: "VISP",
  estimate: "VISP",
};
/** A type's number is one byte. */
export const MAX_TYPES = 256;
const TOPIC = /^(\w+)(?:\[(\d+)\]|\/(\d+))$/;

export const isMissionPlanner = (head: string[]): boolean =>
  head.slice(0, 12).some((line) => /^FMT, ?\d+, ?\d+, ?\w+,/.test(line));

/** Of a topic such as `IMU/1` or `IMU[1]`. */
export function instanceIn(topic: unknown): number | undefined {
  const match = TOPIC.exec(String(topic));
  return match ? Number(match[2] ?? match[3]) : undefined;
}

export const cellsOf = (line: string): string[] => line.split(",").map((cell) => cell.trim());

export function formatIn(line: string): { name: string; letters: string; labels: string[] } | undefined {
  if (!line.startsWith("FMT,")) return undefined;
  const [, , , name = "", letters = "", ...labels] = cellsOf(line);
  return { name, letters, labels };
}

/** Each type's columns, read as far as the wanted one: a type may be defined just before its first use. */
async function formatsUpTo(source: ByteSource, wanted: string | undefined): Promise<Map<string, string[]>> {
  const formats = new Map<string, string[]>();
  for await (const { bytes } of lineChunks(source)) {
    for (const { name, labels } of linesOf(bytes).flatMap((line) => formatIn(line) ?? []))
      if (formats.size < MAX_TYPES) formats.set(name, labels);
    if (wanted === undefined || formats.has(wanted)) break;
  }
  return formats;
}

function sheetOfType(type: string, labels: string[]): Sheet {
  return {
    columns: columnsNamed(labels),
    reader: () => (line) => {
      if (!line.startsWith(`${type},`)) return [];
      const cells = cellsOf(line).slice(1);
      if (cells.length === labels.length) return [cells];
      throw new InputError(`has ${cells.length} values where ${type} has ${labels.length}. Mend or delete the line`);
    },
  };
}

/** Each GPS line is held back for the GPA that follows it with the same stamp. */
function withAccuracies(fixes: Sheet, accuracies: Sheet): Sheet {
  const added = accuracies.columns.filter(({ label }) => !fixes.columns.some((own) => own.label === label));
  const joined = (fix: string[], accuracy: string[] = []): string[] => [
    ...fix,
    ...added.map(({ index }) => accuracy[index] ?? ""),
  ];
  return {
    columns: columnsNamed([...fixes.columns, ...added].map(({ label }) => label)),
    holdsBack: true,
    reader(lose) {
      const [fixesIn, accuraciesIn] = [fixes.reader(lose), accuracies.reader(lose)];
      let held: string[] | undefined;
      return (line) => {
        const [[fix], [accuracy], last] = [fixesIn(line), accuraciesIn(line), held];
        if (!fix && !accuracy && line !== END) return [];
        held = fix;
        return last ? [joined(last, accuracy?.[0] === last[0] ? accuracy : undefined)] : [];
      };
    },
  };
}

export const missionPlanner: Dialect = async (request) => {
  const { source, head, key = "truth" } = request;
  if (!isMissionPlanner(head)) return undefined;
  const topic = request.topic === undefined ? USUAL_TYPES[key.split(".")[0]] : String(request.topic);
  const wanted = topic?.replace(TOPIC, "$1");
  const formats = await formatsUpTo(source, wanted);
  const type = chosen({ ...request, topic: wanted }, [...formats.keys()], "type of line");
  const sheet = sheetOfType(type, formats.get(type) ?? []);
  const accuracyType = type.replace(/^GPS/, "GPA");
  const labels = accuracyType !== type && formats.get(accuracyType);
  return labels ? withAccuracies(sheet, sheetOfType(accuracyType, labels)) : sheet;
};
