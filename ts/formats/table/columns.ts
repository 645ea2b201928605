import { unitNamed } from "../units";

export interface Column {
  index: number;
  /** As the header has it. */
  label: string;
  /** The label's letters and digits in lower case, without the unit in brackets. */
  key: string;
  /** The key without a unit at its end: "range" for "range_mm". */
  stem: string;
  /** In our spelling where we know it, else as written. */
  unit?: string;
  /** It is not the file's own, but worked out from those. It is found first. */
  isDerived?: boolean;
}

/** Brackets that hold no unit: an index, a remark, or the mark of a pure number. */
const REMARK = /^(\d*|-|[xyzw]|utc|gmt|unix|epoch|iso.*|raw|body|world|optional|required)$/i;

export function keyOf(name: string): string {
  return name
    .toLowerCase()
    .replace(/^[#%/\s]*(field\.)?/, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** `unitCell` is the cell beneath the label, where a table has a row of units. */
export function columnOf(cell: string, index: number, unitCell = ""): Column {
  const label = cell.replace(/^[#%/\s]+/, "");
  const bracket = /[[(]([^[\]()]*)[\])]$/.exec(label);
  const remark = bracket?.[1].trim() ?? "";
  const name = bracket && !/^(\d+|[xyzw])$/i.test(remark) ? label.slice(0, bracket.index) : label;
  const written = REMARK.test(remark) ? unitCell.replace(/[[\]()]/g, "") : remark;
  const key = keyOf(name);
  if (!REMARK.test(written)) return { index, label, key, stem: key, unit: unitNamed(written) ?? written };

  const words = name
    .trim()
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .split(/[\s_./-]+/);
  for (let count = Math.min(3, words.length - 1); count > 0; count--) {
    const unit = unitNamed(words.slice(-count).join(count === 2 ? "/" : ""));
    const stem = keyOf(words.slice(0, -count).join("")).replace(/^field/, "");
    if (unit) return { index, label, key, stem: words.at(-count - 1) === "in" ? stem.slice(0, -2) : stem, unit };
  }
  return { index, label, key, stem: key };
}

export const matches = (column: Column, name: RegExp): boolean => name.test(column.key) || name.test(column.stem);

/** A pattern for a whole key. */
export const named = (pattern: string): RegExp => new RegExp(`^(${pattern})$`);
