// Time differences of arrival. Each has the errors of two paths, so the tails of its noise are long on both sides.
import { TUNING } from "../../../config/tuning";
import { distance, type Vector3 } from "../../../geometry/vector";
import type { Block } from "../../../graph/blocks";
import type { Interval } from "../../../graph/intervals";
import type { Window } from "../../../graph/window";
import type { Noise } from "../../../noise/noise";
import { HeldValues } from "../../common/held";
import { Instants } from "../../common/instants";
import { StreamMonitor } from "../../common/monitor";
import type { Observable, Sensor, SensorCondition, SensorContext, Span } from "../../contract/sensor";
import { isWithin, Tally } from "../../contract/tally";
import type { Health } from "../../contract/types";
import { placeAt } from "../moving/anchors";
import { CurvatureGate, TOO_VAGUE } from "../curvature";
import { Paths } from "../paths";
import { Radios } from "../radios";
import type { Reading, ReadingSource } from "../seeds";
import { type Anchor, isInGate, type Radio } from "../site";
import { pullsOf } from "./consider";
import { TdoaLinks } from "./links";
import type { TdoaSample, TdoaStatus } from "./types";

const MAX_DIFFERENCES_A_SECOND = 2500;
/** No true difference exceeds the anchors' own distance. With its errors it may by this much, m. */
const EXCESS_METRES = 2;

const isTooLong = (difference: number, a: Anchor, b: Anchor, time: number): boolean =>
  Math.abs(difference) >
  distance(placeAt(a, time), placeAt(b, time)) + EXCESS_METRES + 3 * Math.hypot(a.sigma, b.sigma);

export class Tdoa implements Sensor<TdoaSample>, ReadingSource {
  readonly tally = new Tally();
  readonly reference: Radios;
  readonly observes: Observable[];
  readonly noun = "time differences";
  private readonly instants: Instants<"tdoa">;
  private readonly curvature: CurvatureGate;
  private readonly paths: Paths;
  private readonly links: TdoaLinks;
  private readonly noise: Noise;
  private readonly monitor = new StreamMonitor();
  private readonly held = new Map<number, HeldValues>();
  /** Differences lack one distance, so they need one anchor more than ranges do. On the ground the height is known. */
  readonly leastAnchors: number;
  private health: Health = "waiting";

  constructor(
    sigma: number,
    private readonly context: SensorContext,
  ) {
    const { learner } = context;
    const { site } = (this.reference = context.shared(Radios).with(this));
    const scatter = learner.scale({
      key: "tdoa.scatter",
      usual: sigma,
      least: 1 / TUNING.noiseSpan,
      most: TUNING.noiseSpan,
    });
    this.leastAnchors = context.settings.planar ? 3 : 4;
    this.observes = this.reference.site.observes;
    this.instants = new Instants(context, "tdoa", MAX_DIFFERENCES_A_SECOND, this.tally);
    this.curvature = new CurvatureGate(this.reference.site, context);
    this.paths = new Paths("tdoa", context, 2 * sigma, TUNING.slowErrorGrowth);
    this.links = new TdoaLinks(this.paths, site, sigma, context.listeners);
    this.noise = learner.noise({
      rows: 1,
      sigma: scatter,
      tails: learner.tail(),
      exponent: () => this.paths.exponent(),
    });
    this.paths.follow(undefined, sigma);
  }

  fault({ antenna, anchorA, anchorB, difference }: TdoaSample): string | undefined {
    const { site } = this.reference;
    const [a, b] = [site.anchor(anchorA), site.anchor(anchorB)];
    const fault = site.faultOf(antenna, anchorA, anchorB);
    if (fault || !a || !b) return fault;
    if (a === b || !isWithin(difference, Number.MAX_VALUE)) return "invalid";
    if ([a, b].some(({ isPlaced, track }) => !isPlaced && !track)) return "anchor not placed yet";
    return !a.track && !b.track && isTooLong(difference, a, b, 0) ? "too long" : undefined;
  }

  add(time: number, sample: TdoaSample): void {
    const { site } = this.reference;
    const { lane } = this.instants;
    const [antenna, a, b] = [site.antenna(sample.antenna), site.anchor(sample.anchorA), site.anchor(sample.anchorB)];
    if (!antenna || !a || !b) return;
    if (a.track || b.track) {
      if ([a, b].some((anchor) => this.reference.moving.defers(this, time, sample, anchor))) return;
      if (isTooLong(sample.difference, a, b, time)) return this.tally.drop("too long");
    }
    const pair = this.paths.linkOf(antenna, b) * site.anchors.length + a.index;
    const held = this.held.get(pair) ?? new HeldValues(1);
    this.held.set(pair, held);
    if (held.isHeldAt(sample.difference)) return this.tally.drop("frozen");
    const record = this.instants.append(time);
    if (record === undefined) return;
    for (const anchor of [a, b]) this.curvature.hear(record, time, anchor);
    lane.setTag(record, pair);
    lane.set(record, "METRES", sample.difference);
    lane.setVector(record, "ANTENNA", antenna.position);
    lane.setVector(record, "ANCHOR_A", placeAt(a, time));
    lane.setVector(record, "ANCHOR_B", placeAt(b, time));
  }

  cut(interval: Interval, _: number, leader: Window | undefined): boolean {
    const { paths } = this;
    const { lane } = this.instants;
    const records = this.instants.take(interval, "bound");
    const isCurved = this.curvature.bendIn(interval, leader) > this.sigmaIn(leader);
    for (const record of records) {
      const { antenna, anchor, less } = this.readingOf(record);
      if (isCurved) {
        this.curvature.leaveOut(record);
        continue;
      }
      lane.bind(record, "BIAS_A", paths.useBias(less, interval.step));
      lane.bind(record, "BIAS_B", paths.useBias(anchor, interval.step));
      lane.bind(record, "ERROR_A", paths.useError(paths.linkOf(antenna, less), interval.step));
      lane.bind(record, "ERROR_B", paths.useError(paths.linkOf(antenna, anchor), interval.step));
      lane.bind(record, "FAULT_A", paths.useFault(less, interval.step));
      lane.bind(record, "FAULT_B", paths.useFault(anchor, interval.step));
      lane.use(record, this.noise);
    }
    return records.length > 0 && !isCurved;
  }

  welcome(block: Block, window: Window): void {
    this.paths.welcome(block, window);
  }

  postFit(leader: Window, span: Span): void {
    const { instants, paths, tally } = this;
    const { site } = this.reference;
    const scatter = this.noise.sigmaIn(leader);
    const sigma = this.sigmaIn(leader);
    paths.follow(leader, scatter);
    instants.postFit(leader, span, (record, residual, interval, index) => {
      const { antenna, anchor, less } = this.readingOf(record);
      const time = instants.timeOf(interval, record);
      if (this.curvature.wasLeftOut(record)) {
        this.monitor.keepAlive(time);
        for (const end of [anchor, less]) this.links.keepAlive(paths.linkOf(antenna, end), time);
        return tally.drop(TOO_VAGUE);
      }
      const errorTo = (end: Radio): number => leader.value(paths.errorOf(paths.linkOf(antenna, end)), index);
      const faultOf = (end: Anchor): number => leader.value(paths.modeOf(end).block, index);
      const unexplained = errorTo(anchor) - errorTo(less) - residual;
      const excess = unexplained + faultOf(anchor) - faultOf(less);
      const isUsed = site.noteFit(unexplained, sigma, time, antenna, anchor, less) && isInGate(excess, sigma);
      // A difference has the errors of two paths.
      const link = paths.linkOf(antenna, anchor);
      paths.persistence.add(link, time, unexplained / Math.SQRT2, sigma / Math.SQRT2, leader.isStill(index));
      site.noteStrain(residual / scatter);
      if (isUsed) tally.used++;
      else tally.drop("outside the gate");
      this.monitor.hear(time, excess, isUsed);
      this.links.hear(paths.linkOf(antenna, less), link, time, excess, isUsed, sigma);
    });
  }

  visitLastingErrors(window: Window, visit: (block: Block, variance: number) => void): void {
    this.paths.visitLastingErrors(window, visit);
  }

  unmodelledErrors(position: Vector3): Vector3[] {
    const [{ site }, { settings }] = [this.reference, this.context];
    if (this.monitor.used === 0 || site.anchors.every(({ sigma }) => sigma === 0)) return [];
    const heard = site.anchors.filter(({ usedAt }) => site.usedAt - usedAt < TUNING.noiseMemory);
    return pullsOf(heard, position, Boolean(settings.planar));
  }

  abandon(interval: Interval): void {
    this.instants.abandon(interval);
  }

  clear(): void {
    this.monitor.forgetTimes();
    this.links.forgetTimes();
    this.paths.forgetTimes();
  }

  assess({ step }: Interval, leader: Window | undefined): SensorCondition {
    const { monitor, leastAnchors } = this;
    const [{ site }, { problem }] = [this.reference, this.context];
    const time = step * problem.stepSeconds;
    const isAlone = site.readings > 0 && site.readings === monitor.used + monitor.rejected;
    const lacksAnchors = isAlone && site.anchorsHeardAt(time) < leastAnchors;
    this.health = monitor.healthAt(time);
    const isNeeded = this.health === "silent" || lacksAnchors;
    const healths = [this.health, ...this.links.assess(time, this.sigmaIn(leader))];
    return { healths, need: isNeeded ? `${this.noun} to at least ${leastAnchors} anchors` : undefined };
  }

  report(leader: Window | undefined): TdoaStatus {
    const heard = this.reference.site.anchors.filter((anchor) => this.paths.biasOf(anchor));
    const bias = Object.fromEntries(heard.map((anchor) => [anchor.id, leader?.value(this.paths.biasOf(anchor)) ?? 0]));
    const { health, monitor } = this;
    const sigma = this.noise.sigmaIn(leader);
    const links = this.links.report({ scatter: sigma, sigma: this.sigmaIn(leader) });
    return { ...this.tally.report(), health, residualRms: monitor.residualRms, sigma, bias, links };
  }

  readingsIn(interval: Interval): Reading[] {
    const { instants } = this;
    return instants
      .all(interval)
      .map((record) => ({ ...this.readingOf(record), time: instants.timeOf(interval, record) }));
  }

  private sigmaIn(leader: Window | undefined): number {
    return Math.hypot(this.noise.sigmaIn(leader), Math.SQRT2 * this.paths.sigmaIn(leader));
  }

  private readingOf(record: number): Required<Omit<Reading, "time">> {
    const { lane } = this.instants;
    const { anchors } = this.reference.site;
    const pair = lane.tag(record);
    const link = Math.floor(pair / anchors.length);
    const [antenna, anchor] = [this.paths.antennaOf(link), this.paths.anchorOf(link)];
    return { antenna, anchor, less: anchors[pair % anchors.length], metres: lane.get(record, "METRES") };
  }
}
