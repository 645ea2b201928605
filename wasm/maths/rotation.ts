// Hamilton quaternions (w, x, y, z) and the maps of SO(3), by address. Small angles take series, exact to rounding.
import { Heap } from "../platform";
import { skewPolynomial } from "./matrix";
import { dot, scale, set } from "./vector";

const SMALL_SQUARE: f64 = 0.04;

/** sin(x) / x, from x², for x up to 0.2. */
export function smallSinc(square: f64): f64 {
  return 1 + square * (-1.0 / 6 + square * (1.0 / 120 + square * (-1.0 / 5040 + square * (1.0 / 362880))));
}

/** cos(x), from x², for x up to 0.2. */
export function smallCosine(square: f64): f64 {
  return (
    1 +
    square * (-0.5 + square * (1.0 / 24 + square * (-1.0 / 720 + square * (1.0 / 40320 - square * (1.0 / 3628800)))))
  );
}

export function sinc(square: f64): f64 {
  const series = smallSinc(square);
  return square > SMALL_SQUARE ? Math.sin(Math.sqrt(square)) / Math.sqrt(square) : series;
}

export function cosine(square: f64): f64 {
  const series = smallCosine(square);
  return square > SMALL_SQUARE ? Math.cos(Math.sqrt(square)) : series;
}

/** Sets the sine and the versine, 1 - cos, of an angle up to π. It has no branch: a sixteenth of it is doubled. */
export function sineAndVersine(h: Heap, out: i32, angle: f64): void {
  const part = 0.0625 * angle;
  let sine = part * smallSinc(part * part);
  let cos = smallCosine(part * part);
  // @unroll
  for (let i = 0; i < 4; i++) {
    const twice = sine + sine;
    h[out + 1] = twice * sine;
    sine = twice * cos;
    cos = 1 - h[out + 1];
  }
  h[out] = sine;
}

/** A sign of -1 conjugates that side, up to the sign of the whole. */
function signedProduct(h: Heap, out: i32, a: i32, aSign: f64, b: i32, bSign: f64): void {
  const aw = aSign * h[a];
  const ax = h[a + 1];
  const ay = h[a + 2];
  const az = h[a + 3];
  const bw = bSign * h[b];
  const bx = h[b + 1];
  const by = h[b + 2];
  const bz = h[b + 3];
  h[out] = aw * bw - ax * bx - ay * by - az * bz;
  h[out + 1] = aw * bx + ax * bw + ay * bz - az * by;
  h[out + 2] = aw * by - ax * bz + ay * bw + az * bx;
  h[out + 3] = aw * bz + ax * by - ay * bx + az * bw;
}

/** out = a b */
export function compose(h: Heap, out: i32, a: i32, b: i32): void {
  signedProduct(h, out, a, 1, b, 1);
}

/** out = a⁻¹ b */
export function inverseTimes(h: Heap, out: i32, a: i32, b: i32): void {
  signedProduct(h, out, a, -1, b, 1);
}

/** out = a b⁻¹ */
export function timesInverse(h: Heap, out: i32, a: i32, b: i32): void {
  signedProduct(h, out, a, 1, b, -1);
}

export function normalize(h: Heap, q: i32): void {
  const factor = 1 / Math.sqrt(h[q] * h[q] + dot(h, q + 1, q + 1));
  h[q] *= factor;
  scale(h, q + 1, q + 1, factor);
}

export function exp(h: Heap, out: i32, turn: i32): void {
  const halfSquare = 0.25 * dot(h, turn, turn);
  scale(h, out + 1, turn, 0.5 * sinc(halfSquare));
  h[out] = cosine(halfSquare);
}

/** The shorter of the two rotation vectors, whatever the quaternion's sign. */
export function log(h: Heap, out: i32, q: i32): void {
  const w = h[q];
  const sineSquare = dot(h, q + 1, q + 1);
  if (sineSquare < 1e-3) {
    const t = sineSquare / (w * w);
    scale(h, out, q + 1, (2 / w) * (1 + t * (-1.0 / 3 + t * (1.0 / 5 + t * (-1.0 / 7 + t * (1.0 / 9))))));
  } else {
    const sine = Math.sqrt(sineSquare);
    scale(h, out, q + 1, (2 * Math.atan(sine / w)) / sine);
  }
}

export function toMatrix(h: Heap, out: i32, q: i32): void {
  skewPolynomial(h, out, q + 1, 2 * h[q], 2);
}

export function toInverseMatrix(h: Heap, out: i32, q: i32): void {
  skewPolynomial(h, out, q + 1, -2 * h[q], 2);
}

export function setIdentity(h: Heap, q: i32): void {
  h[q] = 1;
  set(h, q + 1, 0, 0, 0);
}

export const LEFT: f64 = 1;
export const RIGHT: f64 = -1;

/** Exp(turn + d) = Exp(J d) Exp(turn) on the LEFT, and Exp(turn) Exp(J d) on the RIGHT. */
export function jacobian(h: Heap, out: i32, turn: i32, side: f64): void {
  const square = dot(h, turn, turn);
  const halfSinc = sinc(0.25 * square);
  let second = 1.0 / 6 - square * (1.0 / 120);
  if (square > 1e-4) second = (1 - sinc(square)) / square;
  skewPolynomial(h, out, turn, side * 0.5 * halfSinc * halfSinc, second);
}

export function inverseJacobian(h: Heap, out: i32, turn: i32, side: f64): void {
  const square = dot(h, turn, turn);
  let second = 1.0 / 12 + square * (1.0 / 720);
  if (square > 1e-4) second = (1 - cosine(0.25 * square) / sinc(0.25 * square)) / square;
  skewPolynomial(h, out, turn, side * -0.5, second);
}
