// Turns lines into rows of numbers. A plain line is scanned in place; any other is split as text.
import { InputError } from "../../errors";
import { MAX_LINE_BYTES } from "../limits";
import type { Warn } from "../source";
import { RowBuffer } from "../stream";
import { CR, decode, LF, type LineChunk, lineTooLong } from "../text";
import { counted, quoted } from "../wording";
import {
  type DecimalMark,
  filledCount,
  isComment,
  isEmpty,
  isMissing,
  numberIn,
  splitCells,
  stampFault,
  stampIn,
} from "./cells";
import type { Column } from "./columns";
import type { IdTable } from "./ids";
import type { Layout } from "./layout";
import { scanNumber, scanStamp } from "./numbers";

export enum Role {
  Skip,
  Number,
  Stamp,
  Id,
}

export interface RowPlan {
  name: string;
  layout: Layout;
  /** A row holds these in order, NaN for one with no column, and then its line's number. */
  picks: { column: Column | undefined; role: Role }[];
  mark: DecimalMark;
  timeShift: number;
  ids: IdTable;
  warn: Warn;
}

const SPACE = 32;
const TAB = 9;
const QUOTE = 34;
/** Fewer rows than this do not show how many digits a column has. */
const ROWS_FOR_A_HABIT = 5;

/** The digits that a cut would take first: the decimals, or all of a whole number. */
const tailLength = (cell: string, decimals: boolean): number =>
  decimals ? (/[.,](\d*)/.exec(cell)?.[1].length ?? 0) : cell.replace("-", "").length;

export class RowParser {
  private readonly rows = new RowBuffer();
  private readonly roles: Uint8Array;
  private readonly slots: Int32Array;
  private readonly width: number;
  private readonly cellCount: number;
  private readonly delimiter: number;
  private readonly mark: number;
  private line = 0;
  /** The start of a row whose quoted cell holds a line break. */
  private pending = "";
  /** The rows that have no stamp, and the first one's line. */
  private readonly unstamped = { count: 0, line: 0 };

  constructor(private readonly plan: RowPlan) {
    const { layout, picks } = plan;
    this.width = picks.length + 1;
    this.cellCount = Math.max(layout.leastCells, ...picks.map(({ column }) => (column?.index ?? 0) + 1));
    this.roles = new Uint8Array(this.cellCount);
    this.slots = new Int32Array(this.cellCount);
    picks.forEach(({ column, role }, slot) => {
      if (column) [this.roles[column.index], this.slots[column.index]] = [role, slot];
    });
    this.delimiter = layout.delimiter.charCodeAt(0);
    // Between commas a decimal comma is quoted, so no plain cell has a mark at all.
    this.mark = plan.mark === layout.delimiter ? -1 : plan.mark.charCodeAt(0);
  }

  /** What it gives is valid until the next call. */
  parse({ bytes, unfinished, lineNumbers }: LineChunk): Float64Array {
    const { rows, width } = this;
    const { linesAbove } = this.plan.layout;
    for (let at = 0, count = 0; at < bytes.length; count++) {
      const row = rows.extend(width);
      this.line = lineNumbers?.[count] ?? this.line + 1;
      const isBelowHeader = this.line > linesAbove;
      let end = isBelowHeader && !unfinished && this.pending === "" ? this.scan(bytes, at, rows.values, row) : -1;
      if (end < 0) {
        for (end = at; bytes[end] !== LF && bytes[end] !== CR;) end++;
        if (!isBelowHeader || !this.split(decode(bytes.subarray(at, end)), unfinished, row)) rows.length = row;
      }
      if (end - at > MAX_LINE_BYTES) throw lineTooLong(this.place);
      rows.values[row + width - 1] = this.line;
      at = bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1;
    }
    this.plan.picks.forEach(({ column }, slot) => {
      if (!column) for (let at = slot; at < rows.length; at += width) rows.values[at] = NaN;
    });
    return rows.take();
  }

  finish(): void {
    const { count, line } = this.unstamped;
    if (count > 0) this.plan.warn(`${this.plan.name}:${line}: has no time, and is left out (${counted(count, "row")})`);
    if (this.pending === "") return;
    const opened = this.line - this.pending.split("\n").length + 2;
    if (opened < this.line)
      throw new InputError(`${this.plan.name}:${opened}: a quote is never closed. Close or remove it`);
    this.warnOfCut();
  }

  private get place(): string {
    return `${this.plan.name}:${this.line}`;
  }

  /** Gives the index of the line's ending, or -1 where the line is not plain. */
  private scan(bytes: Uint8Array, at: number, out: Float64Array, row: number): number {
    const { roles, slots, delimiter, mark, cellCount } = this;
    const spaced = delimiter === SPACE;
    for (let cell = 0; cell < cellCount; cell++) {
      if (cell > 0) {
        if (bytes[at] !== delimiter && !(spaced && bytes[at] === TAB)) return -1;
        at++;
      }
      while (bytes[at] === SPACE || (spaced && bytes[at] === TAB)) at++;
      const role = roles[cell];
      if (role === Role.Number) at = scanNumber(bytes, at, mark, out, row + slots[cell]);
      else if (role === Role.Stamp) at = scanStamp(bytes, at, mark, this.plan.timeShift, out, row + slots[cell]);
      else {
        const start = at;
        // A comment or a quote starts with a byte below the digits.
        if (bytes[at] === QUOTE || (cell === 0 && bytes[at] < 48 && bytes[at] !== delimiter)) return -1;
        while (bytes[at] !== delimiter && bytes[at] > CR) at++;
        if (at === start && (spaced || role === Role.Id)) return -1;
        if (role === Role.Id) out[row + slots[cell]] = this.plan.ids.indexOfBytes(bytes, start, at);
      }
      if (at < 0) return -1;
      if (!spaced) while (bytes[at] === SPACE) at++;
    }
    while (bytes[at] === delimiter || bytes[at] === SPACE) at++;
    return bytes[at] === LF || bytes[at] === CR ? at : -1;
  }

  /** Whether the line was a row. */
  private split(line: string, unfinished: boolean, row: number): boolean {
    const { layout } = this.plan;
    const text = this.pending + line;
    if (text.length > MAX_LINE_BYTES) throw lineTooLong(this.place);
    if (this.pending === "" && (isEmpty(text) || isComment(text) || text.trim() === layout.headerText)) return false;
    const cells = splitCells(text, layout.delimiter);
    this.pending = cells ? "" : `${text}\n`;
    if (!cells) return false;
    const [{ column, role }] = this.plan.picks;
    if (role === Role.Stamp && column && cells.length >= layout.leastCells && isMissing(cells[column.index] ?? "")) {
      if (this.unstamped.count++ === 0) this.unstamped.line = this.line;
      return false;
    }
    const fault = this.store(cells, row);
    if (unfinished && this.isCut(cells, fault)) {
      this.warnOfCut();
      return false;
    }
    if (fault) throw new InputError(`${this.place}: ${fault}`);
    return true;
  }

  /** Gives what is wrong with the cells, if anything. */
  private store(cells: string[], row: number): string | undefined {
    const { layout, picks, mark, timeShift, ids } = this.plan;
    const tooMany = filledCount(cells) > layout.columns.length;
    if (tooMany || cells.length < layout.leastCells) {
      const cure =
        tooMany && layout.delimiter === ","
          ? "If the header is short, give each column a name. If its numbers have decimal commas, save the table with semicolons between the cells"
          : "Mend or delete the row";
      return `has ${counted(cells.length, "cell")} where the table has ${layout.columns.length} columns. ${cure}`;
    }
    for (const [slot, { column, role }] of picks.entries()) {
      if (!column) continue;
      const cell = cells[column.index] ?? "";
      const value =
        role === Role.Id
          ? ids.indexOf(cell)
          : role === Role.Stamp
            ? stampIn(cell, mark, timeShift)
            : numberIn(cell, mark);
      if (value !== undefined) {
        this.rows.values[row + slot] = value;
        continue;
      }
      const expected =
        role === Role.Stamp ? "a time of day, a number or an ISO date such as 2024-05-31T12:00:00.250Z" : "a number";
      const marks = cell.includes(mark === "." ? "," : ".") ? ` (this table's decimal mark is "${mark}")` : "";
      const where = column.label ? quoted(column.label) : column.index + 1;
      const fault = role === Role.Stamp && stampFault(cell);
      if (fault) return `${quoted(cell)} in column ${where} ${fault}`;
      return `${quoted(cell)} in column ${where} is not ${expected}${marks}. Mend or delete the row`;
    }
    return undefined;
  }

  /** Whether a last line with no ending lacks something that the rows at the top all have. */
  private isCut(cells: string[], fault: string | undefined): boolean {
    const last = this.cellCount - 1;
    if (cells.length !== this.cellCount) return cells.length < this.cellCount && fault !== undefined;
    if (fault !== undefined) return true;
    if (this.roles[last] === Role.Skip || !this.roles.includes(Role.Stamp)) return false;
    const others = this.plan.layout.sample.slice(0, -1).map((row) => row[last] ?? "");
    const decimals = others.some((cell) => /[.,]/.test(cell));
    const length = tailLength(cells[last], decimals);
    return others.length >= ROWS_FOR_A_HABIT && others.every((cell) => tailLength(cell, decimals) > length);
  }

  private warnOfCut(): void {
    this.plan.warn(
      `${this.place}: the last line is cut off, and is left out. If it is whole, end it with a line break`,
    );
  }
}
