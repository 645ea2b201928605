// One pass: follows the flight live, and then solves all of it at once with the calibration's unknowns set free.
import { TUNING } from "../../config/tuning";
import { InputError } from "../../errors";
import { expose } from "../../estimator/create";
import { Engine } from "../../estimator/engine";
import { holdOldest } from "../../estimator/mixture/seed";
import { bodyPose } from "../../estimator/output/state";
import type { Settings } from "../../estimator/settings";
import { Archive, MAX_SMOOTHED_STATES, type Run } from "../../estimator/smoothing/archive";
import { play, type Recording } from "../../fit/recording";
import { spread } from "../../geometry/statistics";
import type { Vector3 } from "../../geometry/vector";
import { windowUpTo } from "../../graph/archive";
import type { Block, Gaussian } from "../../graph/blocks";
import type { Core } from "../../graph/core";
import type { Combination } from "../../graph/prior";
import { isUsable, type Window } from "../../graph/window";

const ITERATIONS = 40;
/** Past this gain only the outliers' weights still creep, and the unknowns follow by a fraction of a sigma. */
const COST_TOLERANCE = 0.2;
const PATH_POINTS = 600;
/** The 95th percentile of χ², by its degrees of freedom. */
const PROOF = [0, 3.84, 5.99, 7.81];

/** That a sum of blocks' parts, by key, measures `value`. */
export interface Constraint {
  terms: [key: string, part: number, coefficient: number][];
  value: number;
  sigma: number;
}

export interface Beliefs {
  /** By key. A constant that has none keeps the prior that the live pass gave it. */
  priors: Map<string, Gaussian>;
  constraints: Constraint[];
  keptUnlessProven: string[];
}

export interface Solution {
  /** Undefined for a block that no factor used. */
  value(key: string): number[] | undefined;
  /** Between two parts. */
  covariance(key: string, part: number, otherKey: string, otherPart: number): number;
  /** The body's positions. */
  path: Vector3[];
  /** The factor by which those are too small, as errors that come back with the path are counted anew each time. */
  overcount: number;
}

export function solvePass(
  core: Core,
  settings: Settings,
  recording: Recording,
  beliefs: Beliefs,
  onProgress: (fraction: number) => void,
): Solution {
  const archive = new Archive(() => engine);
  const engine: Engine = new Engine(core, settings, {}, archive.retire.bind(archive));
  const estimator = expose(engine);
  play(recording, estimator, onProgress);
  const { tracker, rig } = engine;
  const { links, waitingFor } = estimator.status;
  if (tracker.mixture.leader) tracker.retireAll(tracker.mixture.leader);
  if (archive.stateCount > MAX_SMOOTHED_STATES)
    throw new InputError(
      `The flight has over ${MAX_SMOOTHED_STATES} steps. Calibrate on a part of it: a few minutes do`,
    );
  if (archive.runs.length === 0)
    throw new InputError(`The estimate never started. It waited for ${waitingFor.join(", and ")}`);

  // A clock that restarts cuts a flight into runs, which share no states.
  const run = archive.runs.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  const window = windowUpTo(rig.problem, run.newest);
  window.learned.set(run.learned);
  rig.problem.isAdrift = rig.problem.isTiltLoose = false;
  const blocks = new Map(rig.problem.blocks.active.map((block) => [block.spec.key, block]));
  for (const [key, block] of blocks) {
    block.memory = beliefs.priors.get(key);
    if (block.spec.process.kind === "constant") holdThroughout(window, block);
  }
  holdOldest(window, run.guess);
  for (const { terms, value, sigma } of beliefs.constraints) {
    const combination: Combination = terms.flatMap(([key, part, coefficient]) => {
      const block = blocks.get(key);
      return block ? [[block, part, coefficient] as const] : [];
    });
    if (combination.length > 0) window.editPrior().believe(combination, value, sigma ** -2);
  }
  if (!isUsable(window.solve(ITERATIONS, COST_TOLERANCE)) || !window.invert())
    throw new InputError("The whole flight has no solution at once. Run check on it");

  const indices = Array.from({ length: window.count }, (_, index) => index);
  const slowness = links.map(({ sigma, scatter }) => Math.min(1, (sigma / scatter) ** 2 - 1));
  const overcount =
    TUNING.tempering * (1 + (2 * slowness.reduce((sum, one) => sum + one, 0)) / Math.max(1, slowness.length));
  keepUnproven(
    window,
    [...blocks.values()].filter(({ spec }) => beliefs.keptUnlessProven.includes(spec.key)),
    overcount,
  );
  return {
    ...copyOfBlocks(window, blocks),
    path: spread(indices, PATH_POINTS).map((index) => bodyPose(rig, window.state(index)).position),
    overcount,
  };
}

/** A copy, so that the memory of the whole flight can go. */
function copyOfBlocks(window: Window, blocks: Map<string, Block>): Pick<Solution, "value" | "covariance"> {
  const parts = [...blocks.values()].flatMap((block) => block.slots.map((_, part) => ({ block, part })));
  const places = new Map(
    [...blocks].map(([key, own]) => [key, parts.flatMap(({ block }, at) => (block === own ? at : []))]),
  );
  return lookUp(
    places,
    parts.map(({ block, part }) => window.value(block, window.last, part)),
    parts.map((a) => parts.map((b) => window.covariance.entry(a.block, a.part, b.block, b.part))),
  );
}

/** Apart, as a closure keeps all that any other of its scope uses. */
const lookUp = (
  places: Map<string, number[]>,
  values: number[],
  covariances: number[][],
): Pick<Solution, "value" | "covariance"> => ({
  value: (key) => places.get(key)?.map((at) => values[at]),
  covariance(key, part, otherKey, otherPart) {
    const [a, b] = [places.get(key), places.get(otherKey)];
    return a && b ? covariances[a[part]][b[otherPart]] : 0;
  },
});

/**
 * Puts each block back at its prior's mean, unless the flight proves it to lie elsewhere. The covariance stays that of the
 * solve in which they were free, so that it has their uncertainty.
 */
function keepUnproven(window: Window, blocks: Block[], overcount: number): void {
  for (const block of blocks) {
    const { means } = block.priorIn(window);
    const variances = means.map((_, part) => window.covariance.varianceOf(block, part));
    const squares = means.reduce(
      (sum, mean, part) => sum + (window.value(block, window.last, part) - mean) ** 2 / variances[part],
      0,
    );
    if (squares > overcount * PROOF[means.length]) continue;
    means.forEach((mean, part) => window.editPrior().believe([[block, part, 1]], mean, 1e6 / variances[part]));
  }
  window.solve(ITERATIONS, COST_TOLERANCE);
}

function lengthOf({ newest }: Run): number {
  let length = 0;
  for (let node: Run["newest"] | undefined = newest; node; node = node.previous) length++;
  return length;
}

/** A constant that entered the border late is the prior's from the first node on. */
function holdThroughout(window: Window, block: Block): void {
  block.slots.forEach((_, part) => {
    const value = window.value(block, window.last, part);
    for (let index = 0; index < window.count; index++) {
      window.setProcess(block, index, part, 1, 0, 0);
      window.setValue(block, index, part, value);
    }
  });
}
