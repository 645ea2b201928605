import type { Settings } from "../../estimator/settings";

/** A set-up that is near enough for a solve to finish: anchors within a metre or so, and mounts within some 20°. */
export interface Guess {
  /** Each anchor that was unknown, and could be placed, is now rough. What was near enough is as it was given. */
  settings: Settings;
  /** The anchors whose side of the path was only assumed. */
  assumed?: string[];
  /** What fixes the world frame, in a sentence. */
  frame: string;
  /** Nothing that was given says where x points, so it was chosen. */
  isConvention?: boolean;
  /** What to do about all that could not be guessed, in sentences. */
  advice: string[];
}
