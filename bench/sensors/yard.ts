// The `yard` scenario over many seeds: indoors against a rig with no receiver, and outdoors against the receiver.
import { createEstimator } from "../../ts/estimator/create";
import type { Estimate } from "../../ts/estimator/types";
import { Georeference } from "../../ts/geometry/geodesy";
import { distance, subtract, type Vector3 } from "../../ts/geometry/vector";
import { feed, simulate } from "../../ts/simulation/simulate";
import type { Simulation } from "../../ts/simulation/types";
import { EARTH, isIndoors } from "../../ts/simulation/world/hall";
import { table } from "../speed/report";

const SETTLED_SECONDS = 3;
const earth = new Georeference(EARTH);
const rms = (values: number[]): number => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
const across = (a: Vector3, b: Vector3): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

async function fly(flight: Simulation) {
  const estimator = await createEstimator(flight.config);
  const estimates: (Estimate & { truth: Vector3 })[] = [];
  estimator.on(
    "estimate",
    (one) => one.time > SETTLED_SECONDS && estimates.push({ ...one, truth: flight.truth(one.time).position }),
  );
  feed(estimator, flight.samples());
  const [indoors, outdoors] = [true, false].map((isIn) =>
    estimates.filter(({ truth }) => isIndoors(flight.scenario, truth) === isIn),
  );
  return {
    estimates,
    origin: estimator.status.origin,
    indoors: rms(indoors.map(({ position, truth }) => distance(position, truth))),
    outdoors: rms(outdoors.map(({ position, truth }) => across(position, truth))),
  };
}

async function figuresOf(seed: number): Promise<Record<string, number>> {
  const flight = simulate("yard", { seed });
  const [{ estimates, origin, indoors, outdoors }, without] = [
    await fly(flight),
    await fly(simulate("yard", { seed, gnss: null })),
  ];
  const fixes = [...flight.samples()].filter((sample) => sample.type === "gnss");
  const misled = estimates.filter(
    ({ position, truth, protection }) =>
      across(position, truth) > protection.horizontal || Math.abs(position[2] - truth[2]) > protection.vertical,
  );
  const jumps = estimates
    .slice(1)
    .map(({ continuous, truth }, i) =>
      distance(subtract(continuous.position, estimates[i].continuous.position), subtract(truth, estimates[i].truth)),
    );
  return {
    "Indoors, over the error with no receiver": indoors / without.indoors,
    "Outdoors, across, m": outdoors,
    "The receiver's own, m": rms(fixes.map((fix) => across(earth.toWorld(fix), flight.truth(fix.time).position))),
    "Time past a bound, %": (100 * misled.length) / estimates.length,
    "The largest error of a step of `continuous`, m": Math.max(...jumps),
    "The learned origin, across, m": origin ? across(earth.toWorld(origin), [0, 0, 0]) : NaN,
    "Its rotation, °": origin ? (Math.abs(origin.rotation - EARTH.rotation) * 180) / Math.PI : NaN,
  };
}

export async function yardTable(seeds: number): Promise<string> {
  const runs: Record<string, number>[] = [];
  for (let seed = 1; seed <= seeds; seed++) runs.push(await figuresOf(seed));
  const rows = Object.keys(runs[0]).map((name) => {
    const values = runs.map((run) => run[name]);
    return [
      name,
      ...[values.reduce((sum, value) => sum + value) / seeds, Math.max(...values)].map((value) => value.toFixed(2)),
    ];
  });
  return table(["`yard`", "Mean", "Worst"], rows);
}
