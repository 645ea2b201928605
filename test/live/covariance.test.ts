import fc from "fast-check";
import { CovariancePrinter } from "../../ts/live/lines/covariance";

test("one covariance after another is printed as JSON.stringify prints it", () => {
  const figure = fc.oneof(fc.double(), fc.constantFrom(0, -0, 0.1, NaN, Infinity));
  const printer = new CovariancePrinter();
  for (const covariance of fc.sample(fc.array(figure, { minLength: 225, maxLength: 225 }), { seed: 1, numRuns: 40 }))
    expect(printer.print(covariance)).toBe(JSON.stringify(covariance));
});
