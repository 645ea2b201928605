// What a radio prints on its serial port, with a logger's stamp at the start of each line.
import { InputError } from "../../errors";
import { hasGarbledEntry, parseDwm1001Line } from "../radios/dwm1001";
import { isComment, splitCells } from "../table/cells";
import { columnOf } from "../table/columns";
import { plainAnchorOf } from "../table/wide";
import { unitNamed } from "../units";
import { columnsNamed, type Dialect } from "./sheet";

/** A comma is the decimal mark before a clock's milliseconds, as Python logs them, or where it cannot end the cell. */
const FRACTION = String.raw`\.\d+(?:[eE]\+?\d\d?)?|(?<=:\d\d),\d{3}(?!\d)|,\d+(?=[;\t"])`;
const STAMP = new RegExp(
  String.raw`^[\s"[(]*((?:\d{4}[-/]\d\d?[-/]\d\d?[T ])?\d[\d:]*(?:${FRACTION})?(?:Z|[+-]\d\d:?\d\d)?)` +
    String.raw`(?![\w[]|\.\d|,\d{3},\d{3})`,
);

const GARBLED = "is garbled, and what could not be read of it is left out. Check the cable and the baud rate";
/** What noise on a serial line leaves: control characters but for a terminal's, and the marks for bytes that are no text. */
// eslint-disable-next-line no-control-regex -- A terminal's escapes are no noise.
const NOISE = /[^\P{Cc}\t\x1b]|[\ufffd\u2e2eÿþ]/u;

/** As a JSON line has it. */
const LABELLED_STAMP = /(?<!\w)(?:time|timestamp|stamp|ts|t)"? ?[:=] ?"?(\d[^"'}]*?)(?=["'}]|[,;]\D|\s+\D|\s*$)/i;

function stampOf(text: string): string {
  const stamp = STAMP.exec(text)?.[1] ?? (text.includes("{") ? LABELLED_STAMP.exec(text)?.[1] : undefined);
  if (stamp !== undefined) return stamp.replace(",", ".");
  throw new InputError("has ranges but no stamp, as the radio prints none. Log it with the time at each line's start");
}

export const dwm1001: Dialect = ({ head }) => {
  if (!head.some(parseDwm1001Line)) return undefined;
  return {
    columns: columnsNamed(["time", "anchor", "range"]),
    reader: (lose) => (line) => {
      const { prefix = "", ranges = [] } = parseDwm1001Line(line) ?? {};
      if (!isComment(line) && (hasGarbledEntry(line) || (ranges.length === 0 && NOISE.test(line)))) lose(GARBLED);
      return ranges.map(({ anchor, range }) => [stampOf(prefix), anchor, String(range)]);
    },
  };
};

/** A mask of the anchors that were heard, four ranges in mm, three counts, and the ids of the tag and the listener. */
const TREK = /(?<!\w)mc ([\da-f]{2})((?: [\da-f]{8}){4})(?: [\da-f]+){3} [at](\d+):\d+/i;

/** The `mc` lines of Decawave's TREK1000, and of the boards that copy it. */
export const trek1000: Dialect = ({ head }) => {
  if (!head.some((line) => TREK.test(line))) return undefined;
  return {
    columns: columnsNamed(["time", "tid", "anchor", "range [mm]"]),
    reader: (lose) => (line) => {
      if (isComment(line)) return [];
      const [, mask, ranges = "", tag] = TREK.exec(line) ?? [];
      if (!ranges && (NOISE.test(line) || /\bmc /.test(line))) lose(GARBLED);
      return (ranges.match(/\w+/g) ?? []).flatMap((range, slot) =>
        (parseInt(mask, 16) >> slot) & 1 ? [[stampOf(line), tag, String(slot), String(parseInt(range, 16) | 0)]] : [],
      );
    },
  };
};

/** `label:value` or `label=value`, where the value is a list in brackets, or a word with its unit. */
const LABELLED = /(?<!\w)(\w{1,40})"? ?[:=] ?(?:[([]([^()[\]]*)[)\]]|"?(-?[\da-f]+(?:\.\d+)?) ?([cm]?m)?(?![\w.:]))/gi;
const [RANGE_LIST, ANCHOR_LIST] = [/^(range|distance|dist|dis)s?(_?[cm]?m)?$/i, /^((anc|anchor)_?ids?|ids|anchors)$/i];

interface Reading {
  tag: string;
  unit?: string;
  ranges: [anchor: string, range: string][];
}

const [ENTRY_ANCHOR, ENTRY_RANGE] = [/^(a|id|anchor(_?id)?|addr(ess)?)$/i, /^(r|d|range|dist|distance)(_?[cm]?m)?$/i];

/** JSON with an object for each anchor, as in `{"links":[{"A":"1782","R":"2.3"}]}`. */
function entriesIn(line: string): Reading | undefined {
  const entries = (line.match(/(?<=[[,] ?)\{[^{}]*\}/g) ?? []).flatMap((object) => {
    const pairs = [...object.matchAll(/(\w+)["']? ?: ?["']?([\w.-]+)/g)];
    const [anchor, range] = [ENTRY_ANCHOR, ENTRY_RANGE].map((name) => pairs.find(([, label]) => name.test(label)));
    return anchor && range ? { anchor: anchor[2], range: range[2], unit: columnOf(range[1], 0).unit } : [];
  });
  const tag = /\b(?:tid|tag_?(?:id)?)["']? ?: ?["']?(\w+)/i.exec(line)?.[1] ?? "";
  return entries[0] && { tag, unit: entries[0].unit, ranges: entries.map(({ anchor, range }) => [anchor, range]) };
}

/** Undefined for a line with no ranges, and for one whose lists do not pair up. */
function readingIn(line: string, anchors: readonly string[]): Reading | undefined {
  const entries = entriesIn(line);
  if (entries) return entries;
  const values = Array.from(line.replace(STAMP, "").matchAll(LABELLED), ([, label, list, word, unit]) => ({
    label,
    word,
    unit,
    list: list?.split(/[,;\t]/).map((cell) => cell.replaceAll('"', "").trim()),
  }));
  const under = (name: RegExp) => values.find(({ label }) => name.test(label));
  const tag = under(/^(tid|tag_?(id)?|id)$/i)?.word ?? "";
  const [lists, ids] = [values.filter(({ label, list }) => list && RANGE_LIST.test(label)), under(ANCHOR_LIST)?.list];
  if (lists.length === 0) {
    const own = values.flatMap(({ label, word, unit }) => {
      const anchor = /^-?[\d.]+$/.test(word) ? plainAnchorOf(columnOf(label, 0), anchors) : undefined;
      return anchor === undefined ? [] : { anchor, word, unit: unit?.toLowerCase() ?? columnOf(label, 0).unit };
    });
    return own[0] && { tag, unit: own[0].unit, ranges: own.map(({ anchor, word }) => [anchor, word]) };
  }
  const [{ label, list = [] }] = lists;
  const isWhole =
    list.every((cell) => /^-?[\d.]*$/.test(cell)) && (ids ? ids.length === list.length : !/ancid/i.test(line));
  if (lists.length > 1 || !isWhole) return undefined;
  // With no ids, a range's place is its anchor's id, and a mask has a bit for each that was heard.
  const mask = parseInt(under(/^mask$/i)?.word ?? "-1", 16);
  const pairs = list.map((range, slot): [string, string] => [
    ids?.[slot] ?? String((mask >> slot) & 1 ? slot : -1),
    range,
  ]);
  const unit = /AT\+RANGE/i.test(line) ? "cm" : columnOf(label, 0).unit;
  return { tag, unit, ranges: pairs.filter(([anchor]) => anchor !== "-1") };
}

/** `range:(624,671,0),ancid:(0,1,-1)` or `A0: 6.24 A1: 6.71`, among a sketch's other output. */
export const labelledRanges: Dialect = ({ head, anchors = [] }) => {
  const found = head.flatMap((line) => (isComment(line) ? [] : (readingIn(line, anchors) ?? [])));
  const hasList = head.some((line) => /(range|dist)\w*"? ?[:=] ?[([]-?\d/i.test(line) && readingIn(line, []));
  // A table may have such words in a title or a note.
  if (!hasList && 4 * found.length < head.length + 4) return undefined;
  if (found.length === 0) return undefined;
  const { unit } = found[0];
  return {
    columns: columnsNamed(["time", "tid", "anchor", unit ? `range [${unit}]` : "range"]),
    reader: (lose) => (line) => {
      if (isComment(line)) return [];
      const { tag = "", ranges } = readingIn(line, anchors) ?? {};
      if (!ranges && (NOISE.test(line) || /(range|ancid)"? ?[:=]/i.test(line))) lose(GARBLED);
      const heard = (ranges ?? []).filter(([, range]) => Number(range) !== 0);
      return heard.map(([anchor, range]) => [stampOf(line), tag, anchor, range]);
    },
  };
};

const MAX_WORDS = 64;
const ANCHOR_LABEL = /^(from|anchor|address|addr|id)[:=]$/i;
const RANGE_LABEL = /^(range|distance|dist)[:=]$/i;

function wordsOf(line: string): string[] {
  const spaced = line.replace(/([a-z]) ?([:=])/gi, "$1$2 ").replace(/[,;](?!\d)|"/g, " ");
  return splitCells(spaced.replace(/(\d)([cm]?m)\b/g, "$1 $2"), " ") ?? [];
}

/** A line's words, and which of them follow the two labels. */
function labelled(words: string[]): { words: string[]; anchor: number; range: number } | undefined {
  if (words.length > MAX_WORDS) return undefined;
  const [anchor, range] = [ANCHOR_LABEL, RANGE_LABEL].map((label) => words.findIndex((word) => label.test(word)) + 1);
  const isWhole = anchor > 0 && anchor < words.length && range > 0 && /^-?\d/.test(words[range] ?? "");
  return isWhole ? { words, anchor, range } : undefined;
}

const countOf = (label: string, words: string[]): number => words.filter((word) => word === label).length;

/** `22:13:20.050 -> from: 1786  Range: 3.38 m`, among a sketch's other output. Each word is a column. */
export const serialMonitor: Dialect = ({ head }) => {
  const found = head.flatMap((line) => (isComment(line) ? [] : (labelled(wordsOf(line)) ?? [])));
  // One such line may be a table's title.
  if (found.length < 2) return undefined;
  const [first] = found;
  const unit = unitNamed(first.words[first.range + 1] ?? "");
  const labels = first.words.map((_, index) => `word ${index + 1} of line`);
  [labels[0], labels[first.anchor], labels[first.range]] = ["time", "anchor", unit ? `range [${unit}]` : "range"];
  const ownLabels = [first.words[first.anchor - 1], first.words[first.range - 1]];
  return {
    columns: columnsNamed(labels),
    reader: (lose) => (line) => {
      const words = wordsOf(line);
      const own = labelled(words);
      // A label is left over where a line is broken, or two have run together.
      const hasStrayLabel = ownLabels.some((label) => countOf(label, words) > (own ? 1 : 0));
      if (!isComment(line) && (hasStrayLabel || (!own && NOISE.test(line)))) lose(GARBLED);
      if (!own) return [];
      const row = labels.map((_, index) => own.words[index] ?? "");
      row[0] = stampOf(line);
      [row[first.anchor], row[first.range]] = [own.words[own.anchor], own.words[own.range]];
      return [row];
    },
  };
};
