import type { Settings } from "../config/schema";
import type { Sample } from "../estimator/sample";

export interface Finding {
  /** A fault makes the result wrong. A warning may. */
  level: "fault" | "warning";
  kind: "unit" | "sign" | "clock" | "order" | "quaternion" | "ids" | "anchors" | "gap" | "dropped" | "fit" | "start";
  /** Names the stream or the key, the likely cause and the cure. */
  message: string;
}

/** A mistake, and how to undo it for a trial. */
export interface Cause {
  kind: Finding["kind"];
  /** Follows "if". */
  text: string;
  config?: Partial<Settings>;
  mend?: (sample: Sample) => Sample;
}
