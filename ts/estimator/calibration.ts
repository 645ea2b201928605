// What is believed of the border's values before any data, and how they drift.
import { BLOCK, NO_SLOT } from "../../wasm/layout";
import { loosenPrior, loosenTogether, pullCalibration } from "../core/prior";
import type { Window } from "../core/window";
import { Plane } from "./hypotheses/plane";
import type { Radio, Rig } from "./rig";
import { TUNING } from "./tuning";
import type { RangeBias } from "./types";

/** Radios that were never calibrated also differ from each other this many times more. */
const UNCALIBRATED_SPREAD = 8;

export class CalibrationBelief {
  private readonly information: Float64Array;
  /** The same, for the range biases alone. */
  private readonly biasInformation: Float64Array;
  private readonly commonBiasSigma: number;
  private readonly anchorSlots: number[];
  private readonly variances: number[] = [];

  /** An anchor's slot holds the common bias too, which ties the anchors' slots together. */
  constructor(rig: Rig, radios: "calibrated" | "uncalibrated") {
    const isCalibrated = radios === "calibrated";
    const commonBiasSigma = (this.commonBiasSigma = isCalibrated ? TUNING.commonBiasSigma : TUNING.uncalibratedSigma);
    const spread = isCalibrated ? 1 : UNCALIBRATED_SPREAD;
    const layout = new Plane(rig.anchors.map(({ position }) => position));
    const anchorBiasSigma = spread * Math.max(TUNING.radioBiasSigma, TUNING.surveyShare * layout.spread);
    const count = rig.calibrations;
    const believe = (slot: number, sigma: number): void => {
      if (slot !== NO_SLOT) this.variances[slot] = sigma ** 2;
    };
    for (const { slot } of rig.anchors) believe(slot, anchorBiasSigma);
    for (const { slot } of rig.antennas) believe(slot, spread * TUNING.radioBiasSigma);
    for (const { offsetSlot, scaleSlot } of rig.sources) {
      believe(offsetSlot, TUNING.timeOffsetSigma);
      believe(scaleSlot, TUNING.scaleSigma);
    }
    this.information = new Float64Array(count * count);
    this.variances.forEach((variance, slot) => (this.information[slot * count + slot] = 1 / variance));

    const slots = (this.anchorSlots = [...new Set(rig.anchors.map(({ slot }) => slot))].filter(
      (slot) => slot !== NO_SLOT,
    ));
    const [own, common] = [anchorBiasSigma ** 2, commonBiasSigma ** 2];
    const shared = common / (own * (own + slots.length * common));
    for (const i of slots) for (const j of slots) this.information[i * count + j] -= shared;
    const biases = Math.max(...[...rig.anchors, ...rig.antennas].map(({ slot }) => slot + 1));
    this.biasInformation = this.information.map((value, entry) => (entry < biases * count ? value : 0));
  }

  /** The mean of the anchors' biases, m. */
  commonBias(window: Window): number {
    return this.anchorSlots.reduce((sum, slot) => sum + window.calibration(slot) / this.anchorSlots.length, 0);
  }

  /** Forgets what the window's prior knew of the calibration, down to this belief's sigmas. */
  adopt(window: Window): void {
    this.loosen(window, 1);
  }

  impose(window: Window): void {
    pullCalibration(window, this.information, 1);
  }

  drift(window: Window, seconds: number): void {
    this.loosen(window, seconds / TUNING.calibrationMemory);
  }

  /** Draws the values back to zero as fast as they drift: with no data, the belief returns to what it first was. */
  recall(window: Window, seconds: number): void {
    pullCalibration(window, this.information, seconds / TUNING.calibrationMemory);
  }

  /**
   * Slow errors come back with the place, so a longer flight does not average them out, and the biases would take them
   * up. The belief that the biases are zero is therefore repeated, as far as the scatter is slow (from 0 to 1).
   */
  insist(window: Window, seconds: number, slowShare: number): void {
    if (slowShare > 0) pullCalibration(window, this.biasInformation, (slowShare * seconds) / TUNING.insistenceSeconds);
  }

  private loosen(window: Window, share: number): void {
    const anchors = this.anchorSlots.map((slot) => BLOCK + slot);
    loosenTogether(window, anchors, share * this.commonBiasSigma ** 2);
    this.variances.forEach((variance, slot) => loosenPrior(window, BLOCK + slot, share * variance));
  }
}

/** Only sums of an anchor's and an antenna's bias are measured, so each group is reported about its own mean. */
export function reportRangeBias(rig: Rig, window: Window | undefined): RangeBias {
  const split = (radios: Radio[]): [number, Record<string, number>] => {
    const values = radios.map(({ slot }) => window?.calibration(slot) ?? 0);
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return [mean, Object.fromEntries(radios.map(({ id }, i) => [id, values[i] - mean]))];
  };
  const [[anchorMean, anchors], [antennaMean, antennas]] = [split(rig.anchors), split(rig.antennas)];
  return { common: anchorMean + antennaMean, anchors, antennas };
}
