// Rows with a group of cells for each anchor that was heard, as a row for each group.
import { InputError } from "../../errors";
import { MAX_EXPORT_COLUMNS, MAX_GROUPS } from "../limits";
import { isHeard } from "../radios/linktrack";
import { type Delimiter, filledCount, isComment, isEmpty, numberIn, splitCells } from "../table/cells";
import { type Column, columnOf } from "../table/columns";
import { counted } from "../wording";
import { columnsNamed, type Dialect, renamed, type Sheet } from "./sheet";

const HEADER_LINES = 20;
const DELIMITERS: Delimiter[] = [",", ";", "\t", "|", " "];
const ID = /(ids?|anchors?|beacons?|addr|address(es)?|mac)$/;
export const RANGE = /(ranges?|distances?|dists?|dis)$|^[dr]$/;
const QUALITY = /(snr|rssi?|quality|valid)s?$/;

/** The columns that differ only by their group's number, such as nodes0.id and nodes1.id. */
interface Member {
  /** The label without that number. */
  name: Column;
  /** The label up to that number. */
  parent: string;
  columns: Column[];
}

function membersOf(columns: Column[]): Member[] {
  const members = new Map<string, Member>();
  for (const column of columns.filter(({ key }) => key !== "")) {
    const number = /\[?(?<!\d)\d+\]?(?=\D*$)/.exec(column.label);
    const parent = column.label.slice(0, number?.index);
    const rest = parent + (number ? column.label.slice(number.index + number[0].length) : "");
    const kind = `${Boolean(number)} ${rest}`;
    const member = members.get(kind) ?? { name: columnOf(rest, column.index), parent, columns: [] };
    members.set(kind, member);
    member.columns.push(column);
  }
  return [...members.values()].filter(({ columns, parent }) => columns.length > 1 || parent !== columns[0].label);
}

/** The id first and the range second. Undefined where the columns have no such groups. */
function groupOf(columns: Column[]): Member[] | undefined {
  const members = membersOf(columns);
  const range = members.find(({ name }) => RANGE.test(name.stem));
  const alike = members.filter((member) => member !== range && member.columns.length === range?.columns.length);
  const id = alike.find(({ name }) => ID.test(name.stem) && !/tag(id)?$/.test(name.stem));
  if (!range || !id) return undefined;
  const indices = [...id.columns, ...range.columns].map(({ index }) => index);
  const [first, last] = [Math.min(...indices), Math.max(...indices)];
  const belongs = ({ name, parent, columns }: Member): boolean =>
    parent === range.parent || QUALITY.test(name.stem) || columns.some(({ index }) => index > first && index < last);
  return [id, range, ...alike.filter((member) => member !== id && belongs(member))];
}

/** Where each column of the header's first group, and each outside the groups, is in a row of `count` groups. */
function placesIn(columns: Column[], group: Member[], count: number): (column: Column, entry: number) => number {
  const inHeader = group[0].columns.length;
  const firsts = new Set(group.map((member) => member.columns[0].index));
  const grouped = new Set(group.flatMap((member) => member.columns.map(({ index }) => index)));
  const places: [start: number, stride: number][] = [];
  for (let index = 0, at = 0; index < columns.length;) {
    // Groups lie one after another, or as lists side by side.
    let stride = 0;
    while (firsts.has(index + stride)) stride++;
    for (let member = 0; member < Math.max(1, stride); member++) places[index + member] = [at + member, stride];
    at += stride > 0 ? stride * count : Number(!grouped.has(index));
    index += Math.max(1, stride * inHeader);
  }
  return ({ index }, entry) => (places[index] ? places[index][0] + entry * places[index][1] : -1);
}

/** The sheet itself, where it has no groups. */
export function ungrouped(sheet: Sheet): Sheet {
  const group = groupOf(sheet.columns);
  if (!group) return sheet;
  const inGroups = new Set(group.flatMap(({ columns }) => columns));
  const outer = sheet.columns.filter((column) => !inGroups.has(column));
  const firsts = group.map(({ columns }) => columns[0]);
  const { unit } = group[1].name;
  const names = ["anchor", unit ? `range [${unit}]` : "range"];
  const columns = [
    // An id beside the groups is the tag's own.
    ...outer.map((column) => (column.key === "id" ? renamed(column, "from") : column)),
    ...group.map(({ name }, at) => renamed(firsts[at], names[at] ?? name.label.replace(/^.*[./]/, ""))),
  ].map((column, index) => ({ ...column, index }));

  const rowsOf = (cells: string[]): string[][] => {
    if (cells.length > outer.length + MAX_GROUPS * firsts.length)
      throw new InputError(`is over the limit of ${MAX_GROUPS} ranges in a row. Check that it is one row`);
    let picks: string[][];
    if (cells.length === sheet.columns.length) {
      const shared = outer.map(({ index }) => cells[index]);
      picks = group[0].columns.map((_, at) => [...shared, ...group.map(({ columns }) => cells[columns[at].index])]);
    } else {
      const count = [cells.length, filledCount(cells)]
        .map((length) => (length - outer.length) / firsts.length)
        .find((count) => Number.isInteger(count) && count >= 0);
      if (count === undefined)
        throw new InputError(`has ${counted(cells.length, "cell")}, which leaves a group unfinished. Mend the row`);
      const place = placesIn(sheet.columns, group, count);
      picks = Array.from({ length: count }, (_, at) => [...outer, ...firsts].map((one) => cells[place(one, at)] ?? ""));
    }
    // What is no number stays, to be reported.
    return picks.filter((row) => isHeard(numberIn(row[outer.length + 1], ".") ?? 1));
  };
  return {
    ...sheet,
    columns,
    reader(lose) {
      const rowsIn = sheet.reader(lose);
      return (line) => rowsIn(line).flatMap(rowsOf);
    },
  };
}

export const groupedTable: Dialect = ({ head }) => {
  for (const header of head.slice(0, HEADER_LINES)) {
    const labels = DELIMITERS.map((delimiter) => splitCells(header.replace(/^[#%\s]+/, ""), delimiter) ?? []);
    const at = labels.findIndex((cells) => cells.length > 2);
    if (at < 0 || labels[at].length > MAX_EXPORT_COLUMNS || labels[at].some((cell) => /^-?[\d.]+$/.test(cell)))
      continue;
    const table: Sheet = {
      columns: columnsNamed(labels[at].slice(0, filledCount(labels[at]))),
      reader() {
        let isBelow = false;
        return (line) => {
          isBelow ||= line === header;
          const isRow = isBelow && line !== header && !isEmpty(line) && !isComment(line);
          return isRow ? [splitCells(line, DELIMITERS[at]) ?? []] : [];
        };
      },
    };
    const sheet = table.columns.some(({ stem }) => /time|stamp|^(t|ts|secs?|millis)$/.test(stem)) && ungrouped(table);
    if (sheet && sheet !== table) return sheet;
  }
  return undefined;
};
