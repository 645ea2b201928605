import type { EstimatorConfig } from "../config/types";
import { deliver } from "../estimator/sample";
import type { Estimator } from "../estimator/types";
import { conjugate, rotate } from "../geometry/quaternion";
import { surveyAnchors } from "../survey/survey";
import { createMotion } from "./motion";
import { buildScenario, type Overrides, type ScenarioName } from "./scenarios";
import { createBiases, imuSamples, odometrySamples, rangeSamples, surveyReadings } from "./sensors";
import type { Motion, Sample, Scenario, Simulation } from "./types";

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

/** Leaves out what is absent or zero: a perfect sensor's noise is not a valid setting. */
const stated = <Figures extends object>(figures: Figures): Partial<Figures> =>
  Object.fromEntries(Object.entries(figures).filter(([, value]) => value)) as Partial<Figures>;

function configFor(scenario: Scenario, motion: Motion): EstimatorConfig {
  const { anchors, antennas, imu, ranges, odometry, side } = scenario;
  const config: EstimatorConfig = { anchors, antennas };
  if (imu) {
    const { gyroNoiseDensity, gyroRandomWalk, accelNoiseDensity, accelRandomWalk, mount } = imu;
    config.imu = stated({ gyroNoiseDensity, gyroRandomWalk, accelNoiseDensity, accelRandomWalk, mount });
  }
  config.ranges = stated({ sigma: ranges.sigma });
  config.odometry = Object.fromEntries(
    Object.entries(odometry).map(([source, { mount, timeOffset }]) => [source, stated({ mount, timeOffset })]),
  );
  config.start = { ...(side && { side }), ...(!imu && { up: rotate(conjugate(motion(0).orientation), [0, 0, 1]) }) };
  return config;
}

export function simulate(name: ScenarioName, overrides: Overrides = {}): Simulation {
  const scenario = buildScenario(name, overrides);
  const motion = createMotion(scenario.motion);
  const biases = createBiases(scenario);
  const clean = (): Iterable<Sample> =>
    inTimeOrder([
      ...(scenario.imu ? [imuSamples(scenario, scenario.imu, motion)] : []),
      rangeSamples(scenario, motion),
      ...Object.keys(scenario.odometry).map((source) => odometrySamples(scenario, source, motion)),
    ]);
  const simulation: Simulation = {
    scenario,
    config: configFor(scenario, motion),
    truth: (time) => ({ time, ...motion(time - scenario.startTime), ...biases(time - scenario.startTime) }),
    samples: (...faults) => faults.reduce<typeof clean>((play, fault) => () => fault(play, simulation), clean)(),
  };
  if (scenario.surveyed) {
    const height = Object.values(scenario.anchors).map((anchor) => anchor[2]);
    simulation.survey = { readings: surveyReadings(scenario), anchors: Object.keys(scenario.anchors), height };
    simulation.config.anchors = surveyAnchors(simulation.survey.readings, simulation.survey).anchors;
  }
  return simulation;
}

export function feed(estimator: Estimator, samples: Iterable<Sample>): void {
  for (const sample of samples) deliver(estimator, sample);
}
