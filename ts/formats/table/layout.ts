// Finds a table's delimiter, header and first row from the lines at its top.
import type { Sheet } from "../exports/sheet";
import type { Warn } from "../source";
import type { LineChunk } from "../text";
import { unitNamed } from "../units";
import { type Delimiter, filledCount, isComment, isEmpty, isMissing, isValue, splitCells } from "./cells";
import { type Column, columnOf } from "./columns";
import { hasMergedCells, spreadLabels, stackedLabels } from "./merged";

export interface Layout {
  delimiter: Delimiter;
  /** With no header they have no labels. */
  columns: Column[];
  /** The header's line as written, which comes again where files were joined. */
  headerText?: string;
  /** Lines before the first row. */
  linesAbove: number;
  /** The cells that a row must have. The header may name more, such as a column for notes. */
  leastCells: number;
  /** The first rows. */
  sample: string[][];
  /** The rows, where they are not the file's own lines. */
  chunks?(warn: Warn): AsyncIterable<LineChunk>;
  sheet?: Sheet;
}

const DELIMITERS: Delimiter[] = ["\t", ";", ",", "|", " "];
const PROBED_LINES = 12;

const cellsOf = (line: string, delimiter: Delimiter): string[] => splitCells(line, delimiter) ?? [];
const isContent = (line: string): boolean => !isEmpty(line) && !isComment(line);
const valueCount = (cells: string[]): number => cells.filter(isValue).length;

/** The greatest of the most frequent. */
function commonest(numbers: number[]): number {
  const frequency = (number: number): number => numbers.filter((other) => other === number).length;
  return numbers.toSorted((a, b) => frequency(b) - frequency(a) || b - a)[0];
}

/** The delimiter that parts the lines into the most numbers, in rows of one length. */
function probe(lines: string[]): { delimiter: Delimiter; width: number; rows: string[][] } | undefined {
  let best: ReturnType<typeof probe>;
  let bestScore = 0;
  for (const delimiter of DELIMITERS) {
    const split = lines
      .map((line) => cellsOf(line, delimiter))
      .filter((cells) => cells.length > 1 && cells.some(isValue));
    const width = commonest(split.map((cells) => cells.length));
    const rows = split.filter((cells) => cells.length === width);
    // The commas of a list, as in 1.5;[2, 3, 4], part no cells.
    const cutsList = delimiter !== " " && rows.some((cells) => cells.some((cell) => /\[[^\]]*$/.test(cell)));
    const score = rows.reduce((sum, cells) => sum + (cutsList ? 0.5 : valueCount(cells)), 0);
    if (score > bestScore) [best, bestScore] = [{ delimiter, width, rows }, score];
  }
  return best;
}

function headerCells(line: string, delimiter: Delimiter): string[] {
  const cells = cellsOf(line.replace(/^\s*(#+|%|\/\/) */, ""), delimiter);
  return cells.slice(0, filledCount(cells));
}

/** With a label for each cell of the rows that the line has a cell for, where a spreadsheet's merged cells left blanks. */
function labelsOf(lines: string[], { line, cells }: Header, delimiter: Delimiter, filled: number): string[] {
  const wordsAt = (at: number): string[] => {
    const all = lines[at] !== undefined && isContent(lines[at]) ? cellsOf(lines[at], delimiter) : [];
    return all.length < filled || all.some(isValue) || isUnitRow(all)
      ? []
      : all.slice(0, Math.max(filled, filledCount(all)));
  };
  const [above, own, below] = [line - 1, line, line + 1].map(wordsAt);
  const blanks = Math.min(filled, cellsOf(lines[line], delimiter).length) - cells.length;
  return (
    stackedLabels(own, below) ??
    stackedLabels(above, own) ??
    spreadLabels([...cells, ...Array<string>(Math.max(0, blanks)).fill("")])
  );
}

function isUnitRow(cells: string[]): boolean {
  return !cells.some(isValue) && cells.some((cell) => unitNamed(cell) !== undefined);
}

interface Header {
  line: number;
  cells: string[];
}

/** The line that has the most known names; failing that, a line of words as wide as the rows. */
function findHeader(above: string[], delimiter: Delimiter, filled: number, isKnown: (column: Column) => boolean) {
  let best: Header | undefined;
  let bestScore = 0;
  above.forEach((text, line) => {
    // A header in a comment is often typed with another delimiter than the rows have.
    for (const tried of isComment(text) ? new Set([delimiter, ...DELIMITERS]) : [delimiter]) {
      const cells = headerCells(text, tried);
      if (cells.length < 2) continue;
      const known = cells.filter((cell, index) => isKnown(columnOf(cell, index))).length;
      const fits = cells.length === filled;
      const plainWords = fits && !isComment(text) && 2 * valueCount(cells) < cells.length && !isUnitRow(cells);
      // A title may hold a known word or two, but is not mostly made of them.
      const isMerged = known > 0 && hasMergedCells(cells) && cellsOf(text, tried).length >= filled;
      const credible =
        2 * known > cells.length || isMerged || (cells.length >= filled && known > 0 && (tried !== " " || fits));
      const score =
        credible && (known > 1 || !isComment(text) || tried !== " ") ? known + (fits ? 1 : 0) : plainWords ? 0.5 : 0;
      if (score > 0 && score >= bestScore) [best, bestScore] = [{ line, cells }, score];
    }
  });
  return best;
}

/** Neither a title nor a header: it has numbers with a tail, as in "10.9m", or the ids that the rows have. */
function isSpoiltRow(line: string, delimiter: Delimiter, numeric: number[], rows: string[][]): boolean {
  const cells = isContent(line) ? cellsOf(line, delimiter) : [];
  if (cells.length !== rows[0].length || numeric.length === 0) return false;
  if (numeric.every((index) => /^[-+]?\.?\d[\d.,]* ?\D{0,3}$/.test(cells[index]))) return true;
  const ids = cells.filter((cell, index) => cell !== "" && !numeric.includes(index));
  return ids.length > 1 && ids.every((id) => rows.some((row) => row.includes(id)));
}

/** Undefined where the lines hold no row of numbers. */
export function findLayout(lines: string[], isKnown: (column: Column) => boolean): Layout | undefined {
  const found = probe(lines.filter(isContent).slice(-PROBED_LINES));
  if (!found) return undefined;
  const { delimiter, width, rows } = found;
  const indices = Array.from({ length: width }, (_, index) => index);
  const numeric = indices.filter((index) => 2 * rows.filter((cells) => isValue(cells[index])).length >= rows.length);
  const filled = Math.max(...rows.map(filledCount));
  const isRow = (line: string): boolean => {
    const cells = isContent(line) ? cellsOf(line, delimiter) : [];
    const fits = (index: number): boolean => index < cells.length && (isValue(cells[index]) || isMissing(cells[index]));
    return numeric.every(fits) && 2 * valueCount(cells) >= Math.max(1, numeric.length);
  };
  let linesAbove = lines.findIndex(isRow);
  if (linesAbove < 0) return undefined;
  const later = lines.filter(isRow).map((line) => cellsOf(line, delimiter));
  while (linesAbove > 0 && isSpoiltRow(lines[linesAbove - 1], delimiter, numeric, later)) linesAbove--;

  const header = findHeader(lines.slice(0, linesAbove), delimiter, filled, isKnown);
  let units: string[] = [];
  // A damaged first row must be reported, not passed over as a title.
  for (let line = (header?.line ?? -1) + 1; line < linesAbove; line++) {
    const cells = cellsOf(lines[line], delimiter);
    if (header && isUnitRow(cells)) units = cells;
    else if (isContent(lines[line]) && (header ? cells.some(isValue) : 2 * valueCount(cells) > filled))
      linesAbove = line;
  }
  const labels = header
    ? labelsOf(lines.slice(0, linesAbove), header, delimiter, filled)
    : Array<string>(filled).fill("");
  const columns = labels.map((cell, index) => columnOf(cell, index, units[index]));
  return {
    delimiter,
    columns,
    headerText: header && lines[header.line].trim(),
    linesAbove,
    leastCells: Math.min(width, columns.length),
    sample: lines
      .slice(linesAbove)
      .filter(isContent)
      .map((line) => cellsOf(line, delimiter)),
  };
}
