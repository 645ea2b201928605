// Ranges as a list in one cell, "[3.2, 4.1]", as pandas saves an array. Each entry becomes a column after the file's own.
import { InputError } from "../../errors";
import { isMissing } from "../table/cells";
import { type Column, columnOf } from "../table/columns";
import type { Layout } from "../table/layout";
import { plainAnchorOf } from "../table/wide";
import { quoted } from "../wording";
import { RANGE, ungrouped } from "./groups";
import { renamed, type Request, type Sheet, sheetLayout, sheetOf } from "./sheet";

const LIST = /^[[(]([^[\]()]*)[\])]$/;
/** Beside a list of ids, later rows may have heard more anchors than the first ones. */
const SPARE_ENTRIES = 32;

const entriesOf = (cell = ""): string[] | undefined =>
  isMissing(cell)
    ? []
    : LIST.exec(cell)?.[1]
        .split(/[\s,;'"]+/)
        .filter(Boolean);

function spread(layout: Layout, lists: Column[], spare: number): Sheet {
  const sheet = sheetOf(layout);
  const widths = lists.map(
    ({ index }) => spare + Math.max(...layout.sample.map((cells) => entriesOf(cells[index])?.length ?? 0)),
  );
  const added = lists.flatMap(({ stem, unit }, list) =>
    Array.from({ length: widths[list] }, (_, at) => ({ ...columnOf(`${stem}[${at}]`, 0), unit })),
  );
  const own = sheet.columns.map((column) => (lists.includes(column) ? renamed(column, "") : column));
  const entriesIn = (cells: string[]): string[] =>
    lists.flatMap(({ index, label }, list) => {
      const entries = entriesOf(cells[index]);
      if (entries && entries.length <= widths[list])
        return Array.from({ length: widths[list] }, (_, at) => entries[at] ?? "");
      throw new InputError(
        `${quoted(cells[index])} in column ${quoted(label)} is no list of up to ${widths[list]} entries. Mend or delete the row`,
      );
    });
  return {
    ...sheet,
    columns: [...own, ...added].map((column, index) => ({ ...column, index })),
    reader(lose) {
      const rowsIn = sheet.reader(lose);
      return (line) =>
        rowsIn(line).map((cells) => [...own.map(({ index }) => cells[index] ?? ""), ...entriesIn(cells)]);
    },
  };
}

/** The layout itself, where the ranges are in no list. */
export async function withListsSpread({ source, anchors = [] }: Request, layout: Layout): Promise<Layout> {
  const { columns, sample } = layout;
  const isList = ({ index }: Column): boolean =>
    2 * sample.filter((cells) => LIST.test(cells[index] ?? "")).length > sample.length;
  const isRange = (column: Column): boolean =>
    RANGE.test(column.stem) || /^(data|disarr)$/.test(column.stem) || plainAnchorOf(column, anchors) !== undefined;
  const ranges = columns.filter((column) => isRange(column) && !/^(min|max)/.test(column.stem));
  if (ranges.length === 0 || !ranges.every(isList)) return layout;
  const lists = columns.filter(isList);
  const roomy = spread(layout, lists, SPARE_ENTRIES);
  const grouped = ungrouped(roomy);
  return (await sheetLayout(source, grouped === roomy ? spread(layout, lists, 0) : grouped)) ?? layout;
}
