import type { Estimate } from "../estimator/types";
import { asDrift } from "../formats/gate";
import type { Motion } from "./types";

/** What an output's limits apply to. The allowance for a delay is left out, as speed alone must not set off a failsafe. */
export function judged({ estimate, undelayed = estimate, isDeadReckoned }: Motion): Estimate {
  return isDeadReckoned ? asDrift(undelayed) : undelayed;
}
