// Which of a table's columns hold the stamp, where it is more than one name can tell.
import { stampIn } from "./cells";
import { type Column, matches } from "./columns";
import { TIME_NAMES } from "./time";

const PREFIX = "((?:header|msg|ros)?(?:timestamp|stamp|time|tv|ts|t)?)";
const WHOLE = new RegExp(`^${PREFIX}(s|secs?|seconds?)?$`);
const NANOS = "ns|nsecs?|nanos|nanosec(?:ond)?s?";
const MICROS = "us|usecs?|micros|microsec(?:ond)?s?";
const MILLIS = "ms|msecs?|millis|millisec(?:ond)?s?";
const FRACTION_NAME = new RegExp(`^${PREFIX}(${NANOS}|${MICROS}|${MILLIS})$`);

type Cells = (column: Column) => string[];

/** With its unit, wherever the header has that. */
const fullKey = ({ key, stem, unit }: Column): string => (key === stem && unit ? key + unit : key);

/** How many of the column's units make a second. Nanoseconds, unless its name says otherwise. */
export function fractionsPerSecond(column: Column): number {
  const key = fullKey(column);
  if (new RegExp(`(${MICROS})$`).test(key)) return 1e6;
  return new RegExp(`(${MILLIS})$`).test(key) ? 1e3 : 1e9;
}

/** The column that holds the rest of `whole`'s seconds. The same time in a finer unit is none. */
export function fractionOf(whole: Column, columns: Column[], cellsIn: Cells): Column | undefined {
  const name = WHOLE.exec(fullKey(whole));
  const mostlyUnder = (column: Column, limit: number): boolean => {
    const cells = cellsIn(column);
    return cells.filter((cell) => /^\d+([.,]0*)?$/.test(cell) && parseInt(cell) < limit).length >= 0.9 * cells.length;
  };
  if (!name || !mostlyUnder(whole, 2 ** 32)) return undefined;
  const fractions = columns.filter(
    (column) =>
      column !== whole && FRACTION_NAME.test(fullKey(column)) && mostlyUnder(column, fractionsPerSecond(column)),
  );
  const withPrefix = (prefix: string): Column | undefined =>
    fractions.find((column) => FRACTION_NAME.exec(fullKey(column))?.[1] === prefix);
  return withPrefix(name[1]) ?? withPrefix("") ?? (name[2] && fractions.length === 1 ? fractions[0] : undefined);
}

/** A sample's own stamp, in a message's field or in two columns, beside which a plain time is that of receipt. */
export function ownStamp(columns: Column[], cellsIn: Cells): Column | undefined {
  if (columns.some(({ key }) => key === "headerstamp")) return undefined;
  const hasTime = columns.some(({ key }) => /^(timestamp|stamp|time|t|ts)$/.test(key));
  const pairs = columns.filter(
    (column) => fractionOf(column, columns, cellsIn) && (!hasTime || WHOLE.exec(fullKey(column))?.[1]),
  );
  const bare = columns.find((column) => column.label === "field.stamp" && cellsIn(column).some((cell) => cell !== "0"));
  return pairs.find(({ key }) => key.startsWith("header")) ?? pairs[0] ?? bare;
}

/** How many more of the column's steps go one way than the other. */
function headway(cells: string[]): number {
  const stamps = cells.flatMap((cell) => stampIn(cell, ".", 0) ?? []);
  return Math.abs(stamps.slice(1).reduce((sum, stamp, at) => sum + Math.sign(stamp - stamps[at]), 0));
}

/** A `T` that does not run on as another column of times does is a temperature. */
export function withoutTemperature(columns: Column[], cellsIn: Cells): Column[] {
  if (!columns.some(({ stem }) => stem === "t")) return columns;
  const clocks = columns.filter((column) => TIME_NAMES.some((name) => matches(column, name)));
  const most = Math.max(...clocks.map((column) => headway(cellsIn(column))));
  return columns.filter((column) => column.stem !== "t" || 2 * headway(cellsIn(column)) >= most);
}

/** The only column that runs on under a name such as `gt_time`. */
export function prefixedClock(columns: Column[], cellsIn: Cells): Column | undefined {
  const found = columns.filter(
    (column) => /(time|stamp)$/.test(column.stem) && 2 * headway(cellsIn(column)) >= cellsIn(column).length - 1,
  );
  return found.length === 1 ? found[0] : undefined;
}
