import type { Sample } from "../estimator/sample";
import type { PlacedSettings } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";

/** A mistake, and how to undo it for a trial. */
export interface Cause {
  kind: Finding["kind"];
  /** Follows "if". */
  text: string;
  about?: Finding["about"];
  config?: Partial<PlacedSettings>;
  /** The factor by which it shrinks the readings, and with them any miss. */
  shrinks?: number;
  mend?: (sample: Sample) => Sample;
}
