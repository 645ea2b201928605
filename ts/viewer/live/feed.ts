// What `live` tells its page. The page makes the plots and the diagnosis, so that the vehicle's computer need not.
import type { EstimatorConfig, EstimatorEvents, Phase } from "../../estimator/types";
import type { OdometrySample, WheelSample } from "../../sensors/odometry/types";

export type FeedEvent =
  | { [Name in keyof EstimatorEvents]: [Name, EstimatorEvents[Name]] }[keyof EstimatorEvents]
  | ["odometry", OdometrySample | WheelSample];

/** How things stand, by the clock too: the estimator cannot know that its samples have stopped. */
export interface Present {
  phase: Phase;
  /** A heading, and its words. */
  rows: string[][];
  /** Since the last estimate. NaN before the first. */
  quietSeconds: number;
}

/** An answer's first line. Each of the others is a list of events. */
export interface FeedHead {
  /** To ask with, for what follows. */
  cursor: string;
  hasMore: boolean;
  present?: Present;
  /** Only where the events do not go on from the cursor that was asked with. */
  start?: { name: string; config: EstimatorConfig };
}

/** JSON, with the numbers that it lacks. */
export const encode = (value: FeedHead | FeedEvent[]): string =>
  JSON.stringify(value, (_, part: unknown) =>
    typeof part === "number" && !Number.isFinite(part) ? { notFinite: String(part) } : part,
  );

export const decode = (text: string): unknown =>
  JSON.parse(text, (_, part) => (typeof part?.notFinite === "string" ? Number(part.notFinite) : part));
