import { deliver } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import type { Estimator, EstimatorConfig } from "../estimator/types";
import { conjugate, rotate } from "../geometry/quaternion";
import { configOfSensors } from "../sensors/contract/kind";
import { createBiases } from "../sensors/imu/simulate";
import { surveyReadings } from "../sensors/radio/ranges/simulate";
import { toolsOf } from "../sensors/tools/list";
import { surveyAnchors } from "../survey/survey";
import { buildScenario, type Overrides, type ScenarioName } from "./scenarios";
import type { Sample, Scenario, Simulation } from "./types";
import { circlingIn } from "./world/anchors";
import { EARTH } from "./world/hall";
import { createMotion } from "./world/motion";
import type { Motion } from "./world/types";

function* inTimeOrder(streams: Iterator<Sample, void>[]): Generator<Sample> {
  const heads = streams.map((stream) => stream.next().value);
  for (;;) {
    let [first, earliest] = [0, heads[0]];
    for (let k = 1; k < heads.length; k++) {
      const head = heads[k];
      if (head && (!earliest || head.time < earliest.time)) [first, earliest] = [k, head];
    }
    if (!earliest) return;
    yield earliest;
    heads[first] = streams[first].next().value;
  }
}

const marked = <Mark extends string>(ids: string[], mark: Mark): Record<string, Mark> =>
  Object.fromEntries(ids.map((id) => [id, mark]));

function configFor(scenario: Scenario, motion: Motion): EstimatorConfig {
  const { anchors, antennas, imu, side, floor, planar, alertLimit } = scenario;
  const sensors = configOfSensors(sensorsIn<object>(scenario), ({ kind, settings }) =>
    toolsOf(kind).simulator.config(settings),
  );
  const hasRadio = sensorsIn(scenario).some(({ kind }) => kind.requires === "anchors");
  const start = {
    ...(hasRadio && side && { side }),
    ...(!imu && { up: rotate(conjugate(motion(0).orientation), [0, 0, 1]) }),
  };
  return {
    ...(hasRadio && {
      anchors: {
        ...anchors,
        ...(scenario.unmeasured && marked(Object.keys(anchors), "unknown")),
        ...marked(circlingIn(scenario), "moving"),
      },
      antennas,
    }),
    odometry: {},
    ...sensors,
    start,
    ...(floor !== undefined && { floor }),
    ...(planar && { planar }),
    ...(alertLimit && { alertLimit }),
    // Nobody has surveyed where a hall stands.
    ...(scenario.gnss && !scenario.hall && { origin: EARTH }),
  };
}

export const simulate = (name: ScenarioName, overrides: Overrides = {}): Simulation =>
  simulationOf(buildScenario(name, overrides));

export function simulationOf(scenario: Scenario): Simulation {
  const motion = createMotion(scenario.motion);
  const biases = createBiases(scenario.imu, scenario.seed);
  const clean = (): Iterable<Sample> =>
    inTimeOrder(
      sensorsIn<object>(scenario).map(
        ({ kind, name, settings }) =>
          toolsOf(kind).simulator.samples(settings, scenario, name) as Generator<Sample, void>,
      ),
    );
  const simulation: Simulation = {
    scenario,
    config: configFor(scenario, motion),
    truth: (time) => ({ time, ...motion(time - scenario.startTime), ...biases(time - scenario.startTime) }),
    samples: (...faults) => faults.reduce<typeof clean>((play, fault) => () => fault(play, simulation), clean)(),
  };
  if (scenario.surveyed && scenario.ranges && !scenario.anchorPositions) {
    const height = Object.values(scenario.anchors).map((anchor) => anchor[2]);
    simulation.survey = {
      readings: surveyReadings(scenario.ranges, scenario),
      anchors: Object.keys(scenario.anchors),
      height,
    };
    simulation.config.anchors = surveyAnchors(simulation.survey.readings, simulation.survey).anchors;
  }
  return simulation;
}

export function feed(estimator: Estimator, samples: Iterable<Sample>): void {
  for (const sample of samples) deliver(estimator, sample);
}
