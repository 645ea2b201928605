// Which anchor each column holds, in a table with a column for each.
import { InputError } from "../../errors";
import { knownAs, type Rig } from "../links";
import { listed } from "../wording";
import { keyOf, type Column } from "./columns";
import type { Field } from "./table";

/** A field for each anchor: in the order of their ids, or by id. */
export type RangeList = Field[] | Record<string, Field>;

/** Each anchor with its field. */
export function anchorsOfList(list: RangeList, rig: Rig, key = "ranges"): [anchor: string, field: Field][] {
  if (!Array.isArray(list)) return Object.entries(list);
  if (list.length === rig.anchors.length) return list.map((field, at) => [rig.anchors[at], field]);
  throw new InputError(
    `${key}.fields.range: lists ${list.length} fields for ${rig.anchors.length} anchors. Give each by its anchor's id, as in { "${rig.anchors[0]}": ${list[0]} }`,
  );
}

const RANGE_WORD = /range|ranging|dist|dis(arr)?$|^d$/;
const OTHER_WORD =
  /rss|snr|power|quality|cov|var|std|sigma|err|time|stamp|valid|status|state|pos|vel|acc|gyr|quat|angle|eop|id$/;

/** The anchor that a column is named after: "100", "range_100" or "Anchor 100 [mm]". */
function plainAnchorOf(column: Column, rig: Rig): string | undefined {
  const asWritten = knownAs(column.label, rig.anchors);
  if (asWritten !== undefined) return asWritten;
  const keys = rig.anchors.map(keyOf);
  for (const key of [column.key, column.stem]) {
    const bare = key.replace(/^(range|distance|dist|dis)(to)?|(range|distance|dist)$/, "");
    for (const name of [key, bare, bare.replace(/^(anchor|beacon|an|a|d|r)/, "")]) {
      const found = knownAs(name, keys);
      if (found !== undefined) return rig.anchors[keys.indexOf(found)];
    }
  }
  return undefined;
}

/** Columns whose names differ only by an id, under what their names share. */
function familiesOf(columns: Column[], rig: Rig): Map<string, Map<Column, string>> {
  const families = new Map<string, Map<Column, string>>();
  const lettered = rig.anchors.filter((id) => /\D/.test(id)).sort((a, b) => b.length - a.length);
  for (const column of columns) {
    const { stem } = column;
    const ending = lettered.find((id) => stem.endsWith(keyOf(id)));
    const number = /(?<!\d)\d+(?=\D*$)/.exec(stem);
    const id = ending ?? number?.[0];
    if (id === undefined) continue;
    const shared = ending ? stem.slice(0, -keyOf(ending).length) : stem.replace(/(?<!\d)\d+(?=\D*$)/, "");
    families.set(shared, (families.get(shared) ?? new Map<Column, string>()).set(column, id));
  }
  return families;
}

/** The columns that are named after anchors, under any prefix, each with its anchor. */
export function anchorColumns(name: string, columns: Column[], rig: Rig, key = "ranges"): [string, Column][] {
  const families = [...familiesOf(columns, rig)];
  const anchorsIn = (family: Map<Column, string>): [string, Column][] =>
    [...family].flatMap(([column, id]) => {
      const anchor = knownAs(id, rig.anchors);
      return anchor === undefined ? [] : [[anchor, column]];
    });
  const labelsOf = (found: Iterable<Column>): string => listed([...found].map(({ label }) => label));
  const cure = `List the anchors' columns in ${key}.fields.range`;

  let found = columns.flatMap((column): [string, Column][] => {
    const anchor = plainAnchorOf(column, rig);
    return anchor === undefined ? [] : [[anchor, column]];
  });
  if (found.length === 0) {
    const fitting = families.filter(
      ([shared, family]) => !OTHER_WORD.test(shared.replace(/^.*(?=range|dist)/, "")) && anchorsIn(family).length > 1,
    );
    const worded = fitting.filter(([shared]) => RANGE_WORD.test(shared));
    const best = (worded.length > 0 ? worded : fitting).map(([, family]) => anchorsIn(family));
    if (best.length > 1)
      throw new InputError(`${name}: ${labelsOf(best.map((one) => one[0][1]))} could each be a range. ${cure}`);
    found = best[0] ?? [];
  }
  // Counted from 1 for anchors from 0, or the other way, every range would go to its anchor's neighbour.
  const family = families.find(([, members]) => members.has(found[0]?.[1]))?.[1] ?? new Map<Column, string>();
  const isShifted = (step: number): boolean =>
    [...family.values()].every((id) => knownAs(String(Number(id) + step), rig.anchors) !== undefined);
  if (found.length < family.size && family.size === rig.anchors.length && [1, -1].some(isShifted)) {
    throw new InputError(
      `${name}: ${labelsOf(family.keys())} are not numbered as the anchors ${listed([...rig.anchors])} are. ${cure}`,
    );
  }
  return found;
}
