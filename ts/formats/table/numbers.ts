// Decimal numbers straight from bytes. Each scan stores its value and gives the index past it, or -1 for no number.
// The bytes must end in something that is not part of a number.
const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const LOWER_E = 101;
/** A double holds every whole number of this many digits. */
const EXACT_DIGITS = 15;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export const POINT = 46;

function scaled(digits: number, power: number): number {
  if (power <= 0 && power > -POWERS.length) return digits / POWERS[-power];
  if (power > 0 && power < POWERS.length) return digits * POWERS[power];
  return digits === 0 ? 0 : power < 0 ? digits / 10 ** -power : digits * 10 ** power;
}

function skipDigits(bytes: Uint8Array, at: number): number {
  while ((bytes[at] - ZERO) >>> 0 < 10) at++;
  return at;
}

/** The index past an exponent such as "e-05", or `at` where there is none. */
function skipExponent(bytes: Uint8Array, at: number): number {
  if ((bytes[at] | 32) !== LOWER_E) return at;
  const first = bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? at + 2 : at + 1;
  const end = skipDigits(bytes, first);
  return end > first && end - first <= 3 ? end : at;
}

function exponentOf(bytes: Uint8Array, start: number, end: number): number {
  let exponent = 0;
  for (let at = start + 1; at < end; at++) if (bytes[at] >= ZERO) exponent = 10 * exponent + bytes[at] - ZERO;
  return end > start && bytes[start + 1] === MINUS ? -exponent : exponent;
}

/** Correctly rounded up to 15 digits, and within a few units of the last place beyond. */
export function scanNumber(bytes: Uint8Array, at: number, mark: number, out: Float64Array, slot: number): number {
  const negative = bytes[at] === MINUS;
  if (negative || bytes[at] === PLUS) at++;
  const start = at;
  let digits = 0;
  let power = 0;
  let digit: number;
  for (; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) digits = 10 * digits + digit;
  let count = at - start;
  if (bytes[at] === mark) {
    const fraction = ++at;
    for (; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) digits = 10 * digits + digit;
    power = fraction - at;
    count -= power;
  }
  if (count === 0 || count > 300) return -1;
  const end = skipExponent(bytes, at);
  const value = scaled(digits, end === at ? power : power + exponentOf(bytes, at, end));
  out[slot] = negative ? -value : value;
  return end;
}

/**
 * A stamp in units of 10^-shift s, as seconds. Nanoseconds since 1970 do not fit a double, so the whole seconds and the
 * fraction are gathered apart, and only their sum is rounded.
 */
export function scanStamp(
  bytes: Uint8Array,
  at: number,
  mark: number,
  shift: number,
  out: Float64Array,
  slot: number,
): number {
  const negative = bytes[at] === MINUS;
  if (negative || bytes[at] === PLUS) at++;
  const markAt = skipDigits(bytes, at);
  const digitsEnd = bytes[markAt] === mark ? skipDigits(bytes, markAt + 1) : markAt;
  const count = digitsEnd - at - (digitsEnd > markAt ? 1 : 0);
  if (count === 0 || count > 300) return -1;
  const end = skipExponent(bytes, digitsEnd);
  const wholeDigits = markAt - at + exponentOf(bytes, digitsEnd, end) - shift;
  const split = count <= EXACT_DIGITS ? count : Math.max(0, Math.min(count, wholeDigits));
  let high = 0;
  let low = 0;
  for (let seen = 0; at < digitsEnd; at++) {
    if (at === markAt) continue;
    if (seen++ < split) high = 10 * high + (bytes[at] - ZERO);
    else low = 10 * low + (bytes[at] - ZERO);
  }
  const value = scaled(high, wholeDigits - split) + scaled(low, wholeDigits - count);
  out[slot] = negative ? -value : value;
  return end;
}
