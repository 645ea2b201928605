// A file that is no plain table, seen as one: named columns, and the rows that each of its lines holds.
import { InputError } from "../../errors";
import { MAX_EXPORT_COLUMNS, MAX_LINE_BYTES } from "../limits";
import type { ByteSource, Warn } from "../source";
import { type DecimalMark, filledCount, isComment, isEmpty, splitCells } from "../table/cells";
import { type Column, columnOf } from "../table/columns";
import type { Layout } from "../table/layout";
import { decode, type LineChunk, lineChunks, lineTooLong } from "../text";
import { counted, listed, quoted } from "../wording";

export interface Sheet {
  columns: Column[];
  /** For one pass over the file. It throws an InputError for a damaged line, or tells `lose` why samples of it are lost. */
  reader(lose: (reason: string) => void): (line: string) => string[][];
  /** It holds rows back for a later line, so it is given `END` after the last. */
  holdsBack?: boolean;
}

export const END = "\n";

/** What a reader looks for, and what the user has said of the file. */
export interface Request {
  source: ByteSource;
  /** The file's first lines. */
  head: string[];
  names: RegExp[];
  key?: string;
  topic?: unknown;
  topicFlag?: string;
  fields?: object;
  unit?: string;
  decimal?: DecimalMark;
  /** The rig's, for ranges. */
  anchors?: readonly string[];
  warn?: Warn;
}

/** Undefined for a file of another kind. */
export type Dialect = (request: Request) => Sheet | undefined | Promise<Sheet | undefined>;

const SAMPLED_ROWS = 160;

export const columnsNamed = (labels: string[]): Column[] => labels.map((label, index) => columnOf(label, index));

export function limitColumns({ source }: Request, cells: string[]): void {
  if (cells.length <= MAX_EXPORT_COLUMNS) return;
  throw new InputError(`${source.name}: is over the limit of ${MAX_EXPORT_COLUMNS} columns. Export fewer`);
}

/** Keeps its label and number, for `fields`, but is found by another name or by none. */
export const renamed = (column: Column, name: string): Column => ({
  ...columnOf(name, column.index),
  label: column.label,
});

/** The one of a file's parts that `topic` names, or else the only one. */
export function chosen({ source, key, topic, topicFlag }: Request, parts: string[], noun: string): string {
  const found = topic === undefined ? parts : parts.filter((part) => part === topic);
  if (found.length === 1) return found[0];
  if (parts.length === 0) throw new InputError(`${source.name}: has no ${noun} to read. Export it again with one`);
  const fault = topic === undefined ? `has more than one ${noun}` : `has no ${noun} ${quoted(String(topic))}`;
  throw new InputError(
    `${source.name}: ${fault}. Set ${topicFlag ?? (key ? `${key}.topic` : "--topic")} to one of ${listed(parts)}`,
  );
}

/** Any table as a sheet, for a reader that changes its rows. */
export function sheetOf({ sheet, columns, delimiter, linesAbove, headerText, leastCells }: Layout): Sheet {
  if (sheet) return sheet;
  return {
    columns,
    reader() {
      let number = 0;
      return (line) => {
        if (++number <= linesAbove || isEmpty(line) || isComment(line) || line.trim() === headerText) return [];
        const cells = splitCells(line, delimiter) ?? [];
        if (cells.length >= leastCells && filledCount(cells) <= columns.length) return [cells];
        throw new InputError(
          `has ${counted(cells.length, "cell")} where the table has ${columns.length} columns. Mend or delete the row`,
        );
      };
    },
  };
}

export function linesOf(bytes: Uint8Array): string[] {
  return decode(bytes)
    .split(/\r\n|\r|\n/)
    .slice(0, -1);
}

async function* sheetRows(source: ByteSource, sheet: Sheet, warn?: Warn) {
  let number = 0;
  const losses = new Map<string, { first: number; count: number }>();
  const rowsIn = sheet.reader((reason) => {
    const { first = number, count = 0 } = losses.get(reason) ?? {};
    losses.set(reason, { first, count: count + 1 });
  });
  for await (const { bytes, unfinished, progress } of lineChunks(source)) {
    const rows: string[][] = [];
    const lineNumbers: number[] = [];
    for (const line of linesOf(bytes)) {
      const place = `${source.name}:${++number}`;
      if (line.length > MAX_LINE_BYTES) throw lineTooLong(place);
      try {
        for (const row of rowsIn(line)) lineNumbers[rows.push(row) - 1] = number;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (!unfinished) throw new InputError(`${place}: ${error.message}`);
        warn?.(`${place}: the last line is cut off, and is left out`);
      }
    }
    yield { rows, lineNumbers, unfinished, progress };
  }
  const rest = sheet.holdsBack ? rowsIn(END) : [];
  if (rest.length > 0) yield { rows: rest, lineNumbers: rest.map(() => number), unfinished: false, progress: 1 };
  for (const [reason, { first, count }] of losses)
    warn?.(`${source.name}:${first}: ${reason} (${counted(count, "line")} of ${number})`);
}

/** The sheet's rows as lines of cells between tabs. */
async function* sheetChunks(source: ByteSource, sheet: Sheet, warn?: Warn): AsyncGenerator<LineChunk> {
  const encoder = new TextEncoder();
  for await (const { rows, ...chunk } of sheetRows(source, sheet, warn)) {
    const lines = rows.map((cells) => `${cells.map((cell) => cell.replace(/[\t"]/g, " ")).join("\t")}\n`);
    yield { ...chunk, bytes: encoder.encode(lines.join("")) };
  }
}

/** Undefined where the sheet has no rows. */
export async function sheetLayout(source: ByteSource, sheet: Sheet): Promise<Layout | undefined> {
  const sample: string[][] = [];
  for await (const { rows } of sheetRows(source, sheet)) {
    if (sample.push(...rows.slice(0, SAMPLED_ROWS - sample.length)) === SAMPLED_ROWS) break;
  }
  if (sample.length === 0) return undefined;
  const { columns } = sheet;
  const chunks = (warn: Warn) => sheetChunks(source, sheet, warn);
  return { delimiter: "\t", columns, headerText: "", linesAbove: 0, leastCells: columns.length, sample, sheet, chunks };
}
