// A row's leverage, j P jᵀ, is the share of its noise that the estimate has absorbed. Its squared residual is expected
// to be one minus that, which is how the noise is learned.
import { Heap, toInt } from "./platform";
import { BORDER, LONG0, LONG1, NEXT, ROW, ROWS, STATE_COUNT, WIDTH } from "./layout";
import { panelOf } from "./normal-equations";

/** The summed leverage of some rows of the interval that ends at `index`. The panels must hold its covariance. */
export function leverage(h: Heap, window: i32, index: i32, firstRow: i32, rows: i32): f64 {
  const width = toInt(h[WIDTH]);
  const panel = panelOf(h, index - 1);
  const corner = panelOf(h, toInt(h[window + STATE_COUNT]));
  const columns = LONG0;
  const values = LONG1;
  let sum: f64 = 0;
  for (let row = ROWS + firstRow * ROW, end = row + rows * ROW; row < end; row += ROW) {
    let used = 0;
    for (let column = 0; column < width - 1; column++) {
      if (h[row + column] == 0) continue;
      h[columns + used] = column;
      h[values + used++] = h[row + column];
    }
    for (let a = 0; a < used; a++) {
      const column = toInt(h[columns + a]);
      const line = column < BORDER ? panel + column * width : corner + (column - BORDER) * width;
      let partial: f64 = 0;
      for (let b = a; b < used; b++) {
        const other = toInt(h[columns + b]);
        // The next state's own block opens its panel.
        const entry = column >= NEXT && other < BORDER ? line + other - NEXT : line + other;
        partial += (b == a ? 1.0 : 2.0) * h[entry] * h[values + b];
      }
      sum += partial * h[values + a];
    }
  }
  return sum;
}
