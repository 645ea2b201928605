// Lines and cells as text: for the top of a table, and for the rare row that is not plain.
import { POINT, scanNumber, scanStamp } from "./numbers";

/** A space stands for any run of spaces and tabs. */
export type Delimiter = "\t" | ";" | "," | "|" | " ";
export type DecimalMark = "." | ",";

const DATE =
  /^(\d{4}|\d\d?)([-/.])(\d\d?|[a-z]{3})\2(\d{4}|\d\d?)(?:[T_]|,? {1,2})(\d\d?):(\d\d?)(?::(\d\d?)(?:(?:[.,]|:(?=\d{3}(?!\d)))(\d+))?)? ?(?:([ap])m|Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;
const TIME_OF_DAY = /^([01]?\d|2[0-3]):([0-5]?\d):([0-5]?\d|60)(?:[.,](\d+)|:(\d{3}))?(?: ?([ap])m)?$/i;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const NUMBER = /^[-+−]?(\d+([.,'’ \u00a0\u202f]\d{3})*([.,]\d+|\.)?|[.,]\d+)(e[-+]?\d+)?$/i;
const MISSING = /^([-+]?nan(\(ind\))?|#?n\/a|na|null|none|-|)$/i;
const INFINITE = /^[-+]?inf(inity)?$/i;
/** A quoted cell, a date with its time, or a word with its unit in brackets. */
const SPACED_CELL =
  /"((?:[^"]|"")*)"(?!\S)|(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\w{1,3}[-/.]\d{4}) \d\d?:\S+(?: [AP]M\b)?|[^\s[(]*\s*[[(][^[\]()]{0,40}[\])](?!\S)|\S+/g;

/** A spreadsheet's error, such as #DIV/0!, is no comment. */
export const isComment = (line: string): boolean => /^\s*"?(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/)/.test(line);
/** Nothing but delimiters, the rule under a header, or what DOS and a power loss leave behind. */
export const isEmpty = (line: string): boolean => /^[\s,;|"=\p{Cc}-]*$/u.test(line);
export const isTimeOfDay = (cell: string): boolean => TIME_OF_DAY.test(cell);
export const isDate = (cell: string): boolean => DATE.test(cell) || isTimeOfDay(cell);
export const isMissing = (cell: string): boolean => MISSING.test(cell);
export const isValue = (cell: string): boolean => NUMBER.test(cell) || isDate(cell);

/** The trimmed cells of a line, or undefined where a quoted cell goes on in the next line. */
export function splitCells(line: string, delimiter: Delimiter): string[] | undefined {
  if (delimiter === " ") {
    if (!/["[(:]/.test(line)) return line.trim().split(/\s+/);
    const cells = line.trim().replace(/\s+/g, " ").matchAll(SPACED_CELL);
    return Array.from(cells, ([cell, inQuotes]) => (inQuotes?.replaceAll('""', '"') ?? cell).trim());
  }
  // Spreadsheets that save semicolons part thousands by a no-break space, which may not have been UTF-8.
  if (delimiter === ";") line = line.replace(/(?<=\d)\ufffd(?=\d{3})/g, " ");
  const cells: string[] = [];
  for (let at = 0; at <= line.length; at++) {
    while (line[at] === " ") at++;
    let inQuotes = "";
    while (line[at] === '"') {
      const close = line.indexOf('"', at + 1);
      if (close < 0) return undefined;
      inQuotes += line.slice(at + 1, line[close + 1] === '"' ? close + 1 : close);
      at = close + 1;
    }
    const next = line.indexOf(delimiter, at);
    const end = next < 0 ? line.length : next;
    cells.push((inQuotes + line.slice(at, end)).trim());
    at = end;
  }
  return cells;
}

/** The count of cells up to the last that holds something. */
export const filledCount = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== "") + 1;

// One separator with no decimals after it, as in 1,234, could itself be the decimal mark, and is not taken for a group.
const GROUPED = {
  ".": /^[-+]?[1-9]\d{0,2}(((,\d{3}){2,}|(['’\s]\d{3})+)(\.\d+)?|,\d{3}\.\d+)$/,
  ",": /^[-+]?[1-9]\d{0,2}(((\.\d{3}){2,}|(['’\s]\d{3})+)(,\d+)?|\.\d{3},\d+)$/,
};
const encoder = new TextEncoder();
const result = new Float64Array(1);

/** The cell as a plain number with a point, ready to scan. */
function plainBytes(cell: string, mark: DecimalMark): Uint8Array | undefined {
  let text = cell.replace("−", "-");
  if (GROUPED[mark].test(text)) text = text.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "");
  // The other mark is taken for a decimal one too, except where it might part thousands.
  else if (!text.includes(mark) && /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(text)) return undefined;
  return encoder.encode(`${text.replace(",", ".")}\n`);
}

/** NaN for a value marked as missing; undefined for what is no number. */
export function numberIn(cell: string, mark: DecimalMark): number | undefined {
  if (MISSING.test(cell)) return NaN;
  if (INFINITE.test(cell)) return cell.startsWith("-") ? -Infinity : Infinity;
  const bytes = plainBytes(cell, mark);
  return bytes && scanNumber(bytes, 0, POINT, result, 0) === bytes.length - 1 ? result[0] : undefined;
}

/** Undefined where the day could be the month, as in 01/02/2024. With dots the day is always first. */
function yearMonthDay(first: string, separator: string, second: string, third: string): number[] | undefined {
  const named = MONTHS.indexOf(second.toLowerCase()) + 1;
  if (first.length === 4) return [+first, named || +second, +third];
  if (third.length < 4) return undefined;
  if (named) return [+third, named, +first];
  if (separator === "." || +first > 12 || +first === +second) return [+third, +second, +first];
  return +second > 12 ? [+third, +first, +second] : undefined;
}

const hoursOf = (hour: string, half?: string): number =>
  half ? (+hour % 12) + (half.toLowerCase() === "p" ? 12 : 0) : +hour;

/** Why a cell that looks like a stamp is none, and the cure. */
export function stampFault(cell: string): string | undefined {
  const cure = "Save it as Unix time or an ISO date, such as 2024-05-31";
  if (/^\d\d?:\d\d([.,]\d+)?$/.test(cell))
    return "has lost its hours or its seconds, as a spreadsheet's own format does. Format the column as hh:mm:ss.000, and save it again";
  const [, first, , , third] = DATE.exec(cell) ?? [];
  if (!first || first.length === 4) return undefined;
  return `does not show which is the ${third.length < 4 ? "year" : "day and which the month"}. ${cure}`;
}

/** Seconds, from a number in units of 10^-shift s, a time of day or a date. A date with no zone is in UTC. */
export function stampIn(cell: string, mark: DecimalMark, shift: number): number | undefined {
  const clock = TIME_OF_DAY.exec(cell);
  if (clock) {
    const [, hour, minute, second, decimals, millis, half] = clock;
    return 3600 * hoursOf(hour, half) + 60 * +minute + +second + Number(`0.${decimals ?? millis ?? 0}`);
  }
  const date = DATE.exec(cell);
  if (!date) {
    const bytes = plainBytes(cell, mark);
    return bytes && scanStamp(bytes, 0, POINT, shift, result, 0) === bytes.length - 1 ? result[0] : undefined;
  }
  const [hour, minute, second = "0", fraction = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] = date.slice(5);
  const [year, month, day] = yearMonthDay(date[1], date[2], date[3], date[4]) ?? [];
  const midnight = new Date(Date.UTC(year, month - 1, day));
  if (
    midnight.getUTCMonth() !== month - 1 ||
    midnight.getUTCDate() !== day ||
    +hour > 23 ||
    +minute > 59 ||
    +second > 60
  )
    return undefined;
  const zone = (sign === "-" ? -1 : 1) * (3600 * +zoneHours + 60 * +zoneMinutes);
  return (
    midnight.getTime() / 1000 + 3600 * hoursOf(hour, half) + 60 * +minute + +second - zone + Number(`0.${fraction}`)
  );
}
