import type { EstimatorConfig } from "../estimator/types";
import type { ExactTools } from "../sensors/tools/list";
import type { SurveyReading } from "../survey/types";
import type { Truth } from "./published";
import type { RadioModel } from "./world/radio";
import type { World } from "./world/types";

type KeysWith<Presence> = Extract<ExactTools, { kind: { presence: Presence } }>["kind"]["key"];
export type ModelOf<Key> = Extract<ExactTools, { kind: { key: Key } }>["simulator"]["usual"];

/** Under each kind's key, as in a configuration. Null leaves a sensor out. */
export type Models = { [Key in KeysWith<"optional" | "always">]?: ModelOf<Key> | null } & {
  [Key in KeysWith<"named">]: Record<string, ModelOf<Key>>;
};

export type ModelChanges = { [Key in KeysWith<"optional" | "always">]?: Partial<ModelOf<Key>> | null } & {
  [Key in KeysWith<"named">]?: Record<string, Partial<ModelOf<Key>>>;
};

export interface Setting extends Omit<World, "anchorPositions"> {
  /** Whether the estimator gets the anchors from a noisy survey. They must then lie in a survey's frame. */
  surveyed: boolean;
  /** Whether the estimator is told no anchor's place. */
  unmeasured?: boolean;
  /** What the estimator is told of the start. */
  side: "above" | "below" | null;
  /** Passed on to the estimator as they are. */
  floor?: EstimatorConfig["floor"];
  planar?: EstimatorConfig["planar"];
  alertLimit?: EstimatorConfig["alertLimit"];
  /** Whether every radio has the errors of a real one. */
  realRadio?: boolean;
  /** What the site does to every radio. It comes before `realRadio`, and a sensor's own figures come before both. */
  radio?: Partial<RadioModel>;
}

export type Scenario = Setting & Models;

export type Sample = Parameters<ExactTools["simulator"]["row"]>[0];

export type { Truth };

/** Each call of `play` gives the flight so far from its start. */
export type Fault = (play: () => Iterable<Sample>, simulation: Simulation) => Iterable<Sample>;

export interface Simulation {
  scenario: Scenario;
  /** What an operator would know: geometry and datasheet figures. */
  config: EstimatorConfig;
  /** The ranges between anchors from which `config.anchors` was found, in a surveyed scenario. */
  survey?: { readings: SurveyReading[]; anchors: string[]; height: number[] };
  /** Exact, at any stamp. */
  truth(time: number): Truth;
  /** Made on demand, the same on every call, and in order of time until a fault says otherwise. */
  samples(...faults: Fault[]): Iterable<Sample>;
}
