import { InputError } from "../../errors";
import { loadCore } from "../../graph/core";
import { expose } from "../create";
import { Engine } from "../engine";
import { checkOptions } from "../options";
import { parseConfig } from "../settings";
import type { Estimate, EstimatorConfig, EstimatorOptions, Smoother } from "../types";
import { Archive, MAX_SMOOTHED_STATES } from "./archive";
import { smoothRun } from "./smooth-run";

/** An estimator that also keeps all it is given, to solve the whole flight at once when it ends. */
export async function createSmoother(
  config: EstimatorConfig,
  options: Pick<EstimatorOptions, "backend" | "sensors"> = {},
): Promise<Smoother> {
  const settings = parseConfig(config);
  checkOptions(options);
  const archive = new Archive(() => engine);
  const engine: Engine = new Engine(
    await loadCore(options.backend),
    settings,
    { sensors: options.sensors },
    archive.retire.bind(archive),
  );
  let result: Estimate[] | undefined;
  return Object.assign(expose(engine), { finish: () => (result ??= finish(engine, archive)) });
}

function finish(engine: Engine, archive: Archive): Estimate[] {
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
  return archive.runs.flatMap((run, index) => {
    const estimates = smoothRun(rig, run, index);
    if (!estimates) throw new InputError("The whole flight has no solution at once. Run it without smoothing.");
    // A fresh start reaches a little way back into the run that it replaces.
    const next = archive.runs.at(index + 1);
    return next?.origin === run.origin && next.firstStep > run.firstStep
      ? estimates.slice(0, next.firstStep - run.firstStep)
      : estimates;
  });
}
