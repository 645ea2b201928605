// A text table: its columns by name, and the chosen ones as a stream of numbers.
import { InputError } from "../../errors";
import { asAutopilotLog } from "../autopilot/table";
import { counterUnwrapper, dayUnwrapper, type Unwrap } from "../counter";
import { type Content, exportLayout } from "../exports";
import { ofOneSensor } from "../exports/instances";
import { withListsSpread } from "../exports/lists";
import type { ByteSource, Warn } from "../source";
import type { Stream } from "../stream";
import { decode, lineChunks } from "../text";
import { TIME_SHIFTS, type TimeUnit } from "../units";
import { listed, quoted } from "../wording";
import { type DecimalMark, isDate, isMissing, isTimeOfDay, isValue, numberIn } from "./cells";
import { type Column, columnOf, matches } from "./columns";
import { IdTable } from "./ids";
import { findLayout, type Layout } from "./layout";
import { Role, RowParser, type RowPlan } from "./rows";
import { fractionOf, fractionsPerSecond, ownStamp, prefixedClock, withoutTemperature } from "./stamp-columns";
import { type Cadence, type ClockNotes, findTimeUnit, TICK_RATES, TIME_NAMES } from "./time";

/** A column's name, or its number from 1. */
export type Field = string | number;

export interface TableOptions {
  /** The flight file's key for this table, such as "imu", for cures that name a setting. */
  key?: string;
  timeUnit?: TimeUnit;
  tickRate?: number;
  timeFraction?: Field;
  clockNotes?: ClockNotes;
  /** Given where the table is one of a stream's several: what the flight file maps it to, or else empty. */
  part?: string;
  decimal?: DecimalMark;
  warn?: Warn;
}

export interface Selection {
  time?: { field: Field | undefined; cadence: Cadence };
  numbers: (Column | undefined)[];
  ids?: (Column | undefined)[];
}

const HEAD_LINES = 160;
const HEAD_BYTES = 32 * 1024;

/** The first lines, read on until some of them are rows. */
export async function headLines(source: ByteSource): Promise<string[]> {
  const lines: string[] = [];
  for await (const { bytes, progress } of lineChunks(source)) {
    const text = decode(bytes.subarray(0, Math.max(bytes.indexOf(10, HEAD_BYTES) + 1, 0) || bytes.length));
    if (/[^\P{Cc}\s]/u.test(text.slice(0, 200).replace(/\p{Cc}+$/u, ""))) {
      throw new InputError(`${source.name}: is not a text table. Unpack it, or save it as CSV`);
    }
    lines.push(...text.split(/\r\n|\r|\n/, 10 * HEAD_LINES).slice(0, -1));
    if (progress < 1 || lines.length > HEAD_LINES || bytes.length > HEAD_BYTES) break;
  }
  const firstNumber = lines.findIndex((line) => /^[\s"]*[-+]?\d/.test(line));
  return lines.slice(0, Math.max(0, firstNumber) + HEAD_LINES);
}

/** `names` are those that the caller looks for. They tell a header from a title. */
export async function openTable(
  source: ByteSource,
  names: RegExp[],
  options: TableOptions,
  content: Content = "other",
): Promise<Table> {
  const head = await headLines(source);
  const request = { ...options, source, head, names };
  const layout =
    (await exportLayout(request, content)) ?? findLayout(head, (column) => names.some((name) => matches(column, name)));
  if (layout) {
    const spread = content === "ranges" ? await withListsSpread(request, layout) : layout;
    const described = await asAutopilotLog(request, spread);
    return new Table(source, described === layout ? await ofOneSensor(request, layout) : described, options);
  }
  throw new InputError(
    `${source.name}: has no rows of numbers. It needs one row a line, with commas, semicolons, tabs or spaces between the cells`,
  );
}

export class Table {
  readonly name: string;
  readonly columns: Column[];
  readonly hasHeader: boolean;
  readonly ids: IdTable;

  constructor(
    private readonly source: ByteSource,
    private readonly layout: Layout,
    private readonly options: TableOptions,
  ) {
    this.name = source.name;
    this.columns = layout.columns;
    this.hasHeader = layout.headerText !== undefined;
    this.ids = new IdTable(source.name);
  }

  /** The column that `field` gives, or else the one with the first of `names` that any column has. */
  find(setting: string, field: Field | undefined, names: RegExp[], among = this.columns): Column | undefined {
    if (field !== undefined) return this.given(setting, field);
    const derived = among.filter((column) => column.isDerived && names.some((name) => matches(column, name)));
    for (const name of names) {
      const found = (derived.length > 0 ? derived : among).filter((column) => matches(column, name));
      if (found.length === 1) return found[0];
      if (found.length > 1) throw this.ambiguous(setting, found);
    }
    return undefined;
  }

  ambiguous(setting: string, found: Column[]): InputError {
    const cure = this.options.key ? `Choose one with ${this.options.key}.fields.${setting}` : "Rename all but one";
    return new InputError(
      `${this.name}: ${listed(found.map(({ label }) => label))} could each be the ${setting}. ${cure}`,
    );
  }

  /** Those of the file's own columns that have one. */
  get labels(): string[] {
    return this.columns.flatMap(({ label, isDerived }) => (isDerived || label === "" ? [] : label));
  }

  hasAny(names: RegExp[]): boolean {
    return this.columns.some((column) => names.some((name) => matches(column, name)));
  }

  /** `headers` are examples of those that would be understood. */
  missing(setting: string, ...headers: string[]): InputError {
    const { key } = this.options;
    const has = this.hasHeader
      ? `Its columns are ${listed(this.labels)}`
      : `It has ${this.columns.length} columns and no header`;
    const cure = `Give it a header such as "${headers.join('" or "')}"${key ? `, or name or number the column in ${key}.fields.${setting}` : ""}`;
    return new InputError(`${this.name}: no column is known to hold the ${setting}. ${has}. ${cure}`);
  }

  /** The factor to SI: by the user's setting, else by the column's header, else 1. */
  factor(column: Column | undefined, units: Record<string, number>, setting: string, chosen?: string): number {
    const unit = chosen ?? column?.unit;
    if (unit === undefined) return 1;
    const known = column?.unit !== undefined && Object.hasOwn(units, column.unit);
    if (known && chosen !== undefined && chosen !== column.unit) {
      this.options.warn?.(`${this.name}: the header says ${column.unit}, but ${setting} says ${chosen}, which is used`);
    }
    if (Object.hasOwn(units, unit)) return units[unit];
    const cure = this.options.key
      ? `Convert it, or set ${this.options.key}.${setting}`
      : "Convert it, or mend the header";
    throw new InputError(
      `${this.name}: the unit of ${quoted(column?.label ?? "")} is not one of ${Object.keys(units).join(", ")}. ${cure}`,
    );
  }

  /** Rows of the time, the numbers, the ids as indices into `ids`, and the line's number. */
  select({ time, numbers, ids = [] }: Selection): Stream {
    const stamp = time && this.timeColumn(time.field);
    const fraction = stamp && this.fractionColumn(stamp);
    const picks = [
      ...(stamp ? [{ column: stamp, role: Role.Stamp }] : []),
      ...numbers.map((column) => ({ column, role: Role.Number })),
      ...ids.map((column) => ({ column, role: Role.Id })),
      ...(fraction ? [{ column: fraction, role: Role.Number }] : []),
    ];
    const used = picks.flatMap(({ column }) => column ?? []);
    const twice = used.find((column, at) => used.indexOf(column) < at);
    if (twice) {
      throw new InputError(
        `${this.name}: column ${twice.index + 1} is read as two things. Check ${this.options.key ?? "the"}.fields`,
      );
    }
    const mark = this.options.decimal ?? this.decimalMark([stamp, ...numbers].flatMap((column) => column ?? []));
    const tickRate =
      stamp && (this.options.tickRate ?? (this.options.timeUnit ? undefined : TICK_RATES.get(stamp.key)));
    const unit =
      stamp && !fraction && !tickRate ? (this.options.timeUnit ?? this.timeUnit(stamp, time.cadence, mark)) : "s";
    const perSecond = fraction && fractionsPerSecond(fraction);
    const unwrapper = stamp && !fraction ? this.unwrapper(stamp, tickRate ?? 10 ** TIME_SHIFTS[unit]) : undefined;
    const { source, name, layout, options } = this;
    const plan: RowPlan = {
      name,
      layout,
      picks,
      mark,
      timeShift: TIME_SHIFTS[unit],
      ids: this.ids,
      warn: options.warn ?? (() => {}),
    };
    const width = picks.length + 1;
    return {
      name,
      width,
      async *batches() {
        const parser = new RowParser(plan);
        const unwrap = unwrapper?.();
        for await (const chunk of layout.chunks?.(plan.warn) ?? lineChunks(source)) {
          const rows = parser.parse(chunk);
          if (perSecond) for (let at = 0; at < rows.length; at += width) rows[at] += rows[at + width - 2] / perSecond;
          else if (tickRate) for (let at = 0; at < rows.length; at += width) rows[at] /= tickRate;
          if (unwrap) for (let at = 0; at < rows.length; at += width) rows[at] = unwrap(rows[at]);
          yield { rows, progress: chunk.progress };
        }
        parser.finish();
      },
    };
  }

  timeColumn(field: Field | undefined): Column {
    const cellsIn = (column: Column): string[] => this.cellsIn(column);
    const column =
      (field === undefined ? ownStamp(this.columns, cellsIn) : undefined) ??
      this.find("time", field, TIME_NAMES, withoutTemperature(this.columns, cellsIn)) ??
      (this.hasHeader ? prefixedClock(this.columns, cellsIn) : this.columns[0]);
    if (column) return column;
    throw this.missing("time", "time");
  }

  private fractionColumn(stamp: Column): Column | undefined {
    const { timeFraction } = this.options;
    if (timeFraction !== undefined) return this.given("time", timeFraction, "timeFraction");
    return fractionOf(stamp, this.columns, (column) => this.cellsIn(column));
  }

  /** For a clock that may come round to zero. */
  private unwrapper(stamp: Column, ticksPerSecond: number): (() => Unwrap) | undefined {
    const cells = this.cellsIn(stamp).filter((cell) => !isMissing(cell));
    if (cells.some(isTimeOfDay)) {
      if (this.options.clockNotes) this.options.clockNotes.isTimeOfDay = true;
      return dayUnwrapper;
    }
    const isCounter = ticksPerSecond > 1 && cells.every((cell) => /^-?\d+$/.test(cell));
    return isCounter ? () => counterUnwrapper(ticksPerSecond) : undefined;
  }

  given(setting: string, field: Field, place = `fields.${setting}`): Column {
    const { key } = columnOf(String(field), 0);
    const column =
      (typeof field === "number" ? this.columns[field - 1] : undefined) ??
      this.columns.find(({ label }) => label === field) ??
      this.columns.find((column) => column.key === key) ??
      this.columns.find(({ stem }) => stem === key);
    if (column) return column;
    const has = this.hasHeader
      ? `Use one of ${listed(this.labels)}`
      : `It has no header, so use a number from 1 to ${this.columns.length}`;
    throw new InputError(
      `${this.name}: has no column ${quoted(String(field))}, which ${this.options.key}.${place} names. ${has}`,
    );
  }

  /** In the first rows. */
  cellsIn(column: Column): string[] {
    return this.layout.sample.map((cells) => cells[column.index] ?? "");
  }

  private decimalMark(columns: Column[]): DecimalMark {
    const cells = columns.flatMap((column) => this.cellsIn(column));
    const commas = cells.filter((cell) => cell.includes(",") && isValue(cell) && !isDate(cell));
    const points = cells.filter((cell) => cell.includes(".") && !cell.includes(":"));
    if (commas.length === 0) return points.length > 1 && points.every((cell) => /\..*\./.test(cell)) ? "," : ".";
    const proves = (mark: DecimalMark) => (cell: string) =>
      !/^[-+]?[1-9]\d{0,2}([.,]\d{3})+$/.test(cell) ||
      (/[.,].*[.,]/.test(cell) && cell.indexOf(mark) === cell.length - 4)
        ? cell.lastIndexOf(mark) > cell.lastIndexOf(mark === "." ? "," : ".")
        : false;
    const [forComma, forPoint] = [commas.filter(proves(",")).length, points.filter(proves(".")).length];
    if (forComma > 0 || forPoint > 0) return forComma > forPoint ? "," : ".";
    if (commas.some((cell) => /,.*,/.test(cell)) || points.length > commas.length) return ".";
    if (this.layout.delimiter === ";") return ",";
    const cure = this.options.key
      ? `Set ${this.options.key}.decimal to "," for the first, or save it with no separators`
      : "Save it with decimal points";
    throw new InputError(`${this.name}: the comma in ${quoted(commas[0])} could mark decimals or thousands. ${cure}`);
  }

  private timeUnit(column: Column, cadence: Cadence, mark: DecimalMark): TimeUnit {
    const stamps = this.cellsIn(column)
      .flatMap((cell) => numberIn(cell, mark) ?? [])
      .filter(Number.isFinite);
    if (stamps.length === 0) return "s";
    const { key, warn = () => {} } = this.options;
    const cure = `Give the unit in the header, as in "time [ms]"${key ? `, or in ${key}.timeUnit or ${key}.tickRate` : ""}`;
    return findTimeUnit({ name: this.name, column, stamps, cadence, cure, warn, notes: this.options.clockNotes });
  }
}

/** Patterns for the names that the user gave, so that a header made of them is known as one. */
export function namesOf(fields: (Field | undefined)[]): RegExp[] {
  return fields.flatMap((field) => (typeof field === "string" ? new RegExp(`^${columnOf(field, 0).key}$`) : []));
}
