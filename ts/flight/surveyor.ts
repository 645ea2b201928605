// Gathers the ranges between anchors until they are enough to place them.
import { InputError } from "../errors";
import type { Sample } from "../estimator/sample";
import type { Vector3 } from "../geometry/vector";
import { surveyAnchors } from "../survey/survey";
import type { SurveyReading } from "../survey/types";
import type { Setup } from "./setup";

/** For each pair. Where some pairs are never heard, it makes do once another has the most that is kept. */
const WANTED_READINGS = 50;
const KEPT_READINGS = 200;
/** This many of the vehicle's own ranges in a row show that the anchors have finished. */
const ENDING_RANGES = 200;

export class Surveyor {
  anchors: Record<string, Vector3> | undefined;
  private failure: string | undefined;
  private readonly pairs = new Map<number, SurveyReading[]>();
  private readonly indices: Map<unknown, number>;
  private readingsSinceTry = 0;
  private rangesSinceReading = 0;

  constructor(private readonly survey: NonNullable<Setup["survey"]>) {
    this.indices = new Map(survey.anchors.map((id, index) => [id, index]));
  }

  get waitingFor(): string {
    const heard = `${this.pairs.size} of ${this.pairCount} pairs heard`;
    return `ranges between the anchors ${this.survey.anchors.join(", ")} (${this.failure ?? heard})`;
  }

  get readings(): SurveyReading[] {
    return [...this.pairs.values()].flat();
  }

  /** True for a range between two anchors, which is no use to the estimator. */
  take(sample: Sample): boolean {
    if (sample.type !== "range") return false;
    const [from, to] = [this.indices.get(sample.antenna), this.indices.get(sample.anchor)];
    const isReading = from !== undefined && to !== undefined;
    if (this.anchors) return isReading;
    if (!isReading) {
      if (++this.rangesSinceReading === ENDING_RANGES && this.readingsSinceTry > 0) this.place();
    } else if (from !== to && sample.range > 0) this.add(Math.min(from, to), Math.max(from, to), sample.range);
    return isReading;
  }

  private get pairCount(): number {
    return (this.indices.size * (this.indices.size - 1)) / 2;
  }

  private add(from: number, to: number, range: number): void {
    const { pairs, survey } = this;
    const key = from * survey.anchors.length + to;
    const readings = pairs.get(key) ?? [];
    pairs.set(key, readings);
    if (readings.push({ from: survey.anchors[from], to: survey.anchors[to], range }) > KEPT_READINGS) readings.shift();
    this.rangesSinceReading = 0;
    if (++this.readingsSinceTry < WANTED_READINGS || readings.length < WANTED_READINGS) return;
    const isWhole =
      pairs.size === this.pairCount && [...pairs.values()].every(({ length }) => length >= WANTED_READINGS);
    if (isWhole || readings.length === KEPT_READINGS) this.place();
  }

  private place(): void {
    this.readingsSinceTry = 0;
    try {
      this.anchors = surveyAnchors(this.readings, this.survey).anchors;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.failure = error.message;
    }
  }
}
