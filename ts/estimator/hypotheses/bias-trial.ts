// Radios are taken to be calibrated, as a free bias would take up height. If they are not, the estimate settles where
// the long ranges fit least badly, and may never see its mistake. So a rival with free biases flies beside it,
// until their mean is surely small or surely large.
import { TUNING } from "../../sensing/tuning";
import type { Bank } from "./bank";

const ITERATIONS = 10;
const RETRY_SECONDS = 2;
/** The radios are cleared once the free bias is under this with two sigmas to spare, m. */
const CLEARED_BIAS = 0.2;
/** It is believed once it is large, and this many sigmas from zero. */
const PROVING_SIGMAS = 4;
/** From here on the rival counts in the status and the covariance. */
const DOUBTING_SIGMAS = 2.5;
/** A short bias can always be traded for distance from flat anchors, so it must also be known this well, m. */
const SHORT_BIAS_SIGMA = 0.04;
/** A slow error of this size puts cleared radios on trial again, m. */
const SUSPECT_ERROR = 0.15;
/** The leader's position may be off by this many times the bias. */
const DILUTION = 4;

export class BiasTrial {
  private isCleared = false;
  private secondsToRetry = 0;

  /** After the solve, and before the ranking. Cost alone proves nothing, as a free bias also fits slow errors. */
  judge(bank: Bank, areAnchorsFlat: boolean): void {
    bank.keepOnly((rival) => {
      rival.restraint = 0;
      if (!bank.isOnTrial(rival)) return true;
      const [bias, sigma] = [rival.belief.commonBias(rival.window), Math.sqrt(rival.belief.biasVariance(rival.window))];
      if (Math.abs(bias) + 2 * sigma < CLEARED_BIAS) {
        this.isCleared = true;
        return false;
      }
      const mayBeDistance = areAnchorsFlat && bias < 0 && sigma > SHORT_BIAS_SIGMA;
      const sigmas = bank.hasLargeBias(rival) && !mayBeDistance ? Math.abs(bias) / sigma : 0;
      const leastLead = sigmas > PROVING_SIGMAS ? -Infinity : sigmas > DOUBTING_SIGMAS ? 0 : TUNING.decisiveLead;
      rival.restraint = Math.max(0, leastLead - bank.leadOver(rival));
      return true;
    });
  }

  /** Adds the rival if one is due. */
  challenge(bank: Bank, seconds: number, slowVariance: number): void {
    if (bank.alive.some(({ belief }) => belief !== bank.belief) || !bank.hasRoom) return;
    if ((this.secondsToRetry -= seconds) > 0 || (this.isCleared && slowVariance < SUSPECT_ERROR ** 2)) return;
    this.secondsToRetry = RETRY_SECONDS;
    const rival = bank.fork(bank.alive[0], PROVING_SIGMAS ** 2 / 2);
    bank.freeBias(rival);
    for (let axis = 0; axis < 3; axis++)
      rival.window.prior.loosen([["position", axis, 1]], (DILUTION * TUNING.uncalibratedSigma) ** 2);
    bank.enter(rival, ITERATIONS);
  }
}
