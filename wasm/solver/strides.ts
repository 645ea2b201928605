// When each slot moves. One that moves costs the solver a row, so a process with a stride stands still for some intervals,
// and then makes up for all of them in one.
import { DRIFT, INTERVAL, LANE_BLOCK_VALUES, LANE_COUNT, LANE_RECORD_SIZE, LANE_SIZE, LANES } from "../layout";
import { NO_SLOT, NODE_SIZE, OTHER_VECTOR, RETENTION, RUN_COUNT, RUN_RECORDS, RUN_SIZE } from "../layout";
import { SLOT_CAPACITY, SLOT_COUNT, VARIANCE } from "../layout";
import { clear, Heap, toInt } from "../platform";
import { processOf } from "./process";

/** Leaves at OTHER_VECTOR a 1 for each slot that a factor reads in the interval that ends at `to`. */
export function markReads(h: Heap, to: i32): void {
  const marks = toInt(h[OTHER_VECTOR]);
  clear(h, marks, toInt(h[SLOT_CAPACITY]));
  for (let index = 0, lanes = toInt(h[LANE_COUNT]); index < lanes; index++) {
    const lane = toInt(h[LANES]) + index * LANE_SIZE;
    const run = toInt(h[to + INTERVAL]) + index * RUN_SIZE;
    let record = toInt(h[run + RUN_RECORDS]);
    for (let left = toInt(h[run + RUN_COUNT]); left > 0; left--, record += toInt(h[lane + LANE_RECORD_SIZE])) {
      for (let at = record, end = at + toInt(h[lane + LANE_BLOCK_VALUES]); at < end; at++) {
        if (h[at] != NO_SLOT) h[marks + toInt(h[at])] = 1;
      }
    }
  }
}

/** Makes every slot stand still on the way to a node. */
export function holdSlots(h: Heap, to: i32): void {
  for (let slot = 0, count = toInt(h[SLOT_COUNT]); slot < count; slot++) {
    const process = processOf(h, to, slot);
    h[process + RETENTION] = 1;
    h[process + DRIFT] = 0;
    h[process + VARIANCE] = 0;
  }
}

/** After `markReads`: how many intervals a slot's move to the node at `index` makes up for. None where it stands still. */
export function intervalsDue(h: Heap, to: i32, index: i32, slot: i32, stride: i32, followsReads: bool): i32 {
  let intervals = 1;
  for (; intervals < stride && intervals <= index; intervals++) {
    const process = processOf(h, to - intervals * toInt(h[NODE_SIZE]), slot);
    if (h[process + VARIANCE] != 0 || h[process + RETENTION] != 1) break;
  }
  // What lay before the oldest node is not known, so it may wait no longer.
  if (intervals > index || intervals == stride) return intervals;
  return followsReads && h[toInt(h[OTHER_VECTOR]) + slot] != 0 ? intervals : 0;
}
