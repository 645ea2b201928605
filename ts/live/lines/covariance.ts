// Printing a covariance's figures is the dearest part of a line, and from one IMU sample to the next most stay the same.
import { SIDE } from "../../estimator/covariance";

export class CovariancePrinter {
  private readonly figures = new Float64Array(SIDE * SIDE).fill(NaN);
  private readonly texts = Array<string>(SIDE * SIDE).fill("null");

  /** As `JSON.stringify` would. */
  print(covariance: readonly number[]): string {
    const { figures, texts } = this;
    for (let at = 0; at < figures.length; at++) {
      const figure = covariance[at];
      if (figure === figures[at]) continue;
      const mirror = (at % SIDE) * SIDE + Math.floor(at / SIDE);
      texts[at] = figure === figures[mirror] ? texts[mirror] : JSON.stringify(figure);
      figures[at] = figure;
    }
    return `[${texts.join()}]`;
  }
}
