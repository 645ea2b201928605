import fc from "fast-check";
import { POINT, scanNumber, scanStamp } from "../../ts/formats/table/numbers";

const RUNS = { seed: 1, numRuns: 2000 };

function scan(text, shift = undefined) {
  const [bytes, out] = [new TextEncoder().encode(`${text},`), new Float64Array(1)];
  const end = shift === undefined ? scanNumber(bytes, 0, POINT, out, 0) : scanStamp(bytes, 0, POINT, shift, out, 0);
  return end === text.length ? out[0] : undefined;
}

test("numbers of up to 15 digits are exact", () => {
  const texts = fc
    .tuple(fc.double({ min: -1e6, max: 1e6, noNaN: true }), fc.nat(8))
    .map(([value, digits]) => value.toFixed(digits));
  fc.assert(
    fc.property(texts, (text) => scan(text) === Number(text)),
    RUNS,
  );
});

test("any number is right to its last bits", () => {
  const values = fc.double({ min: 1e-200, max: 1e200, noNaN: true });
  const isClose = (text) => Math.abs(scan(text) / Number(text) - 1) < 2e-15;
  fc.assert(
    fc.property(values, (value) => isClose(String(value)) && isClose((-value).toExponential(19).toUpperCase())),
    RUNS,
  );
});

test("a stamp is the nearest double in every unit", () => {
  const stamps = fc.tuple(fc.integer({ min: 1e9, max: 2e9 }), fc.nat(999_999_999));
  fc.assert(
    fc.property(stamps, ([seconds, nanoseconds]) => {
      const digits = `${seconds}${String(nanoseconds).padStart(9, "0")}`;
      const withPoint = (at) => `${digits.slice(0, at)}.${digits.slice(at)}`;
      const read = [
        scan(withPoint(10), 0),
        scan(withPoint(13), 3),
        scan(withPoint(16), 6),
        scan(digits, 9),
        scan(`${withPoint(1)}e+18`, 9),
      ];
      return read.every((stamp) => stamp === Number(withPoint(10)));
    }),
    RUNS,
  );
});

test.each(["", "-", ".", "1e", "1e+", "e5", "1.2.3", "0x10", "--1"])("%j is no number", (text) => {
  expect([scan(text), scan(text, 0)]).toEqual([undefined, undefined]);
});
