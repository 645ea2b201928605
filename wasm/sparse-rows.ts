// Shorter ways into the normal equations for the two factors that cost most, which skip what is known to be zero.
import { addOuterProducts, Heap, toInt } from "./platform";
import {
  ATTITUDE,
  BLOCK,
  BORDER,
  LINK_ANCHOR_SLOT,
  LINK_ANTENNA_SLOT,
  LINK_SIZE,
  LINKS,
  NEXT,
  NO_SLOT,
  POSITION,
  RANGE_LINK,
  RANGE_SIZE,
  ROW,
  ROWS,
  SPARE_COLUMN,
  TANGENT_SIZE,
  VELOCITY,
  WIDTH,
} from "./layout";
import { stripOf, stripsOf } from "./rows";

/** Adds the rows' part in the two states. The gradient is left in the spare column, for `collectSpareColumn`. */
export function addStateColumns(h: Heap, panel: i32, rows: i32, strips: i32, firstRows: i32): void {
  const width = toInt(h[WIDTH]);
  for (let row = ROWS, end = row + rows * ROW; row < end; row += ROW) h[row + SPARE_COLUMN] = h[row + width - 1];
  addOuterProducts(h, panel, 0, width, rows, strips | stripOf(SPARE_COLUMN), firstRows);
}

/** Moves the gradient of an interval's two states to the right-hand side, and leaves the padding zero. */
export function collectSpareColumn(h: Heap, panel: i32): void {
  const width = toInt(h[WIDTH]);
  const next = panel + BLOCK * width;
  for (let i = 0, end = TANGENT_SIZE * width; i < end; i += width) {
    h[panel + i + width - 1] += h[panel + i + SPARE_COLUMN];
    h[panel + i + SPARE_COLUMN] = 0;
    h[next + i + width - 1] += h[next + i + TANGENT_SIZE];
    h[next + i + TANGENT_SIZE] = 0;
  }
  h[next + TANGENT_SIZE * width + TANGENT_SIZE] = 0;
}

/** A range has at most two entries in the border, so they go in one by one. */
export function addRangeRows(h: Heap, panel: i32, corner: i32, ranges: i32, count: i32): void {
  addStateColumns(
    h,
    panel,
    count,
    stripsOf(VELOCITY, ATTITUDE + 2) | stripsOf(NEXT + VELOCITY, NEXT + POSITION + 2),
    0,
  );
  const width = toInt(h[WIDTH]);
  const links = toInt(h[LINKS]);
  for (let i = 0; i < count; i++) {
    const row = ROWS + i * ROW;
    const link = links + toInt(h[ranges + i * RANGE_SIZE + RANGE_LINK]) * LINK_SIZE;
    const anchorSlot = toInt(h[link + LINK_ANCHOR_SLOT]);
    const antennaSlot = toInt(h[link + LINK_ANTENNA_SLOT]);
    const low = anchorSlot < antennaSlot ? anchorSlot : antennaSlot;
    const high = anchorSlot + antennaSlot - low;
    if (high == NO_SLOT) continue;
    const weight = h[row + BORDER + high];
    addBias(h, panel, corner, width, row, high, weight);
    if (low == NO_SLOT) continue;
    addBias(h, panel, corner, width, row, low, weight);
    h[corner + low * width + BORDER + high] += weight * weight;
  }
}

/** @inline */
function addBias(h: Heap, panel: i32, corner: i32, width: i32, row: i32, slot: i32, weight: f64): void {
  const top = panel + BORDER + slot;
  // @unroll
  for (let i = VELOCITY; i < POSITION; i++) h[top + i * width] += weight * h[row + i];
  // @unroll
  for (let i = NEXT + VELOCITY; i < NEXT + TANGENT_SIZE; i++) h[top + i * width] += weight * h[row + i];
  h[corner + slot * width + BORDER + slot] += weight * weight;
  h[corner + slot * width + width - 1] += weight * h[row + SPARE_COLUMN];
}
