// The configured sensors, and the problem that they make together. Its states describe the "centre": a point that a
// sensor may ask for, with the body's axes.
import { TUNING } from "../config/tuning";
import { InputError } from "../errors";
import { Georeference } from "../geometry/geodesy";
import { scale, type Vector3 } from "../geometry/vector";
import type { Core } from "../graph/core";
import { admitBlocks } from "../graph/entries";
import { type Interval, Intervals } from "../graph/intervals";
import { Problem } from "../graph/problem";
import type { Window } from "../graph/window";
import { FaultMode, type FaultSpec } from "../noise/fault-mode";
import { Learner } from "../noise/learning";
import { KINDS } from "../sensors";
import type { AnySample } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import type { Landmarks, Reference } from "../sensors/contract/reference";
import {
  AHEAD_SECONDS,
  type Observable,
  type Reckoner,
  type Sensor,
  type SensorContext,
  type Span,
  STARTUP_SECONDS,
} from "../sensors/contract/sensor";
import { Tally } from "../sensors/contract/tally";
import { Motion } from "./motion";
import { sensorsIn, type Settings } from "./settings";
import { Switches } from "./switches";
import type { Estimate } from "./types";

/** The sensors of one kind, by name. */
export interface Family {
  kind: SensorKind;
  members: Map<string, Sensor<AnySample>>;
  strays: Tally;
}

export class Rig implements SensorContext {
  readonly problem: Problem;
  readonly learner: Learner;
  readonly centreInBody: Vector3;
  readonly stepSeconds: number;
  /** The states that a window keeps. A block enters at its second, which must be there before the newest is added. */
  readonly states: number;
  readonly longestWindow: number;
  readonly bufferSeconds: number;
  readonly families: Family[];
  readonly sensors: Sensor<AnySample>[];
  /** For each sensor, what the status waits for while it is silent. */
  readonly wanted: string[];
  readonly kinds: SensorKind[];
  readonly references: Reference[];
  readonly landmarks: Landmarks[];
  readonly faultModes: FaultMode[] = [];
  readonly switches: Switches;
  readonly listeners: SensorContext["listeners"] = {};
  readonly reckoners: Reckoner[];
  readonly motion: Motion;
  readonly intervals: Intervals;
  headingSigma = Infinity;
  georeference: Georeference | undefined;
  /** Whether the last step had factors from any sensor but the propagator. */
  isAided = false;
  /** The oldest step that has had a sample since the last call of `postFit`. */
  private touched = Infinity;
  private readonly sharedOnes = new Map<unknown, Reference>();

  constructor(
    readonly core: Core,
    readonly settings: Settings,
    userKinds: readonly SensorKind[] = [],
    readonly keepsHistory = false,
  ) {
    const { step, states } = settings.window;
    const configured = [
      ...sensorsIn(settings),
      ...userKinds.map((kind) => ({ kind, name: "", key: kind.key, settings: {} })),
    ];
    this.kinds = [...new Set(configured.map(({ kind }) => kind))];
    if (!this.kinds.some(({ locates, reckons }) => locates || reckons)) {
      const keys = KINDS.filter(({ locates, reckons }) => locates || reckons).map(
        ({ key, requires }) => requires ?? key,
      );
      throw new InputError(
        `${keys[0]}: is missing, and nothing else measures the position or the motion. Give one of: ${[...new Set(keys)].join(", ")}`,
      );
    }
    this.georeference = settings.origin && new Georeference(settings.origin);
    this.stepSeconds = step;
    this.states = Math.max(3, states);
    this.longestWindow = Math.max(this.states, Math.ceil(STARTUP_SECONDS / step) + 2);
    this.bufferSeconds = step * this.longestWindow + AHEAD_SECONDS;
    this.centreInBody = configured.map(({ kind, settings }) => kind.centre?.(settings)).find(Boolean) ?? [0, 0, 0];
    this.problem = new Problem(core, step, settings.gravity, TUNING.tailSigmas);
    this.learner = new Learner(this.problem, settings.learn.noise);
    this.families = [...KINDS, ...userKinds].map((kind) => {
      const own = configured.filter((instance) => instance.kind === kind);
      const members = new Map(own.map(({ name, settings }) => [name, kind.create(settings, this, name)]));
      return { kind, members, strays: new Tally() };
    });
    this.sensors = this.families.flatMap(({ members }) => [...members.values()]);
    this.wanted = configured.map(({ kind, name }) => kind.wanted(name));
    this.references = [
      ...new Set([...this.sharedOnes.values(), ...this.sensors.flatMap(({ reference }) => reference ?? [])]),
    ];
    this.landmarks = this.references.flatMap(({ landmarks }) => landmarks ?? []);
    this.switches = new Switches(
      new Map(configured.map(({ key, name }, index) => [this.sensors[index], { key, id: name, isEnabled: true }])),
      this.references.flatMap(({ parts }) => parts ?? []),
    );
    this.reckoners = this.sensors.flatMap(({ reckoner }) => reckoner ?? []);
    this.motion = new Motion(this, this.sensors.find(({ propagator }) => propagator)?.propagator);
    this.intervals = new Intervals(this.problem, this.longestWindow + Math.ceil(AHEAD_SECONDS / step) + 2);
  }

  faultMode(spec: FaultSpec): FaultMode {
    this.faultModes.push(new FaultMode(spec, this.stepSeconds));
    return this.faultModes[this.faultModes.length - 1];
  }

  shared<Shared extends Reference>(Class: new (context: SensorContext) => Shared): Shared {
    if (!this.sharedOnes.has(Class)) this.sharedOnes.set(Class, new Class(this));
    return this.sharedOnes.get(Class) as Shared;
  }

  get frame(): "world" | "odometry" {
    return this.references.some(({ givesFrame }) => givesFrame) ? "world" : "odometry";
  }

  /** Whether anything can ever bound the position's error, if only in an odometry's frame. */
  get canLocate(): boolean {
    return this.frame === "world" || this.landmarks.length > 0;
  }

  /** Whether anything can ever bound the heading's error. One point that is seen to move shows none by itself. */
  get canOrient(): boolean {
    return this.observes("heading") || (this.canLocate && (this.reckoners.length > 0 || this.observes("motion")));
  }

  get height(): number | undefined {
    const known = this.references.find(({ height }) => height !== undefined)?.height;
    return known ?? (this.frame === "world" ? undefined : (this.settings.start.position?.[2] ?? 0));
  }

  /** How many of the references' measurements have been through a solve, and when the last was used. */
  get readings(): number {
    return this.references.reduce((sum, { consistency }) => sum + consistency.readings, 0);
  }

  get usedAt(): number {
    return this.references.reduce((last, { consistency }) => Math.max(last, consistency.usedAt), -Infinity);
  }

  /** Where the states' own stamps are late: how far the body has gone on since a node's state held. */
  travelSince(window: Window, covariance = window.covariance, index = window.last): Vector3 {
    const lag = this.sensors.reduce((sum, sensor) => sum + (sensor.lagIn?.(window, covariance, index) ?? 0), 0);
    return scale(window.velocity(index), lag);
  }

  /** The part of an estimate that says where on the Earth it is. */
  placeOnEarth(position: Vector3): Pick<Estimate, "geodetic"> | undefined {
    return this.georeference && this.frame === "world"
      ? { geodetic: this.georeference.toGeodetic(position) }
      : undefined;
  }

  /** Whether a reference need not be missed: on a rig that goes in and out of doors, any one is enough. */
  isRelieved(reference: Reference | undefined, time: number): boolean {
    const { references } = this;
    if (!reference || !references.some(({ isOutdoors }) => isOutdoors) || reference.locatesAt(time)) return false;
    return references.some((other) => other.locatesAt(time));
  }

  observes(what: Observable): boolean {
    return this.sensors.some(({ observes }) => observes?.includes(what));
  }

  get wantedOfPropagator(): string[] {
    return this.wanted.filter((_, index) => this.sensors[index].propagator);
  }

  /** Notes that a sample has come which may complete the intervals from this time on. */
  touch(time: number): void {
    this.touched = Math.min(this.touched, Math.floor(time / this.stepSeconds));
  }

  /**
   * Makes the factors of whatever has become complete from `oldest` to `newest`, using no sample after `horizon`. The
   * windows, of which the leader is the first, reach as far as the step before.
   */
  cut(oldest: number, newest: number, horizon: number, windows: readonly Window[]): void {
    const { problem, sensors } = this;
    this.isAided = false;
    for (let step = this.span(oldest, newest).touched; step <= newest; step++) {
      const interval = this.intervals.at(step);
      let hasChanged = false;
      for (const sensor of sensors) {
        if (!sensor.cut(interval, horizon, windows[0])) continue;
        hasChanged = true;
        this.isAided ||= !sensor.propagator;
      }
      if (!hasChanged && step < newest) continue;
      this.motion.cut(interval);
      for (const window of windows) window.noteFactors(step - oldest + 1);
    }
    if (problem.blocks.entries.length === 0) return;
    admitBlocks(problem, windows, (block, window) => sensors.forEach((sensor) => sensor.welcome?.(block, window)));
    for (const window of windows) this.learner.write(window, 1);
  }

  /** For a start, whose intervals are all new to it. */
  touchFrom(step: number): void {
    this.touched = Math.min(this.touched, step);
  }

  /** Gates what is new in the windows, whose last interval is that of `newest`. The leader comes first. */
  admit(newest: number, windows: readonly Window[]): void {
    const span = this.spanOf(windows[0], newest);
    for (let step = span.touched; step <= newest; step++) {
      const interval = this.intervals.at(step);
      for (const sensor of this.sensors) sensor.admit?.(interval, step - span.oldest + 1, windows, span);
    }
  }

  prepare(newest: number, leader: Window): void {
    const span = this.spanOf(leader, newest);
    for (const sensor of this.sensors) sensor.prepare?.(leader, span);
  }

  /** After the leader's solve. */
  postFit(newest: number, leader: Window): void {
    const span = this.spanOf(leader, newest);
    for (const sensor of this.sensors) sensor.postFit?.(leader, span);
    const position = this.references.some((one) => one.locatesAt(newest * this.stepSeconds));
    this.motion.postFit(leader, { position, heading: position && this.observes("heading") });
    for (const reference of this.references) reference.age?.(this.stepSeconds);
    this.touched = Infinity;
  }

  abandon(interval: Interval): void {
    for (const sensor of this.sensors) sensor.abandon?.(interval);
  }

  /** For a new clock. What has been learned of the noise is kept. */
  clear(): void {
    this.intervals.clear();
    for (const reference of this.references) reference.clear();
    for (const sensor of this.sensors) sensor.clear();
    this.touched = Infinity;
  }

  private spanOf(window: Window, newest: number): Span {
    return this.span(newest - window.last + 1, newest);
  }

  private span(oldest: number, newest: number): Span {
    return { oldest, newest, touched: Math.max(oldest, Math.min(this.touched, newest)) };
  }
}
