// The estimates among the JSON lines that `live` prints.
import { InputError } from "../errors";
import { isObject, parseJson } from "./lines";
import { linesOf } from "./record-stream";
import type { ByteSource, Warn } from "../formats/source";
import { POSE_WIDTH, RowBuffer } from "../formats/stream";
import { normalizeQuaternion } from "../formats/table/poses";
import { lineChunks } from "../formats/text";
import { posesOf, type TimedPose } from "../formats/trajectory";

const numberIn = (value: unknown): number => (typeof value === "number" ? value : NaN);
const triple = (value: unknown): number[] => [0, 1, 2].map((axis) => numberIn(Array.isArray(value) && value[axis]));

function rowOf({ time, position, orientation, velocity }: Record<string, unknown>): Float64Array | undefined {
  const turn = [..."wxyz"].map((part) => numberIn(isObject(orientation) && orientation[part]));
  const row = Float64Array.of(numberIn(time), ...triple(position), ...turn, ...triple(velocity));
  return row.subarray(0, 8).every(Number.isFinite) && !normalizeQuaternion(row, 4, false) ? row : undefined;
}

export function readEstimateLines(source: ByteSource, warn: Warn): Promise<TimedPose[]> {
  async function* batches() {
    const rows = new RowBuffer();
    let [lineNumber, estimates, damaged, firstDamaged] = [0, 0, 0, 0];
    for await (const { bytes, progress } of lineChunks(source)) {
      for (const line of linesOf(bytes)) {
        lineNumber++;
        const fields = parseJson(line);
        if (line.trim() === "" || (isObject(fields) && fields.type !== "estimate")) continue;
        const row = isObject(fields) ? rowOf(fields) : undefined;
        if (row) rows.append(row);
        else if (damaged++ === 0) firstDamaged = lineNumber;
        if (row) estimates++;
      }
      yield { rows: rows.take(), progress };
    }
    if (estimates === 0) {
      throw new InputError(
        `${source.name}: has no whole line of type "estimate". Give what "live" prints; what it records is for "run"`,
      );
    }
    if (damaged) warn(`${source.name}:${firstDamaged}: is not a whole estimate. Lines left out as damaged: ${damaged}`);
  }
  return posesOf({ name: source.name, width: POSE_WIDTH, batches }, warn);
}
