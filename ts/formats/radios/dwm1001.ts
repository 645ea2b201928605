// The lines that a DWM1001's shell prints after `les` or `lec`.

export interface Dwm1001Line {
  /** What stands before the ranges, such as a logger's stamp. */
  prefix: string;
  /** By the anchor's four hex digits, m. */
  ranges: { anchor: string; range: number }[];
}

const NUMBER = String.raw`(?:-?\d{1,9}(?:\.\d{1,9})?|-?nan)`;
const XYZ = `${NUMBER},${NUMBER},${NUMBER}`;
/** 1A2F[3.00,3.00,3.00]=3.38 */
const LES = new RegExp(String.raw`\b([\da-f]{4})\[${XYZ}\]=(${NUMBER})(?![^\s",;])`, "gi");
/** AN0,1A2F,3.00,3.00,3.00,3.38 after DIST and a count. AN0 is only a place in the line. */
const LEC = new RegExp(String.raw`\bAN\d{1,2},([\da-f]{4}),${XYZ},(${NUMBER})(?![^\s",;])`, "gi");

const LEC_START = /\bDIST"?([,;\t]) ?"?\d/;

/** Undoes what a spreadsheet does to the cells of `lec`. */
function plainCells(text: string, separator: string): string {
  const pointed = separator === "," ? text : text.replaceAll(",", ".");
  return pointed.replace(new RegExp(`"?${separator} ?"?`, "g"), ",");
}

/** Undefined for a line with no range, such as a prompt. A garbled entry is left out. */
export function parseDwm1001Line(line: string): Dwm1001Line | undefined {
  const lec = LEC_START.exec(line);
  const entries = [...(lec ? plainCells(line.slice(lec.index), lec[1]).matchAll(LEC) : line.matchAll(LES))];
  if (entries.length === 0) return undefined;
  return {
    prefix: line.slice(0, (lec ?? entries[0]).index),
    ranges: entries.map(([, anchor, range]) => ({ anchor: anchor.toUpperCase(), range: Number(range) })),
  };
}

/** The tag's own position, which `les` prints after the ranges. */
const LES_ESTIMATE = /\best\[[^\]]*\]/g;
const ENTRY_PIECE = /\]=|\b[\da-f]{4}\[|\[-?\d+\.\d+,|\d,-?\d+\.\d+\]|\bAN\d{1,2},/i;

/** Whether the line has less than `lec` counts, or a piece of an entry. */
export function hasGarbledEntry(line: string): boolean {
  const lec = LEC_START.exec(line);
  if (!lec) return ENTRY_PIECE.test(line.replace(LES, "").replace(LES_ESTIMATE, ""));
  const cells = plainCells(line.slice(lec.index), lec[1]);
  return parseInt(cells.split(",")[1]) !== (cells.match(LEC)?.length ?? 0);
}
