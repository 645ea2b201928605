// The configured sensors, and the problem that they make together. Its states describe the "centre": a point that a
// sensor may ask for, with the body's axes.
import type { Core } from "../core/core";
import { type Interval, Intervals } from "../core/intervals";
import { Problem } from "../core/problem";
import type { Window } from "../core/window";
import type { Vector3 } from "../geometry/vector";
import type { AnySample } from "../sensing/fields";
import type { SensorKind } from "../sensing/kind";
import { AHEAD_SECONDS, type Locator, type Reckoner, type Sensor, type SensorContext } from "../sensing/sensor";
import type { Span } from "../sensing/sensor";
import { Site, STARTUP_SECONDS } from "../sensing/site";
import { Tally } from "../sensing/tally";
import { KINDS } from "../sensors";
import { Motion } from "./motion";
import { sensorsIn, type Settings } from "./settings";

/** The sensors of one kind, by name. */
export interface Family {
  kind: SensorKind;
  members: Map<unknown, Sensor<AnySample>>;
  strays: Tally;
}

export class Rig implements SensorContext {
  readonly problem: Problem;
  readonly site: Site;
  readonly centreInBody: Vector3;
  readonly stepSeconds: number;
  /** The most states that a window ever holds: a start may need more than the configured number. */
  readonly longestWindow: number;
  readonly bufferSeconds: number;
  readonly families: Family[];
  readonly sensors: Sensor<AnySample>[];
  /** For each sensor, what the status waits for while it is silent. */
  readonly wanted: string[];
  readonly locators: Locator[];
  readonly reckoners: Reckoner[];
  readonly motion: Motion;
  readonly intervals: Intervals;
  /** The oldest step that has had a sample since the last call of `study`. */
  private touched = Infinity;

  constructor(
    readonly core: Core,
    readonly settings: Settings,
  ) {
    const { step, states } = settings.window;
    const configured = sensorsIn(settings);
    this.stepSeconds = step;
    this.longestWindow = Math.max(states, Math.ceil(STARTUP_SECONDS / step) + 2);
    this.bufferSeconds = step * this.longestWindow + AHEAD_SECONDS;
    this.centreInBody = configured.map(({ kind, settings }) => kind.centre?.(settings)).find(Boolean) ?? [0, 0, 0];
    this.problem = new Problem(core, step, settings.gravity);
    this.site = new Site(settings, this.centreInBody);
    this.families = KINDS.map((kind) => {
      const own = configured.filter((instance) => instance.kind === kind);
      const members = new Map(own.map(({ name, settings }) => [name, kind.create(settings, this, name)]));
      return { kind, members, strays: new Tally() };
    });
    this.sensors = this.families.flatMap(({ members }) => [...members.values()]);
    this.wanted = configured.map(({ kind, name }) => kind.wanted(name));
    this.locators = this.sensors.flatMap(({ locator }) => locator ?? []);
    this.reckoners = this.sensors.flatMap(({ reckoner }) => reckoner ?? []);
    this.motion = new Motion(
      this.problem,
      this.sensors.find(({ propagator }) => propagator),
      settings.start.up,
    );
    this.intervals = new Intervals(this.problem, this.longestWindow + Math.ceil(AHEAD_SECONDS / step) + 2);
  }

  get wantedOfPropagator(): string[] {
    return this.wanted.filter((_, index) => this.sensors[index].propagator);
  }

  /** Notes that a sample has come which may complete the intervals from this time on. */
  touch(time: number): void {
    this.touched = Math.min(this.touched, Math.floor(time / this.stepSeconds));
  }

  /** Makes the factors of whatever has become complete from `oldest` to `newest`, using no sample after `horizon`. */
  cut(oldest: number, newest: number, horizon: number, leader: Window | undefined): void {
    for (let step = this.span(oldest, newest).touched; step <= newest; step++) {
      const interval = this.intervals.at(step);
      for (const sensor of this.sensors) sensor.cut?.(interval, horizon, leader);
      this.motion.cut(interval);
    }
  }

  /** Weighs all that the intervals hold, with no gate. */
  open(oldest: number, newest: number): void {
    for (let step = oldest; step <= newest; step++) {
      for (const sensor of this.sensors) sensor.open(this.intervals.at(step));
    }
    this.touched = Math.min(this.touched, oldest);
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
  study(newest: number, leader: Window): void {
    const span = this.spanOf(leader, newest);
    for (const sensor of this.sensors) sensor.study?.(leader, span);
    this.site.age(this.stepSeconds);
    this.touched = Infinity;
  }

  /** Straight after the leader's solve: learns from the interval that ends at `index`, for this many seconds of data. */
  learn(leader: Window, index: number, seconds: number): void {
    leader.walkBack(
      index,
      (at) => at === index && this.sensors.forEach((sensor) => sensor.learn?.(leader, index, seconds)),
    );
  }

  abandon(interval: Interval): void {
    for (const sensor of this.sensors) sensor.abandon?.(interval);
  }

  /** For a new clock. What has been learned of the noise is kept. */
  clear(): void {
    this.intervals.clear();
    this.site.forgetTimes();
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
