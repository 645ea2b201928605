// The survey, where there is one, and then the estimator.
import { createEstimator, expose } from "../estimator/create";
import { Engine } from "../estimator/engine";
import { deliver, kindOfType } from "../estimator/sample";
import type { Estimate, Estimator } from "../estimator/types";
import { type Command, obey } from "../flight/commands";
import type { Setup } from "../flight/setup";
import { Surveyor } from "../flight/surveyor";
import { learnsOrigin } from "../formats/earth";
import { loadCore } from "../graph/core";
import type { Solver, SolverListener } from "./solver";
import type { SurveyedStatus } from "./types";
import { Tap } from "./view/tap";

export interface Fusion extends Solver {
  /** Publishes the status, whether or not it has changed. */
  report(): void;
}

/** Until the start the counts tell why, and they change with no event. */
const SAMPLES_A_REPORT = 500;
/** By the stamps, s. */
const SAVING_SECONDS = 0.5;

export async function createFusion(
  { config, survey, sensors }: Pick<Setup, "config" | "survey" | "sensors">,
  listener: SolverListener,
  clock?: () => number,
): Promise<Fusion> {
  const surveyor = survey && new Surveyor(survey);
  // Loaded now, so that the first sample after the survey need not wait for it.
  const spareCore = survey && (await loadCore());
  const isSurveying = (): boolean => surveyor !== undefined && !surveyor.anchors;
  const publish = (status: SurveyedStatus): void => {
    if (surveyor?.anchors) status.anchors = surveyor.anchors;
    else if (surveyor) status.waitingFor = [surveyor.waitingFor];
    // Until then the anchors stand at the origin, where no calibration fits.
    if (isSurveying()) delete status.calibration;
    listener.status(status);
  };
  let savedAt = -Infinity;
  const save = (): void => {
    const calibration = listener.calibration && estimator.calibration;
    if (calibration?.pose) listener.calibration?.(calibration);
  };
  const saveIfDue = ({ time, geodetic }: Estimate): void => {
    if (Math.abs(time - savedAt) < SAVING_SECONDS) return;
    savedAt = time;
    save();
    // It is refined with no event.
    if (geodetic && learnsOrigin(config)) report();
  };
  const tap = listener.feed && new Tap(Object.keys(config.odometry), listener.feed);
  const listen = (made: Estimator): Estimator => {
    made.on("status", publish).on("estimate", listener.estimate).on("estimate", saveIfDue);
    tap?.attach(made);
    return made;
  };
  let estimator = listen(await createEstimator(config, { clock, sensors }));
  const report = (): void => {
    publish(estimator.status);
    tap?.flush();
  };
  report();
  let samples = 0;
  /** The commands during the survey, whose estimator is replaced. */
  const early = new Map<string | undefined, Command>();
  return {
    report,
    command(command) {
      const refusal = obey(estimator, command);
      if (!refusal && isSurveying()) {
        const name = command.type === "enable" ? command.name : undefined;
        early.delete(name);
        early.set(name, command);
      }
      listener.answer(command.type, refusal);
      report();
    },
    add(sample) {
      const wasSurveying = isSurveying();
      tap?.hear(sample);
      if (!surveyor?.take(sample) && !wasSurveying) {
        if (kindOfType(sample.type)) deliver(estimator, sample);
        else estimator.add(sample.type, sample);
      }
      if (++samples % SAMPLES_A_REPORT === 0 && !estimator.pose) report();
      if (!wasSurveying || !surveyor?.anchors || !spareCore) return;
      estimator = listen(expose(new Engine(spareCore, { ...config, anchors: surveyor.anchors }, { clock, sensors })));
      for (const command of early.values()) obey(estimator, command);
      report();
    },
    finish() {
      estimator.flush();
      save();
      report();
    },
  };
}
