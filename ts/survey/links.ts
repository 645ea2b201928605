// Reduces the readings of each pair of anchors to one distance.
import { InputError } from "../errors";
import type { SurveyReading } from "./types";

/** A reading this near the median is never wild: rounded readings can have no spread at all. */
const TAME_METRES = 0.15;
const WILD_SIGMAS = 4;
const SIGMAS_PER_MEDIAN_DEVIATION = 1.4826;
const MAX_SCATTER_METRES = 1;

export interface Link {
  /** Indices into the anchors' ids, `from` the lower. */
  from: number;
  to: number;
  range: number;
  scatter: number;
  used: number;
  rejected: number;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function median(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function withoutWild(ranges: number[]): number[] {
  const middle = median(ranges);
  const sigma = SIGMAS_PER_MEDIAN_DEVIATION * median(ranges.map((range) => Math.abs(range - middle)));
  return ranges.filter((range) => Math.abs(range - middle) <= Math.max(TAME_METRES, WILD_SIGMAS * sigma));
}

export function gatherLinks(readings: Iterable<SurveyReading>, ids: string[]): { links: Link[]; ignored: number } {
  const indices = new Map(ids.map((id, index) => [id, index]));
  const byPair = new Map<number, number[]>();
  let ignored = 0;
  for (const { from, to, range } of readings) {
    const [a, b] = [indices.get(String(from)), indices.get(String(to))];
    if (a === undefined || b === undefined || a === b) {
      ignored++;
      continue;
    }
    const pair = Math.min(a, b) * ids.length + Math.max(a, b);
    if (!byPair.has(pair)) byPair.set(pair, []);
    byPair.get(pair)?.push(range);
  }

  const links: Link[] = [];
  for (const [pair, ranges] of [...byPair].sort(([a], [b]) => a - b)) {
    const [from, to] = [Math.floor(pair / ids.length), pair % ids.length];
    const name = `anchors ${ids[from]} and ${ids[to]}`;
    const kept = withoutWild(ranges.filter((range) => Number.isFinite(range) && range > 0));
    if (kept.length === 0) {
      throw new InputError(`No range between ${name} is a positive number. Measure that link again, or remove it.`);
    }
    const range = mean(kept);
    const scatter = Math.sqrt(mean(kept.map((value) => (value - range) ** 2)));
    if (!(scatter <= MAX_SCATTER_METRES)) {
      throw new InputError(
        `The ranges between ${name} scatter by ${scatter.toFixed(1)} m, so the right ones cannot be told from the ` +
          "wild. Check that they are in metres, and take more readings with a clear line of sight.",
      );
    }
    links.push({ from, to, range, scatter, used: kept.length, rejected: ranges.length - kept.length });
  }
  return { links, ignored };
}
