// Every way in which a pose may be off: by noise, because a rival is right, or because a source is at fault.
import type { Source } from "../../noise/fault-mode";
import type { Rig } from "../rig";
import { ErrorMixture, type Spread, spreadWith } from "./protection";
import type { Separation } from "./separation";

export class Bound extends ErrorMixture<Source | "noise" | "rival"> {
  /** Those of the hypothesis that lies at `offset` from the pose. */
  addFaults(separations: readonly Separation[], offset: readonly number[], spread: Spread): void {
    for (const { mode, logOdds, gain, shift, variance } of separations) {
      const moved = [
        offset[0] + gain[0] * shift,
        offset[1] + gain[1] * shift,
        offset[2] + gain[2] * shift,
        offset[3] + gain[3] * shift,
      ];
      this.add(mode.spec.source, 1 / (1 + Math.exp(-logOdds)), moved, spreadWith(spread, gain, variance));
    }
  }

  /** The fault that sets a horizontal level, and what would shrink it. */
  weakest(level: number, rig: Rig): string {
    const cause = this.causeOf(level);
    const sources = rig.references.filter(({ givesFrame }) => givesFrame);
    const drift =
      sources.length === 1 && !sources[0].parts
        ? ". A slow drift of the only source of position cannot be bounded"
        : "";
    if (!rig.canLocate) return "Nothing measures the position, so it drifts. A source of position would bound it";
    if (cause === "rival") return `Another position fits the readings nearly as well. Motion would rule it out${drift}`;
    if (!rig.motion.isLocated) return "The position is not being measured, so it drifts until it is again";
    if (typeof cause !== "object")
      return `No one fault: the sensors' usual errors. More sources of position, spread more widely, would shrink them${drift}`;
    return `It may be that ${cause.cause}. ${cause.cure}${drift}`;
  }
}
