// A beam to the floor. Where the reading jumps and the body has not, the beam has met another surface, such as a box or
// a step. That surface's height becomes an unknown of its own, so the beam still tells how the body climbs and sinks.
import { TUNING, UNKNOWN_METRES } from "../../config/tuning";
import { mountPose } from "../../geometry/pose";
import { rotate } from "../../geometry/quaternion";
import { median } from "../../geometry/statistics";
import { addScaled, subtract, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Interval } from "../../graph/intervals";
import type { Combination } from "../../graph/prior";
import type { Window } from "../../graph/window";
import type { FaultMode } from "../../noise/fault-mode";
import { groundFaults } from "../../noise/ground";
import type { Noise } from "../../noise/noise";
import type { Scale } from "../../noise/scale";
import { slowErrorDecay } from "../../noise/slow-error";
import { HeldValues } from "../common/held";
import { Instants } from "../common/instants";
import { StreamMonitor } from "../common/monitor";
import type { Sensor, SensorCondition, SensorContext, Span } from "../contract/sensor";
import { Tally } from "../contract/tally";
import type { Health } from "../contract/types";
import type { RangefinderSettings } from "./kind";
import type { RangefinderSample, RangefinderStatus } from "./types";

const MAX_READINGS_A_SECOND = 1000;
/** A beam that points down by less than this cosine is more likely to meet a wall. */
const LEAST_DOWNWARD = 0.5;

export class Rangefinder implements Sensor<RangefinderSample> {
  readonly tally = new Tally();
  readonly observes = [];
  private readonly instants: Instants<"rangefinder">;
  private readonly noise: Noise;
  private readonly floor: Block;
  private readonly surface: Block;
  private readonly slowError: Block;
  private readonly slopes: FaultMode[];
  /** From the rig's centre. */
  private readonly origin: Vector3;
  private readonly beam: Vector3;
  /** Some z near the floor, once one is known. */
  private datum: number | undefined;
  private readonly monitor = new StreamMonitor();
  private readonly held = new HeldValues(1);
  private health: Health = "waiting";
  private isOverFloor = true;
  private clampedAt = -Infinity;

  constructor(
    private readonly settings: RangefinderSettings,
    private readonly context: SensorContext,
  ) {
    const { problem, learner } = context;
    const { floor } = context.settings;
    const { position, orientation } = mountPose(settings.mount);
    const { noiseSpan, linkSpan } = TUNING;
    const learned = (name: string, first: number): Scale =>
      learner.scale({ key: `rangefinder.${name}`, usual: settings.sigma, first, least: 1 / linkSpan, most: noiseSpan });
    const slowSigma = learned("slowError", linkSpan);
    [this.origin, this.beam] = [subtract(position, context.centreInBody), rotate(orientation, [0, 0, -1])];
    this.datum = floor ?? undefined;
    this.instants = new Instants(context, "rangefinder", MAX_READINGS_A_SECOND, this.tally);
    this.noise = learner.noise({ rows: 1, sigma: learned("scatter", 1), tails: learner.tail() });
    // A floor that is given is taken as it is.
    this.floor = problem.blocks.add({
      key: "rangefinder.floor",
      isLocal: true,
      sigma: typeof floor === "number" ? 1e-3 : UNKNOWN_METRES,
      process: { kind: "constant" },
    });
    // A surface ends, and the higher it is the less it says of the floor. So one that was mistaken heals.
    this.surface = problem.blocks.add({
      key: "rangefinder.surface",
      sigma: (window) => Math.hypot(TUNING.groundSigma, window.value(this.surface)),
      process: { kind: "gauss-markov", decay: (window, index) => slowErrorDecay(window, index, noiseSpan) },
    });
    this.slowError = problem.blocks.add({
      key: "rangefinder.slowError",
      sigma: (window) => slowSigma.in(window),
      process: { kind: "gauss-markov", decay: slowErrorDecay },
    });
    const source = {
      key: "rangefinder",
      cause: "the floor under the rangefinder rises or falls",
      cure: "Another sensor of height would check it",
      need: "a level floor under the rangefinder",
    };
    this.slopes = groundFaults(source).map((spec) => context.faultMode(spec));
    for (const { block } of this.slopes) problem.blocks.add(block);
    learner.teachByProcess(slowSigma, () => this.slowError);
  }

  fault({ distance }: RangefinderSample): string | undefined {
    return typeof distance === "number" && !Number.isNaN(distance) ? undefined : "invalid";
  }

  add(time: number, { distance }: RangefinderSample): void {
    const { lane } = this.instants;
    if (distance <= this.settings.min || distance >= this.settings.max) {
      this.clampedAt = time;
      return this.tally.drop("out of range");
    }
    if (this.held.isHeldAt(distance)) return this.tally.drop("frozen");
    if ((this.datum ??= this.context.height) === undefined) return this.tally.drop("before the start");
    const record = this.instants.append(time);
    if (record === undefined) return;
    lane.setVector(record, "BEAM_END", addScaled(this.origin, this.beam, distance));
    lane.set(record, "DATUM", this.datum);
  }

  cut(interval: Interval): boolean {
    const { lane } = this.instants;
    const records = this.instants.take(interval, "bound");
    for (const record of records) {
      lane.bind(record, "FLOOR", this.floor);
      lane.bind(record, "SLOW_ERROR", this.slowError);
      this.slopes.forEach(({ block }, i) => lane.bind(record, "FAULT", block, i));
      lane.use(record, this.noise);
    }
    return records.length > 0;
  }

  /** Finds the surface that the new readings lie on: the last if any hypothesis expects that, or the floor, or a new one. */
  admit(interval: Interval, index: number, windows: readonly Window[]): void {
    const { instants, surface } = this;
    const records = instants.take(interval, "admitted");
    if (records.length === 0) return;
    if (rotate(windows[0].orientation(index), this.beam)[2] > -LEAST_DOWNWARD)
      return records.forEach((record) => instants.lane.leaveOut(record));
    const rises = windows.map((window) => median(instants.residuals(window, index, records)));
    const overFloor: Combination = [
      ["position", 2, 1],
      [this.floor, 0, -1],
      [this.slowError, 0, -1],
      ...this.slopes.map(({ block }) => [block, 0, -1] as const),
    ];
    const isExpected = (window: Window, miss: number, height: Combination): boolean =>
      miss ** 2 <
      TUNING.groundSigma ** 2 +
        TUNING.gate ** 2 * (window.covariance.varianceOfSum(height) + this.noise.sigmaIn(window) ** 2);
    const isOnLast =
      !this.isOverFloor &&
      windows.some((window, i) =>
        isExpected(window, rises[i] - window.value(surface, index), [...overFloor, [surface, 0, -1]]),
      );
    // Over a surface the height grows vague, until the floor would fit too. So it takes a jump to leave one.
    this.isOverFloor = isOnLast
      ? Math.abs(windows[0].value(surface, index)) < TUNING.groundSigma
      : windows.some((window, i) => isExpected(window, rises[i], overFloor));
    if (this.isOverFloor) return;
    for (const record of records) instants.lane.bind(record, "SURFACE", surface);
    if (!isOnLast)
      windows.forEach((window, i) => window.renew(surface, index, { means: [rises[i]], sigmas: [UNKNOWN_METRES] }));
  }

  postFit(leader: Window, span: Span): void {
    const { instants, tally } = this;
    instants.postFit(leader, span, (record, residual, interval) => {
      const isAimed = instants.lane.isUsed(record);
      const isUsed = isAimed && Math.abs(residual) < TUNING.gate * this.noise.sigmaIn(leader);
      if (isUsed) tally.used++;
      else tally.drop(isAimed ? "outside the gate" : "tilted too far");
      this.monitor.hear(instants.timeOf(interval, record), residual, isUsed);
    });
  }

  /** No floor is flat. */
  visitLastingErrors(_: Window, visit: (block: Block, variance: number) => void): void {
    visit(this.floor, TUNING.groundSigma ** 2);
  }

  abandon(interval: Interval): void {
    this.instants.abandon(interval);
  }

  clear(): void {
    this.monitor.forgetTimes();
    this.clampedAt = -Infinity;
  }

  /** One that is out of its range works as it should, so nothing is missed. */
  assess({ step }: Interval): SensorCondition {
    const time = step * this.context.problem.stepSeconds;
    const health = this.monitor.healthAt(time);
    this.health = health === "silent" && time - this.clampedAt < 1 ? "waiting" : health;
    if (this.health === "ok" && this.slopes.some(({ isActive }) => isActive)) this.health = "suspect";
    return { healths: [this.health], isMissed: this.health === "silent" };
  }

  report(leader: Window | undefined): RangefinderStatus {
    return {
      ...this.tally.report(),
      health: this.health,
      residualRms: this.monitor.residualRms,
      sigma: this.noise.sigmaIn(leader),
      floor: (this.datum ?? this.context.height ?? 0) + (leader?.value(this.floor) ?? 0),
      surface: this.isOverFloor ? 0 : (leader?.value(this.surface) ?? 0),
    };
  }
}
