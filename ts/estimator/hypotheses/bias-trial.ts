// Radios are taken to be calibrated, as a free bias would take up height. If they are not, the estimate settles where
// the long ranges fit least badly, and may never see its mistake. So a rival with free biases flies beside it,
// until their mean is surely small or surely large.
import * as L from "../../../wasm/layout";
import { loosenPrior } from "../../core/prior";
import { TUNING } from "../tuning";
import type { Bank } from "./bank";

const ITERATIONS = 10;
const RETRY_SECONDS = 2;
/** The radios are cleared once the free bias is under this with two sigmas to spare, m. */
const CLEARED_BIAS = 0.2;
/** It is believed once it is large, and this many sigmas from zero. */
const PROVING_SIGMAS = 4;
/** From here on the rival counts in the status and the covariance. */
const DOUBTING_SIGMAS = 2.5;
/** A short bias can always be traded for distance from the anchors, so it must also be known this well, m. */
const SHORT_BIAS_SIGMA = 0.04;
/** A slow error of this size puts cleared radios on trial again, m. */
const SUSPECT_ERROR = 0.15;
/** The leader's position may be off by this many times the bias. */
const DILUTION = 4;

export class BiasTrial {
  private isCleared = false;
  private secondsToRetry = 0;
  /** What has been added to the rival's handicap to keep it behind. */
  private withheld = 0;

  /** After the solve, and before the ranking. Its cost alone proves nothing, as a free bias also fits slow errors. */
  judge(bank: Bank): void {
    const rival = bank.alive.find(({ belief }) => belief === bank.suspected);
    if (!rival) return;
    const [bias, sigma] = [rival.belief.commonBias(rival.window), Math.sqrt(rival.biasVariance)];
    rival.handicap -= this.withheld;
    const isLikely = bias > DOUBTING_SIGMAS * sigma && bank.hasLargeBias(rival);
    this.withheld = Math.max(0, (isLikely ? 0 : TUNING.decisiveLead) - bank.leadOver(rival));
    const isClear = Math.abs(bias) > PROVING_SIGMAS * sigma && (bias > 0 || sigma < SHORT_BIAS_SIGMA);
    const isProven = isClear && bank.hasLargeBias(rival) && bank.leadOver(rival) < 0;
    this.isCleared = Math.abs(bias) + 2 * sigma < CLEARED_BIAS;
    if (isProven || rival === bank.leader) rival.belief = bank.uncalibrated;
    else if (this.isCleared || bank.alive[0].belief !== bank.belief) bank.keepOnly((other) => other !== rival);
    else rival.handicap += this.withheld;
  }

  /** Adds the rival if one is due. */
  challenge(bank: Bank, seconds: number, slowVariance: number): void {
    if (bank.alive.some(({ belief }) => belief !== bank.belief) || !bank.hasRoom) return;
    if ((this.secondsToRetry -= seconds) > 0 || (this.isCleared && slowVariance < SUSPECT_ERROR ** 2)) return;
    [this.secondsToRetry, this.withheld] = [RETRY_SECONDS, 0];
    const rival = bank.fork(bank.alive[0], PROVING_SIGMAS ** 2 / 2);
    rival.belief = bank.suspected;
    rival.belief.adopt(rival.window);
    for (let axis = 0; axis < 3; axis++)
      loosenPrior(rival.window, L.POSITION + axis, (DILUTION * TUNING.uncalibratedSigma) ** 2);
    bank.enter(rival, ITERATIONS);
  }
}
