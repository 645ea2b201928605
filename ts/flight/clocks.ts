// What one table cannot tell of its stamps, and the other streams can: their unit, and the day of a time of day.
import { Timing } from "./timing";
import { DAY_SECONDS } from "../formats/counter";
import type { Warn } from "../formats/source";
import { delayed, type SampleStream, type Stream } from "../formats/stream";
import type { ClockNotes } from "../formats/table/time";
import { TIME_SHIFTS, type TimeUnit } from "../formats/units";

export interface Opener {
  key: string;
  timeOffset: number;
  /** With `clockNotes`, stamps whose unit is in doubt are read as they stand. */
  open(clock: { clockNotes?: ClockNotes; timeUnit?: TimeUnit }): Promise<SampleStream>;
}

/** Spans within this factor are of one flight. Units are a thousand apart. */
const ALIKE = 5;
const KEPT_STAMPS = 4096;

/** From an even sample of the stamps, without the extremes, so that neither their order nor a wild one matters. */
async function spanOf(stream: Stream): Promise<number> {
  let [stamps, stride, count]: [number[], number, number] = [[], 1, 0];
  for await (const { rows } of stream.batches()) {
    for (let at = 0; at < rows.length; at += stream.width) {
      if (Number.isFinite(rows[at]) && count++ % stride === 0) stamps.push(rows[at]);
      if (stamps.length === KEPT_STAMPS) [stamps, stride] = [stamps.filter((_, i) => i % 2 === 0), 2 * stride];
    }
  }
  stamps.sort((a, b) => a - b);
  const trim = stamps.length >> 3;
  return ((stamps[stamps.length - 1 - trim] - stamps[trim]) * stamps.length) / (stamps.length - 2 * trim);
}

async function startOf(stream: Stream): Promise<number> {
  const timing = new Timing();
  for await (const { rows } of stream.batches()) {
    for (let at = 0; at < rows.length; at += stream.width) timing.add(rows[at]);
    if (rows.length > 0) break;
  }
  return timing.report.start;
}

async function settleUnits(openers: Opener[], streams: SampleStream[], notes: ClockNotes[], warn: Warn): Promise<void> {
  const spans: number[] = [];
  for (const [index, stream] of streams.entries()) if (!notes[index].isUnitInDoubt) spans.push(await spanOf(stream));
  // Where all are in doubt, the first goes by its own steps. That is the IMU, whose steps fit only one unit.
  for (const [index, { key, open }] of openers.entries()) {
    if (!notes[index].isUnitInDoubt) continue;
    const [span, longest] = [await spanOf(streams[index]), Math.max(...spans.filter(Number.isFinite))];
    const timeUnit = (Object.keys(TIME_SHIFTS) as TimeUnit[]).find(
      (unit) => Math.abs(Math.log(span / 10 ** TIME_SHIFTS[unit] / longest)) < Math.log(ALIKE),
    );
    if (timeUnit && timeUnit !== "s") {
      warn(
        `${streams[index].name}: the stamps are read as ${timeUnit}, by the other streams' spans. Give the unit in ${key}.timeUnit`,
      );
    }
    streams[index] = await open(timeUnit ? { timeUnit } : {});
    spans.push(await spanOf(streams[index]));
  }
}

/** Times of day count from the midnight before the flight's start, though a stream may begin after the next. */
async function settleDays(openers: Opener[], streams: SampleStream[], notes: ClockNotes[]): Promise<void> {
  const starts = new Map<number, number>();
  for (const [index, stream] of streams.entries()) {
    if (!notes[index].isTimeOfDay) continue;
    const start = await startOf(stream);
    if (!Number.isFinite(start)) continue;
    // Rows that were newest first were counted back from their last day.
    if (start < 0) streams[index] = delayed(stream, DAY_SECONDS);
    starts.set(index, start + (start < 0 ? DAY_SECONDS : 0) + openers[index].timeOffset);
  }
  const latest = Math.max(...starts.values());
  for (const [index, start] of starts) {
    if (Math.round((latest - start) / DAY_SECONDS) === 1) streams[index] = delayed(streams[index], DAY_SECONDS);
  }
}

export async function openOnOneClock(openers: Opener[], warn: Warn): Promise<SampleStream[]> {
  const notes = openers.map((): ClockNotes => ({}));
  const streams: SampleStream[] = [];
  for (const [index, { open }] of openers.entries()) streams.push(await open({ clockNotes: notes[index] }));
  if (notes.some(({ isUnitInDoubt }) => isUnitInDoubt)) await settleUnits(openers, streams, notes, warn);
  await settleDays(openers, streams, notes);
  return streams;
}
