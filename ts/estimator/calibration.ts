// What is believed of the border's values before any data, and how they drift.
import { BLOCK, NO_SLOT } from "../../wasm/layout";
import { loosenPrior, loosenTogether, pullCalibration } from "../core/prior";
import type { Window } from "../core/window";
import type { Radio, Rig } from "./rig";
import { TUNING } from "./tuning";
import type { RangeBias } from "./types";

/** Radios that were never calibrated also differ from each other this many times more. */
const UNCALIBRATED_SPREAD = 3;

export class CalibrationBelief {
  private readonly information: Float64Array;
  private readonly commonBiasSigma: number;
  private readonly anchorSlots: number[];
  private readonly variances: number[] = [];

  /** An anchor's slot holds the common bias too, which ties the anchors' slots together. */
  constructor(rig: Rig, radios: "calibrated" | "uncalibrated") {
    const isCalibrated = radios === "calibrated";
    const commonBiasSigma = (this.commonBiasSigma = isCalibrated ? TUNING.commonBiasSigma : TUNING.uncalibratedSigma);
    const spread = isCalibrated ? 1 : UNCALIBRATED_SPREAD;
    const count = rig.calibrations;
    const believe = (slot: number, sigma: number): void => {
      if (slot !== NO_SLOT) this.variances[slot] = sigma ** 2;
    };
    for (const { slot } of rig.anchors) believe(slot, spread * TUNING.anchorBiasSigma);
    for (const { slot } of rig.antennas) believe(slot, spread * TUNING.antennaBiasSigma);
    for (const { offsetSlot, scaleSlot } of rig.sources) {
      believe(offsetSlot, TUNING.timeOffsetSigma);
      believe(scaleSlot, TUNING.scaleSigma);
    }
    this.information = new Float64Array(count * count);
    this.variances.forEach((variance, slot) => (this.information[slot * count + slot] = 1 / variance));

    const slots = (this.anchorSlots = [...new Set(rig.anchors.map(({ slot }) => slot))].filter(
      (slot) => slot !== NO_SLOT,
    ));
    const [own, common] = [(spread * TUNING.anchorBiasSigma) ** 2, commonBiasSigma ** 2];
    const shared = common / (own * (own + slots.length * common));
    for (const i of slots) for (const j of slots) this.information[i * count + j] -= shared;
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

  /** Each value wanders and is drawn back to zero, so that with no data the belief returns to what it first was. */
  age(window: Window, seconds: number): void {
    const share = Math.min(1, seconds / TUNING.calibrationMemory);
    this.loosen(window, share);
    pullCalibration(window, this.information, share);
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
