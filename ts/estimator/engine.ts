// Takes the samples in, and decides when each step is due.
import type { Core } from "../graph/core";
import { GROUPS } from "../sensors";
import { type AnySample, copySample, partsOf } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import { AHEAD_SECONDS, MAX_LAG_SECONDS, PATIENCE_SECONDS, type Sensor } from "../sensors/contract/sensor";
import { isWithin } from "../sensors/contract/tally";
import { kindOf } from "../sensors/model/define";
import { Backlog, finish } from "./backlog";
import { Publisher } from "./output/publisher";
import { type Effort, Pacer } from "./pacer";
import { type Family, Rig } from "./rig";
import type { Settings } from "./settings";
import type { Hint } from "./starter";
import { type Held, Timeline } from "./timeline";
import { Tracker, type TrackerObserver } from "./tracker";
import type { EstimatorOptions } from "./types";

/** A step uses no sample from further after it than this, s. */
const HORIZON_SECONDS = 0.25;
/** A start is spread over the samples of at most this time after its step, s. */
const START_SECONDS = 0.15;
/** Beyond this a double cannot tell one sample's stamp from the next, s. */
const MAX_STAMP = 1e12;

const copyOf = (kind: SensorKind, sample: AnySample): AnySample =>
  kind.copy?.(sample) ?? copySample(kind.fields, sample);

export class Engine {
  readonly rig: Rig;
  readonly tracker: Tracker;
  readonly publisher: Publisher;
  readonly timeline: Timeline;
  readonly backlog = new Backlog();
  private readonly pacer: Pacer;

  constructor(
    core: Core,
    settings: Settings,
    { clock, sensors = [] }: EstimatorOptions = {},
    retiring?: TrackerObserver["retiring"],
  ) {
    const prepared = GROUPS.reduce((all, group) => group.prepare(all) as Settings, settings);
    const rig = (this.rig = new Rig(core, prepared, sensors.map(kindOf), Boolean(retiring)));
    this.timeline = new Timeline(rig.stepSeconds, rig.stepSeconds * rig.longestWindow, AHEAD_SECONDS - MAX_LAG_SECONDS);
    this.tracker = new Tracker(rig, { predicted: (window) => this.publisher.notePrediction(window), retiring });
    this.publisher = new Publisher(rig, this.tracker, this.timeline);
    this.pacer = new Pacer(clock, rig.stepSeconds, (settings.window.states - 1) >> 1);
  }

  /** The function that takes one kind's samples. Whatever it is given, it does not throw. */
  inlet(family: Family): (sample: AnySample) => void {
    const { kind, members, strays } = family;
    const only = kind.presence === "named" ? undefined : members.get("");
    return (sample) => {
      const sensor = only ?? members.get(partsOf(sample).source as string);
      const tally = sensor?.tally ?? strays;
      tally.received++;
      if (!isWithin(sample?.time, MAX_STAMP)) return tally.drop("invalid");
      if (!sensor) return tally.drop(members.size > 0 ? "unknown source" : `no ${kind.key} in the configuration`);
      const fault = sensor.fault(sample);
      if (fault) tally.drop(fault);
      else if (this.backlog.isEmpty) this.take(family, sensor, sample);
      else this.postpone(family, sensor, copyOf(kind, sample));
    };
  }

  flush(): void {
    this.backlog.drain();
    this.takeAllSteps();
  }

  reset(near: Hint): void {
    this.backlog.drain();
    this.tracker.reset(near);
    this.publisher.publish("full");
  }

  enable(name: string, isOn: boolean): void {
    this.backlog.drain();
    this.rig.switches.set(name, isOn);
  }

  private postpone(family: Family, sensor: Sensor<AnySample>, copy: AnySample): void {
    this.backlog.add(copy.time + (sensor.timeOffset ?? 0), () => this.take(family, sensor, copy));
  }

  private takeAllSteps(): void {
    const { timeline } = this;
    timeline.dropHeld();
    while (this.nextStepTime <= timeline.now && !Number.isNaN(timeline.origin)) {
      this.takeStep(timeline.now);
      this.backlog.finishWork();
    }
  }

  private takeDueSteps(): void {
    const { now } = this.timeline;
    while (this.nextStepTime <= now && !this.backlog.isWorking && this.isDue(this.nextStepTime, now))
      this.takeStep(now);
  }

  private take(family: Family, sensor: Sensor<AnySample>, sample: AnySample): void {
    const { rig, timeline, tracker } = this;
    const stamp = sample.time + (sensor.timeOffset ?? 0);
    if (Number.isNaN(timeline.origin)) this.beginAt(stamp, false);
    const time = stamp - timeline.origin;
    if (!timeline.reaches(time)) return this.hold(family, sensor, copyOf(family.kind, sample), stamp);
    timeline.observe(time);
    // Its stamps still tell the time.
    if (rig.switches.isOff(sensor)) return (sensor.tally.drop("disabled"), this.takeDueSteps());
    sensor.propagator?.noteArrival(time, timeline.now);
    // A sample that comes just before an interval still tells of the motion in it.
    const oldestStep = tracker.oldestOpenStep - (sensor.reckoner ? 1 : 0);
    if (Math.ceil(time / rig.stepSeconds) < oldestStep) sensor.tally.drop("too late");
    else sensor.add(time, sample, oldestStep);
    rig.touch(sensor.reach?.(time, tracker.mixture.leader?.window) ?? time);
    this.takeDueSteps();
  }

  /** For a stamp beyond the buffers' reach, which may be a wild one or the first of a new clock. */
  private hold(family: Family, sensor: Sensor<AnySample>, copy: AnySample, stamp: number): void {
    const isLate = stamp - this.timeline.origin < this.timeline.now;
    const held: Held = {
      stamp,
      retry: () => this.take(family, sensor, copy),
      drop: () => sensor.tally.drop(isLate ? "too late" : "too far ahead"),
    };
    const proof = this.timeline.hold(held);
    if (!proof) return;
    this.takeAllSteps();
    this.beginAt(proof[0].stamp, !isLate);
    for (const sample of proof) {
      if (this.timeline.reaches(sample.stamp - this.timeline.origin)) sample.retry();
      else sample.drop();
      this.backlog.finishWork();
    }
  }

  private beginAt(stamp: number, isSameFlight: boolean): void {
    this.tracker.restart(isSameFlight);
    this.rig.clear();
    this.timeline.begin(stamp);
    this.tracker.starter.warmStart.origin = this.timeline.origin;
    this.pacer.restart();
    this.publisher.publish("full");
  }

  private get nextStepTime(): number {
    return (this.tracker.step + 1) * this.rig.stepSeconds;
  }

  /** With a propagator a step is due as soon as it is covered. Without one the reckoners stand in, for a short while. */
  private isDue(time: number, now: number): boolean {
    const { motion, reckoners } = this.rig;
    const leader = this.tracker.mixture.leader?.window;
    if (motion.propagator?.isAlive(time, now)) return !motion.propagator.isAwaited(time, now, leader);
    if (now - time >= PATIENCE_SECONDS) return true;
    return !motion.propagator && !reckoners.some((reckoner) => reckoner.isAwaited(time, now, leader));
  }

  private takeStep(now: number): void {
    this.rig.motion.propagator?.noteStep();
    const effort = this.pacer.begin(now);
    const start = this.tracker.advance(Math.min(now, this.nextStepTime + HORIZON_SECONDS), effort);
    if (!start) return this.endStep(effort);
    const deadline = this.tracker.step * this.rig.stepSeconds + START_SECONDS;
    const afterwards = (): void => {
      this.endStep(effort);
      this.takeDueSteps();
    };
    if (now >= deadline) finish(start);
    if (this.backlog.begin(start, this.timeline.stamp(deadline), afterwards)) this.endStep(effort);
  }

  private endStep(effort: Effort): void {
    if (effort !== "skip") this.pacer.end();
    this.publisher.publish(effort);
  }
}
