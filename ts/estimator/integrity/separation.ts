// Solution separation: what the estimate would be if each fault mode's source were at fault, and how likely that is.
import { TUNING } from "../../config/tuning";
import type { Covariance } from "../../graph/covariance";
import type { Window } from "../../graph/window";
import type { FaultMode } from "../../noise/fault-mode";

/** For one part of one mode. */
export interface Separation {
  mode: FaultMode;
  /** The log of its odds against there being no fault. */
  logOdds: number;
  /** How far x, y, z and the heading move with the fault's error. */
  gain: number[];
  /** How far that error would lie from the window's own value of it, and the variance that it would gain. */
  shift: number;
  variance: number;
}

/** `covariance` is that of the node at `index`. A source that has been set aside is in that already. */
export function separate(
  modes: readonly FaultMode[],
  window: Window,
  covariance: Covariance,
  index = window.last,
): Separation[] {
  const found: Separation[] = [];
  for (const mode of modes) {
    const { block, spec, quietSigma } = mode;
    const quiet = quietSigma ** 2;
    for (let part = 0; part < block.slots.length; part++) {
      const own = covariance.varianceOf(block, part);
      if (!(own < quiet)) continue;
      const value = window.value(block, index, part);
      // Dividing the window's marginal by its prior leaves the likelihood. No model is exact, so that is tempered.
      const information = (1 / own - 1 / quiet) / TUNING.faultTempering;
      const score = value / own / TUNING.faultTempering;
      const wide = 1 / (information + spec.sigma ** -2);
      const narrow = 1 / (information + 1 / quiet);
      const evidence = (score ** 2 * (wide - narrow) + Math.log((wide * quiet) / (narrow * spec.sigma ** 2))) / 2;
      const gain = [
        covariance.entry("position", 0, block, part) / own,
        covariance.entry("position", 1, block, part) / own,
        covariance.entry("position", 2, block, part) / own,
        covariance.entry("attitude", 2, block, part) / own,
      ];
      found.push({
        mode,
        logOdds: Math.log(spec.source.probability / block.slots.length) + evidence,
        gain,
        shift: score * wide - value,
        variance: Math.max(0, wide - own),
      });
    }
  }
  return found;
}
