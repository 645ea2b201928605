// States enter a window at one end and leave it at the other.
import { copy, Heap, marginalize, toInt } from "./platform";
import { predictByImu } from "./factors/imu";
import {
  BORDER,
  CALIBRATION,
  COST,
  HAS_IMU,
  INTERVAL,
  MAX_BORDER,
  POSITION,
  PRIOR_CALIBRATION,
  PRIOR_MATRIX,
  PRIOR_STATE,
  STATE_COUNT,
  STATE_SIZE,
  STATES,
  STEP_SECONDS,
  VELOCITY,
  WIDTH,
} from "./layout";
import { addScaled } from "./maths/vector";
import { evaluate, panelOf } from "./normal-equations";

/** Adds a state, predicted over `interval` from the newest. */
export function appendState(h: Heap, window: i32, interval: i32): void {
  const to = window + STATES + toInt(h[window + STATE_COUNT]) * STATE_SIZE;
  const from = to - STATE_SIZE;
  copy(h, to, from, STATE_SIZE);
  h[to + INTERVAL] = interval;
  if (h[interval + HAS_IMU] != 0) predictByImu(h, from, to, interval);
  else addScaled(h, to + POSITION, from + POSITION, from + VELOCITY, h[STEP_SECONDS]);
  h[window + STATE_COUNT] += 1;
}

/** Folds the oldest state and its factors into the prior. If that fails, it returns false and changes nothing. */
export function marginalizeOldest(h: Heap, window: i32): boolean {
  const width = toInt(h[WIDTH]);
  evaluate(h, window, 2, true);
  if (!isFinite(h[COST])) return false;
  // The last entry of the matrix carries the cost, so that hypotheses stay comparable.
  h[panelOf(h, 2) + (width - BORDER) * width - 1] = 2 * h[COST];
  if (!marginalize(h, panelOf(h, 0), width, window + PRIOR_MATRIX)) return false;
  dropOldest(h, window);
  return true;
}

/** Removes the oldest state, and centres the prior on the next. */
export function dropOldest(h: Heap, window: i32): void {
  h[window + STATE_COUNT] -= 1;
  copy(h, window + STATES, window + STATES + STATE_SIZE, toInt(h[window + STATE_COUNT]) * STATE_SIZE);
  copy(h, window + PRIOR_STATE, window + STATES, STATE_SIZE);
  copy(h, window + PRIOR_CALIBRATION, window + CALIBRATION, MAX_BORDER);
}
