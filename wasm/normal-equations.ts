// Walks a window's factors, for the cost alone or for the normal equations too. Only the upper triangle is kept.
import { addOuterProducts, clear, Heap, toInt } from "./platform";
import { biasWalkFactor } from "./factors/bias-walk";
import { DISPLACEMENT_ROWS, displacementFactor } from "./factors/displacement";
import { IMU_FIRST_ROWS, IMU_ROWS, imuFactor } from "./factors/imu";
import { LEVEL_ROWS, levelFactor } from "./factors/level";
import { MOTION_ROWS, motionFactor } from "./factors/motion";
import { priorFactor } from "./factors/prior";
import { rangeFactors } from "./factors/range";
import {
  BLOCK,
  BORDER,
  CALIBRATION,
  COST,
  DISPLACEMENT_SIZE,
  DISPLACEMENT_USED,
  DISPLACEMENTS,
  HAS_IMU,
  INTERVAL,
  LEVEL_WEIGHT,
  MAX_ROWS,
  PANELS,
  RANGE_COUNT,
  RANGE_SIZE,
  RANGES,
  SOURCE_COUNT,
  SOURCE_SIZE,
  SOURCES,
  STATE_SIZE,
  STATES,
  WIDTH,
} from "./layout";
import { addRangeRows, addStateColumns, collectSpareColumn } from "./sparse-rows";

/** The address of a state's panel. The corner, which holds the border's own rows, follows the last. */
export function panelOf(h: Heap, index: i32): i32 {
  return toInt(h[PANELS]) + index * BLOCK * toInt(h[WIDTH]);
}

/** Leaves the cost of the oldest `count` states at COST. */
export function evaluate(h: Heap, window: i32, count: i32, withJacobian: boolean): void {
  const width = toInt(h[WIDTH]);
  const corner = panelOf(h, count);
  h[COST] = 0;
  if (withJacobian) {
    clear(h, corner, (width - BORDER) * width);
    clear(h, panelOf(h, 0), BLOCK * width);
  }
  priorFactor(h, window, panelOf(h, 0), corner, withJacobian);
  for (let index = 1; index < count; index++) {
    // Cleared only now, so that the panel is still in the cache when the factors add to it.
    if (withJacobian) clear(h, panelOf(h, index), BLOCK * width);
    evaluateInterval(h, window, index, corner, withJacobian);
  }
}

function evaluateInterval(h: Heap, window: i32, index: i32, corner: i32, withJacobian: boolean): void {
  const width = toInt(h[WIDTH]);
  const to = window + STATES + index * STATE_SIZE;
  const from = to - STATE_SIZE;
  const interval = toInt(h[to + INTERVAL]);
  const calibration = window + CALIBRATION;
  const panel = panelOf(h, index - 1);

  biasWalkFactor(h, from, to, panel, withJacobian);
  if (h[interval + HAS_IMU] != 0) {
    const strips = imuFactor(h, from, to, interval, withJacobian);
    if (withJacobian) addStateColumns(h, panel, IMU_ROWS, strips, IMU_FIRST_ROWS);
  } else {
    const strips = motionFactor(h, from, to, withJacobian);
    if (withJacobian) addOuterProducts(h, panel, corner, width, MOTION_ROWS, strips, 0);
  }
  if (h[LEVEL_WEIGHT] != 0) {
    const strips = levelFactor(h, to, withJacobian);
    if (withJacobian) addOuterProducts(h, panel, corner, width, LEVEL_ROWS, strips, 0);
  }

  for (let i = 0, count = toInt(h[SOURCE_COUNT]); i < count; i++) {
    const displacement = interval + DISPLACEMENTS + i * DISPLACEMENT_SIZE;
    if (h[displacement + DISPLACEMENT_USED] == 0) continue;
    const source = toInt(h[SOURCES]) + i * SOURCE_SIZE;
    const strips = displacementFactor(h, from, to, displacement, source, calibration, withJacobian);
    if (withJacobian) addOuterProducts(h, panel, corner, width, DISPLACEMENT_ROWS, strips, 0);
  }

  for (let first = 0, count = toInt(h[interval + RANGE_COUNT]); first < count; first += MAX_ROWS) {
    const rows = count - first < MAX_ROWS ? count - first : MAX_ROWS;
    const ranges = toInt(h[interval + RANGES]) + first * RANGE_SIZE;
    rangeFactors(h, from, to, ranges, rows, calibration, withJacobian);
    if (withJacobian) addRangeRows(h, panel, corner, ranges, rows);
  }
  if (withJacobian) collectSpareColumn(h, panel);
}
