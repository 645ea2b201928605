// Which anchor each column holds, in a table with a column for each.
import { InputError } from "../../errors";
import { knownAs, type Rig } from "../links";
import { listed } from "../wording";
import { type Column, columnOf, keyOf } from "./columns";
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
export function plainAnchorOf(column: Column, anchors: readonly string[]): string | undefined {
  const asWritten = knownAs(column.label, anchors);
  if (asWritten !== undefined) return asWritten;
  const keys = anchors.map(keyOf);
  for (const key of [column.key, column.stem]) {
    const bare = key.replace(/^(range|distance|dist|dis)(to)?|(range|distance|dist)$/, "");
    for (const name of [key, bare, bare.replace(/^(anchor|beacon|an|a|d|r)/, "")]) {
      const found = knownAs(name, keys);
      if (found !== undefined) return anchors[keys.indexOf(found)];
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
    const anchor = plainAnchorOf(column, rig.anchors);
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

/** Finds an antenna's id in a label. A number that could be an anchor's needs a word before it, as in `tag1`. */
function antennaPattern(id: string, { anchors }: Rig): RegExp {
  const word = "(?<![a-z])(tag|t|antenna|ant)[ _.-]?";
  // An id such as t0 has its word already, which a label may spell out.
  const number = /^(?:tag|t|antenna|ant)[ _.-]?(\d+)$/i.exec(id)?.[1];
  if (number) return new RegExp(`${word}${number}(?!\\d)`, "i");
  const own = id.replace(/[^\p{L}\p{N}]/gu, "[^a-z0-9]?");
  const start = /^\d/.test(id) ? "(?<!\\d)" : "(?<![a-z])";
  const isShared = knownAs(id, anchors) !== undefined;
  return new RegExp(`(${word}${isShared ? "" : `|${start}`})${own}${/\d$/.test(id) ? "(?!\\d)" : "(?![a-z])"}`, "i");
}

/** The columns that are named after both an antenna and an anchor, as `a0-t1` is. */
export function pairColumns(
  name: string,
  columns: Column[],
  rig: Rig,
  key?: string,
): [anchor: string, Column, antenna: string][] {
  if (rig.antennas.length === 1 && columns.some((column) => plainAnchorOf(column, rig.anchors) !== undefined))
    return [];
  const pairs = rig.antennas.flatMap((antenna) => {
    const pattern = antennaPattern(antenna, rig);
    const rests = new Map<Column, Column>();
    for (const column of columns) {
      const label = column.label.replace(/([a-z])([A-Z])/g, "$1 $2");
      if (pattern.test(label))
        rests.set({ ...columnOf(label.replace(pattern, " ").trim(), column.index), label: column.label }, column);
    }
    return anchorColumns(name, [...rests.keys()], rig, key).map(([anchor, rest]): [string, Column, string] => [
      anchor,
      rests.get(rest) ?? rest,
      antenna,
    ]);
  });
  return pairs.length > 1 ? pairs : [];
}
