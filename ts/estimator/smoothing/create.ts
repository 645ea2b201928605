import { InputError } from "../../errors";
import { loadCore } from "../../graph/core";
import { expose } from "../create";
import { Engine } from "../engine";
import { checkOptions } from "../options";
import { parseConfig } from "../settings";
import type { Estimate, Estimator, EstimatorConfig, EstimatorOptions, Smoother } from "../types";
import { Archive, MAX_SMOOTHED_STATES } from "./archive";
import { estimateAt, smoothRun } from "./smooth-run";

type Options = Pick<EstimatorOptions, "backend" | "sensors">;

/** An estimator that also keeps all it is given, to solve the whole flight at once when it ends. */
export async function createSmoother(config: EstimatorConfig, options: Options = {}): Promise<Smoother> {
  const { estimator, smooth } = await openSmoothing(config, options);
  let result: Estimate[] | undefined;
  return Object.assign(estimator, { finish: () => (result ??= [...smooth()]) });
}

/** `smooth` ends the flight. What it gives makes each estimate only as it is asked for. */
export async function openSmoothing(
  config: EstimatorConfig,
  options: Options,
): Promise<{ estimator: Estimator; smooth(): Iterable<Estimate> }> {
  const settings = parseConfig(config);
  checkOptions(options);
  const archive = new Archive(() => engine);
  const engine: Engine = new Engine(
    await loadCore(options.backend),
    settings,
    { sensors: options.sensors },
    archive.retire.bind(archive),
  );
  return { estimator: expose(engine), smooth: () => finish(engine, archive) };
}

function finish(engine: Engine, archive: Archive): Iterable<Estimate> {
  engine.flush();
  const { tracker, rig } = engine;
  if (tracker.mixture.leader) tracker.retireAll(tracker.mixture.leader);
  if (archive.stateCount > MAX_SMOOTHED_STATES) {
    const hours = ((MAX_SMOOTHED_STATES * rig.stepSeconds) / 3600).toFixed(1);
    throw new InputError(
      `The flight is too long to smooth at once: the limit is ${MAX_SMOOTHED_STATES} steps, here ${hours} hours. ` +
        "Split it, or raise window.step.",
    );
  }
  const { runs } = archive;
  const smoothed = runs.map((run) => {
    const states = smoothRun(rig, run);
    if (!states) throw new InputError("The whole flight has no solution at once. Run it without smoothing.");
    return states;
  });
  return {
    *[Symbol.iterator]() {
      for (const [resets, run] of runs.entries()) {
        // A fresh start reaches a little way back into the run that it replaces.
        const next = runs.at(resets + 1);
        const end = next?.origin === run.origin && next.firstStep > run.firstStep ? next.firstStep : Infinity;
        const count = Math.min(smoothed[resets].count, end - run.firstStep);
        for (let index = 0; index < count; index++) yield estimateAt(rig, run, smoothed[resets], index, resets);
      }
    },
  };
}
