// Every way in which a pose may be off: by noise, because a rival is right, or because a source is at fault.
import type { Spread } from "../../graph/error-parts";
import type { Problem } from "../../graph/problem";
import type { Separations } from "../../graph/separations";
import type { FaultMode, Source } from "../../noise/fault-mode";
import { MAX_ALIVE } from "../mixture/mixture";
import type { Rig } from "../rig";
import { ErrorMixture } from "./protection";

export class Bound extends ErrorMixture<Source | "noise" | "rival"> {
  constructor({ core, slotCapacity }: Problem) {
    super(core, MAX_ALIVE, slotCapacity);
  }

  /** Those of the hypothesis that lies at `offset` from the pose. */
  addFaults(separations: Separations<FaultMode>, offset: readonly number[], spread: Spread): void {
    for (let row = 0; row < separations.count; row++)
      if (!Number.isNaN(separations.logOdds(row))) this.causes.push(separations.mode(row).spec.source);
    this.parts.addFaults(separations, offset, spread);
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
