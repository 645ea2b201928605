// With x = 2ᵏ m and m within a factor √2 of 1:  log x = k log 2 + 2 atanh((m - 1) / (m + 1))

/** The last is 2⁵², in whose low bits an integer can be read as a double. */
const FIGURES = memory.data<f64>([1, Math.SQRT1_2, 4503599627370496.0]);
const TERMS = memory.data<f64>([
  2,
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
]);
const LOG_TWO = memory.data<f64>([Math.LN2]);

function twoTerms(first: i32, z: v128): v128 {
  return f64x2.add(v128.load64_splat(TERMS + 8 * first), f64x2.mul(z, v128.load64_splat(TERMS + 8 * first, 8)));
}

/** For x of at least 1. NaN and infinity give NaN. */
export function logOfPair(x: v128): v128 {
  const one = v128.load64_splat(FIGURES);
  const whole = v128.load64_splat(FIGURES, 16);
  const k = i64x2.shr_u(i64x2.sub(x, v128.load64_splat(FIGURES, 8)), 52);
  const m = i64x2.sub(x, i64x2.shl(k, 52));
  const ratio = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one));
  const z = f64x2.mul(ratio, ratio);
  const zSquare = f64x2.mul(z, z);
  let series = f64x2.add(twoTerms(6, z), f64x2.mul(zSquare, twoTerms(8, z)));
  series = f64x2.add(twoTerms(4, z), f64x2.mul(zSquare, series));
  series = f64x2.add(twoTerms(2, z), f64x2.mul(zSquare, series));
  series = f64x2.add(twoTerms(0, z), f64x2.mul(zSquare, series));
  const octaves = f64x2.mul(f64x2.sub(v128.or(k, whole), whole), v128.load64_splat(LOG_TWO));
  return f64x2.add(f64x2.add(octaves, f64x2.sub(x, x)), f64x2.mul(ratio, series));
}
