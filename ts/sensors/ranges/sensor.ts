// Two-way ranges: each joins the window or is left out by its distance from the prediction, and teaches its link.
import type { Block } from "../../core/blocks";
import type { Interval } from "../../core/intervals";
import type { Lane } from "../../core/lane";
import type { Window } from "../../core/window";
import { distance } from "../../geometry/vector";
import type { Locator, Opening, Sensor, SensorCondition, SensorContext, Span } from "../../sensing/sensor";
import { LOCKED_OUT_SHARE, type Radio, SILENT_SECONDS, type Site } from "../../sensing/site";
import { Tally } from "../../sensing/tally";
import { TUNING } from "../../sensing/tuning";
import type { Health } from "../../sensing/types";
import type { RangeSettings } from "./kind";
import type { LinkNoise } from "./link-noise";
import { RangeNoise } from "./noise";
import { findOpening } from "./opening";
import { RangeScreen } from "./screen";
import type { RangeBias, RangeSample, RangesKind } from "./types";

const MAX_RANGES_A_SECOND = 2500;
const LEAST_RANGES_A_STEP = 64;
/** Past these, the border has no room for a bias each: the anchors share one, and the antennas have none. */
const MAX_ANCHOR_BIASES = 16;
const MAX_ANTENNA_BIASES = 8;
/** A link is suspect while its recent residuals average this many times its scatter. */
const SUSPECT_ERROR = 2.5;
/** A link that is polled slowly is silent only after this many of its usual periods. */
const SILENT_PERIODS = 10;

export class Ranges implements Sensor<RangeSample>, Locator {
  readonly tally = new Tally();
  readonly locator = this;
  readonly noise: RangeNoise;
  private readonly lane: Lane<"range">;
  private readonly screen: RangeScreen;
  private readonly site: Site;
  private readonly stepSeconds: number;
  /** In the order in which the links were first heard. */
  private healths: Health[] = [];

  constructor(
    settings: RangeSettings,
    private readonly context: SensorContext,
  ) {
    const { problem, site } = context;
    const { anchors, antennas } = (this.site = site);
    this.stepSeconds = problem.stepSeconds;
    this.lane = problem.addLane(
      "range",
      Math.max(LEAST_RANGES_A_STEP, Math.ceil(MAX_RANGES_A_SECOND * this.stepSeconds)),
    );
    this.screen = new RangeScreen(settings, site);
    this.noise = new RangeNoise(settings.sigma, anchors.length * antennas.length, context.settings.learn.noise);
    if (!context.settings.learn.rangeBias) return;
    const bias = (key: string): Block =>
      problem.blocks.add({ key, size: 1, prior: { sigma: TUNING.radioBiasSigma }, process: { kind: "constant" } });
    const shared = anchors.length > MAX_ANCHOR_BIASES ? bias("anchors.bias") : undefined;
    for (const anchor of anchors) anchor.bias = shared ?? bias(`anchors.${anchor.id}.bias`);
    if (antennas.length > 1 && antennas.length <= MAX_ANTENNA_BIASES)
      for (const antenna of antennas) antenna.bias = bias(`antennas.${antenna.id}.bias`);
  }

  fault(sample: RangeSample): string | undefined {
    return this.screen.fault(sample);
  }

  add(time: number, sample: RangeSample): void {
    const { lane, site } = this;
    const [antenna, anchor] = [site.antenna(sample.antenna), site.anchor(sample.anchor)];
    if (!antenna || !anchor) return;
    const link = antenna.index * site.anchors.length + anchor.index;
    if (!this.screen.changesPlausibly(time, link, sample.range)) return this.tally.drop("changed too fast");
    const step = Math.ceil(time / this.stepSeconds);
    const interval = this.context.intervals.at(step);
    if (lane.count(interval) === lane.capacity) return this.tally.drop("too many in one step");
    const record = lane.append(interval);
    lane.setTag(record, link);
    lane.bind(record, "ANCHOR_BIAS", anchor.bias);
    lane.bind(record, "ANTENNA_BIAS", antenna.bias);
    lane.set(record, "FRACTION", time / this.stepSeconds - (step - 1));
    lane.set(record, "METRES", sample.range);
    lane.setVector(record, "ANTENNA", antenna.position);
    lane.setVector(record, "ANCHOR", anchor.position);
  }

  open(interval: Interval): void {
    for (let i = 0, count = this.lane.count(interval); i < count; i++) this.weigh(this.lane.record(interval, i));
  }

  /** A range passes if any hypothesis expects it. */
  admit(interval: Interval, index: number, windows: readonly Window[]): void {
    const { lane, site } = this;
    const [first, end] = [interval.admitted[lane.index], lane.count(interval)];
    for (let i = first; i < end; i++) lane.weigh(lane.record(interval, i), 0);
    let waiting = end - first;
    for (const window of windows) {
      if (waiting === 0) break;
      const { covariance } = window;
      const biasVariance = Math.max(0, ...site.anchors.map(({ bias }) => (bias ? covariance.variance(bias) : 0)));
      const doubt =
        covariance.variance("position") + site.longestArm ** 2 * covariance.variance("attitude") + biasVariance;
      const limit = this.noise.limit ** 2 + TUNING.gate ** 2 * doubt;
      this.eachExcess(window, index, first, end, (record, excess) => {
        if (lane.isUsed(record) || !(excess ** 2 <= limit)) return;
        this.weigh(record);
        waiting--;
      });
    }
    interval.admitted[lane.index] = end;
    this.tally.used += end - first - waiting;
    this.tally.drop("outside the gate", waiting);
  }

  study(leader: Window, { oldest, newest, touched }: Span): void {
    const { lane } = this;
    for (let step = touched; step <= newest; step++) {
      const interval = this.context.intervals.at(step);
      const [first, end] = [interval.studied[lane.index], interval.admitted[lane.index]];
      this.eachExcess(leader, step - oldest + 1, first, end, (record, excess) => this.studyOne(step, record, excess));
      interval.studied[lane.index] = end;
    }
  }

  learn(leader: Window, _: number, seconds: number): void {
    const { last } = leader;
    this.noise.age(seconds, distance(leader.position(last), leader.position(0)) / (last * this.stepSeconds));
    this.setTolerance(1);
  }

  abandon(interval: Interval): void {
    const { lane } = this;
    this.tally.drop("before the start", lane.count(interval) - interval.admitted[lane.index]);
    interval.admitted[lane.index] = interval.studied[lane.index] = lane.count(interval);
  }

  clear(): void {
    this.screen.clear();
    for (const link of this.noise.links) link.forgetTimes();
  }

  assess({ step }: Interval): SensorCondition {
    const { heard, links } = this.noise;
    this.healths = heard.map((link) => this.healthOf(links[link], step * this.stepSeconds));
    return { healths: this.healths };
  }

  report(leader: Window | undefined): RangesKind["status"] {
    const { noise } = this;
    const links = this.healths
      .map((health, order) => ({ health, index: noise.heard[order] }))
      .sort((a, b) => a.index - b.index)
      .map(({ health, index }) => {
        const link = noise.links[index];
        const { antenna, anchor } = this.endsOf(index);
        return {
          antenna: antenna.id,
          anchor: anchor.id,
          health,
          used: link.used,
          rejected: link.rejected,
          residualMean: link.residualSum / Math.max(1, link.used),
          residualRms: Math.sqrt(link.residualSquares / Math.max(1, link.used)),
          scatter: noise.scatter,
          sigma: noise.sigma(link),
        };
      });
    return { ranges: this.tally.report(), rangeBias: this.reportBias(leader), links };
  }

  findOpening(oldest: number, newest: number): Opening | string[] {
    const { lane } = this;
    const readingsIn = (interval: Interval) =>
      Array.from({ length: lane.count(interval) }, (_, i) => {
        const record = lane.record(interval, i);
        return { ...this.endsOf(lane.tag(record)), metres: lane.get(record, "METRES") };
      });
    return findOpening(this.context, readingsIn, oldest, newest);
  }

  misfitShareOf(window: Window): number {
    let [all, misfits] = [0, 0];
    for (let index = 1; index < window.count; index++) {
      this.eachExcess(window, index, 0, this.lane.count(window.interval(index)), (_, excess) => {
        all++;
        if (Math.abs(excess) > this.noise.limit) misfits++;
      });
    }
    return misfits / all;
  }

  setTolerance(factor: number): void {
    this.lane.scaleTolerances(factor, factor * this.noise.shortTolerance);
  }

  private endsOf(link: number): { antenna: Radio; anchor: Radio } {
    const { anchors, antennas } = this.site;
    return { antenna: antennas[Math.floor(link / anchors.length)], anchor: anchors[link % anchors.length] };
  }

  /** The excess is measured minus estimated, m. */
  private eachExcess(
    window: Window,
    index: number,
    first: number,
    end: number,
    visit: (record: number, excess: number) => void,
  ): void {
    const { lane } = this;
    const interval = window.interval(index);
    for (let from = first; from < end; from += lane.batch) {
      const count = Math.min(lane.batch, end - from);
      window.measure(lane, index, lane.record(interval, from), count);
      for (let i = 0; i < count; i++) visit(lane.record(interval, from + i), -lane.residual(i));
    }
  }

  private studyOne(step: number, record: number, excess: number): void {
    const { lane, noise, site } = this;
    const time = step * this.stepSeconds;
    const index = lane.tag(record);
    const link = noise.links[index];
    const { antenna, anchor } = this.endsOf(index);
    const isUsed = lane.isUsed(record);
    const { limit } = noise;
    if (link.used + link.rejected === 0) noise.heard.push(index);
    link.hear(time, Math.max(-limit, Math.min(limit, excess)), isUsed);
    // When many ranges miss, the estimate is at fault and not the links.
    if (isUsed || site.misfitShare < LOCKED_OUT_SHARE / 2) noise.study(link, time, excess);
    site.onResidual?.({
      time: (step - 1 + lane.get(record, "FRACTION")) * this.stepSeconds,
      antenna: antenna.id,
      anchor: anchor.id,
      range: lane.get(record, "METRES"),
      residual: excess,
      used: isUsed,
    });
    site.noteFit(excess, Math.abs(excess) > limit);
    if (!isUsed) return void link.rejected++;
    link.used++;
    link.residualSum += excess;
    link.residualSquares += excess ** 2;
    site.noteUse(anchor, time);
    site.noteUse(antenna, time);
  }

  private weigh(record: number): void {
    const weight = 1 / this.noise.sigma(this.noise.links[this.lane.tag(record)]);
    this.lane.weigh(record, weight, weight * this.noise.tolerance);
  }

  private healthOf(link: LinkNoise, time: number): Health {
    if (time - link.heardAt > Math.max(SILENT_SECONDS, SILENT_PERIODS * link.period)) return "silent";
    if (link.rejectedShare > 0.5) return "excluded";
    return link.recentError ** 2 > (SUSPECT_ERROR * this.noise.scatter) ** 2 ? "suspect" : "ok";
  }

  /** Only sums of an anchor's and an antenna's bias are measured, so each group is reported about its own mean. */
  private reportBias(leader: Window | undefined): RangeBias {
    const split = (radios: Radio[]): [number, Record<string, number>] => {
      const values = radios.map(({ bias }) => leader?.value(bias) ?? 0);
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      return [mean, Object.fromEntries(radios.map(({ id }, i) => [id, values[i] - mean]))];
    };
    const [[anchorMean, anchors], [antennaMean, antennas]] = [split(this.site.anchors), split(this.site.antennas)];
    return { common: anchorMean + antennaMean, anchors, antennas };
  }
}
