// The samples of the user's own sensors, which have any fields. A flight file names their data, and never their code.
import * as z from "zod/mini";
import { option } from "../config/builders";
import type { ByteSource, Warn } from "../formats/source";
import { namesOf, openTable } from "../formats/table/table";
import { type Cadence, TIME_NAMES } from "../formats/table/time";
import type { AnySample } from "../sensors/contract/fields";
import { streamKeys, tableKeys, text, timeOffset } from "../sensors/tools/keys";
import { Lane } from "./lane";

const CADENCE: Cadence = [1.5e-3, 9];

export const ownSchema = z.strictObject({
  file: option("A table, relative to the flight file. Live use needs none.", text()),
  columns: option("Those of its numbers that a sample has as fields, by the same names.", z.array(text())),
  decimal: tableKeys.decimal,
  timeUnit: streamKeys.timeUnit,
  timeOffset,
});
export type OwnKeys = z.infer<typeof ownSchema>;

export interface OwnStream {
  name: string;
  timeOffset: number;
  batches(): AsyncIterable<{ samples: AnySample[]; progress: number }>;
}

export async function openOwnTable(name: string, source: ByteSource, keys: OwnKeys, warn: Warn): Promise<OwnStream> {
  const { columns = [], timeOffset = 0 } = keys;
  const table = await openTable(source, [...TIME_NAMES, ...namesOf(columns)], {
    ...keys,
    key: `sensors.${name}`,
    warn,
  });
  const numbers = columns.map((column) => table.given(column, column, "columns"));
  const stream = table.select({ time: { field: undefined, cadence: CADENCE }, numbers });
  async function* batches(): ReturnType<OwnStream["batches"]> {
    for await (const { rows, progress } of stream.batches()) {
      const samples: AnySample[] = [];
      for (let at = 0; at < rows.length; at += stream.width) {
        const fields = columns.map((column, index) => [column, rows[at + 1 + index]]);
        samples.push({ ...Object.fromEntries(fields), time: rows[at] });
      }
      yield { samples, progress };
    }
  }
  return { name, timeOffset, batches };
}

/** Its rows hold only the stamps. The samples wait beside them. */
export function ownLane(own: OwnStream, take: (sample: AnySample) => void): Lane {
  let [waiting, next]: [AnySample[], number] = [[], 0];
  async function* batches(): AsyncGenerator<{ rows: Float64Array; progress: number }> {
    for await (const { samples, progress } of own.batches()) {
      [waiting, next] = [waiting.slice(next).concat(samples), 0];
      yield { rows: Float64Array.from(samples, ({ time }) => time + own.timeOffset), progress };
    }
  }
  return new Lane({ name: own.name, width: 1, batches }, (rows, at) => take({ ...waiting[next++], time: rows[at] }));
}
