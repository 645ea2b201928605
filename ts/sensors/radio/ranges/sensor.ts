// Two-way ranges. None is gated: the long tail of its link's noise decides what each is worth.
import { TUNING } from "../../../config/tuning";
import { interpolate } from "../../../geometry/pose";
import { hypot } from "../../../geometry/vector";
import type { Block } from "../../../graph/blocks";
import type { Interval } from "../../../graph/intervals";
import type { Window } from "../../../graph/window";
import type { Noise } from "../../../noise/noise";
import { Instants } from "../../common/instants";
import type { Observable, Sensor, SensorCondition, SensorContext, Span } from "../../contract/sensor";
import { Tally } from "../../contract/tally";
import { CurvatureGate, TOO_VAGUE } from "../curvature";
import { Paths } from "../paths";
import { HEARD_SECONDS, Radios } from "../radios";
import type { Reading, ReadingSource } from "../seeds";
import { isInGate } from "../site";
import { RangeCalibration } from "./calibration";
import { Detours } from "./detours";
import type { RangeSettings } from "./kind";
import { RangeLinks } from "./links";
import { RangeScreen } from "./screen";
import type { RangeSample, RangesKind } from "./types";

/** What `sigma` is if left out, m. */
export const UWB_SIGMA = 0.1;
/** The paths count as all blocked from this share on. */
const BLOCKED_SHARE = 0.75;
const MAX_RANGES_A_SECOND = 2500;

export class Ranges implements Sensor<RangeSample>, ReadingSource {
  readonly tally = new Tally();
  readonly reference: Radios;
  readonly observes: Observable[];
  readonly noun = "ranges";
  readonly leastAnchors = 3;
  private readonly instants: Instants<"range">;
  private readonly screen: RangeScreen;
  private readonly curvature: CurvatureGate;
  private readonly paths: Paths;
  private readonly detours: Detours;
  private readonly links: RangeLinks;
  /** The white noise that links have in common, and that of each place in the pool of links. */
  private readonly usualNoise: Noise;
  private readonly noises: Noise[];
  /** What comes round an obstacle scatters more. */
  private readonly blockedNoise: Noise;
  private readonly calibration: RangeCalibration;
  /** For each antenna, a record with what all its ranges share. */
  private readonly templates: number[];
  /** The records whose range is the same as their link's last. */
  private readonly repeats = new Set<number>();

  constructor(
    private readonly settings: RangeSettings,
    private readonly context: SensorContext,
  ) {
    const { learner } = context;
    const { site } = (this.reference = context.shared(Radios).with(this));
    const { noiseSpan, linkSpan } = TUNING;
    this.observes = site.observes;
    this.instants = new Instants(context, "range", MAX_RANGES_A_SECOND, this.tally);
    this.screen = new RangeScreen(settings, site);
    this.curvature = new CurvatureGate(site, context);
    // A radio that is said to be coarser than UWB has slow errors to match.
    this.paths = new Paths("ranges", context, TUNING.slowErrorSigma * Math.max(1, settings.sigma / UWB_SIGMA));
    this.detours = new Detours(this.paths);
    this.links = new RangeLinks(this.paths);
    this.calibration = new RangeCalibration(context, site, this.paths);
    this.templates = site.antennas.map((antenna) => this.calibration.templateOf(this.instants.lane, antenna));
    const [sigma, tails] = [
      learner.scale({
        key: "ranges.scatter",
        usual: settings.sigma,
        least: 1 / noiseSpan,
        most: noiseSpan,
        isQuietAtRest: true,
      }),
      learner.tail(),
    ];
    const shape = { rows: 1, rarity: TUNING.shortRarity } as const;
    this.paths.follow(undefined, settings.sigma);
    this.usualNoise = learner.noise({ ...shape, sigma, tails, exponent: () => this.paths.exponent() });
    this.blockedNoise = learner.noise({ rows: 1, sigma: linkSpan * settings.sigma, tails: learner.tail() });
    const own = Array.from({ length: this.paths.capacity }, () => ({
      sigma: learner.scale({ usual: sigma, least: 1 / linkSpan, most: linkSpan }),
      tails: learner.tail(tails),
    }));
    this.noises = own.map((figures) => learner.noise({ ...shape, ...figures, exponent: () => this.paths.exponent() }));
    learner.carry(() => [["ranges.tails", tails]]);
    learner.carry(() => this.paths.linkKeys.map((key, place) => [`${key}.scatter`, own[place].sigma]));
    learner.carry(() => this.paths.linkKeys.map((key, place) => [`${key}.tails`, own[place].tails]));
  }

  fault(sample: RangeSample): string | undefined {
    return this.screen.fault(sample);
  }

  add(time: number, sample: RangeSample): void {
    const { site } = this.reference;
    const { lane } = this.instants;
    const antenna = site.antenna(sample.antenna);
    const anchor = site.anchor(sample.anchor);
    if (!antenna || !anchor || this.reference.moving.defers(this, time, sample, anchor)) return;
    const link = this.paths.linkOf(antenna, anchor);
    const fault = this.screen.faultOnLink(time, link, sample.range);
    if (fault) return this.tally.drop(fault);
    const record = this.instants.append(time, this.templates[antenna.index]);
    if (record === undefined) return;
    if (this.screen.isRepeating(link)) this.repeats.add(record);
    else if (this.repeats.size > 0) this.repeats.delete(record);
    this.curvature.hear(record, time, anchor);
    lane.setTag(record, link);
    lane.set(record, "METRES", sample.range);
    if (anchor.track) lane.setVector(record, "ANCHOR", anchor.track.positionAt(time));
  }

  cut(interval: Interval, _: number, leader: Window | undefined): boolean {
    const { paths } = this;
    const { lane } = this.instants;
    const records = this.instants.take(interval, "bound");
    const bend = this.curvature.bendIn(interval, leader);
    if (records.length === 0) return false;
    const isCurved = bend > this.sigmaOf(leader, undefined);
    const isMoving = leader && !leader.isStill(leader.last);
    for (const record of records) {
      const link = lane.tag(record);
      const anchor = paths.anchorOf(link);
      if (!anchor.isPlaced) continue;
      if (isCurved) {
        this.curvature.leaveOut(record);
        continue;
      }
      const error = paths.useError(link, interval.step);
      lane.bind(record, "ANCHOR_BIAS", paths.useBias(anchor, interval.step));
      lane.bind(record, "ANCHOR_FAULT", paths.useFault(anchor, interval.step));
      const shift = paths.useShift(anchor, interval.step);
      lane.bind(record, "ANCHOR_SHIFT", shift);
      if (!anchor.track) lane.setVector(record, "ANCHOR", shift ? anchor.position : anchor.refined);
      lane.bind(record, "LINK_ERROR", error);
      // A run is known to be held only some readings in, and in motion those are stale already.
      if (isMoving && this.repeats.has(record)) lane.leaveOut(record);
      else lane.use(record, this.noiseOf(error));
    }
    return !isCurved;
  }

  /** No range is gated, but each is put down to a clear path or to a blocked one. */
  admit(interval: Interval, index: number, windows: readonly Window[]): void {
    const { instants, paths, detours } = this;
    const { lane } = instants;
    const leader = windows[0];
    const records = instants.take(interval, "admitted");
    if (records.length === 0 || this.context.learner.isNew(leader)) return;
    const sigma = Math.min(this.sigmaOf(leader, undefined), 2 * this.settings.sigma);
    const residuals = instants.residuals(leader, index, records);
    const anchors = records.map((record) => paths.anchorOf(lane.tag(record)));
    // The faults as they were measured with, since a path that changes its state changes its own.
    const innovations = anchors.map(
      (anchor, i) =>
        (lane.isBound(records[i], "ANCHOR_FAULT") ? leader.value(paths.modeOf(anchor).block, index) : 0) - residuals[i],
    );
    records.forEach((record, i) => {
      if (!lane.isUsed(record)) return;
      const mode = paths.modeOf(anchors[i]);
      const wasActive = mode.isActive;
      if (detours.isClear(anchors[i], instants.timeOf(interval, record), innovations[i], sigma, windows, index))
        lane.unbind(record, "ANCHOR_FAULT");
      else if (detours.isBlocked(anchors[i])) lane.use(record, this.blockedNoise);
      if (wasActive === mode.isActive) return;
      // A state lasts a whole interval, so the ranges of the other that came earlier in it are read without it.
      for (let j = 0; j < i; j++) {
        if (anchors[j] !== anchors[i]) continue;
        if (wasActive) lane.leaveOut(records[j]);
        else if (innovations[j] < innovations[i] / 2) lane.unbind(records[j], "ANCHOR_FAULT");
      }
    });
    this.reference.site.isSetAside =
      detours.blockedShareSince(interval.step * this.context.problem.stepSeconds - HEARD_SECONDS) >= BLOCKED_SHARE;
  }

  welcome(block: Block, window: Window): void {
    if (this.paths.welcome(block, window)) this.noises[block.place].forget(window);
  }

  postFit(leader: Window, span: Span): void {
    const { instants, paths, tally } = this;
    const { site } = this.reference;
    const usual = this.sigmaOf(leader, undefined);
    // A noise that has been learned from a wrong estimate must not excuse it.
    const sigma = Math.min(usual, 2 * this.settings.sigma);
    paths.follow(leader, this.usualNoise.sigmaIn(leader));
    instants.postFit(leader, span, (record, residual, interval, index) => {
      const link = instants.lane.tag(record);
      const antenna = paths.antennaOf(link);
      const anchor = paths.anchorOf(link);
      const error = paths.errorOf(link);
      const time = instants.timeOf(interval, record);
      if (this.curvature.wasLeftOut(record)) {
        this.links.keepAlive(link, time);
        return tally.drop(TOO_VAGUE);
      }
      // Users see the slow error and the fault as part of the residual.
      const unexplained = leader.value(error, index) - residual;
      const excess =
        unexplained +
        (instants.lane.isBound(record, "ANCHOR_FAULT") ? leader.value(paths.modeOf(anchor).block, index) : 0);
      this.showSearch(leader, index, record, excess, sigma);
      if (!anchor.isPlaced) return tally.drop("anchor not placed yet");
      const used = site.noteFit(unexplained, sigma, time, antenna, anchor) && isInGate(excess, sigma);
      paths.persistence.add(link, time, unexplained, usual, leader.isStill(index));
      site.noteStrain(residual / this.noiseOf(error).sigmaIn(leader));
      if (used) tally.used++;
      else tally.drop("outside the gate");
      this.links.hear(link, time, excess, used, usual);
      const range = instants.lane.get(record, "METRES");
      this.context.listeners.range?.({ time, antenna: antenna.id, anchor: anchor.id, range, residual: excess, used });
    });
  }

  visitLastingErrors(window: Window, visit: (block: Block, variance: number) => void): void {
    this.paths.visitLastingErrors(window, visit);
  }

  abandon(interval: Interval): void {
    this.instants.abandon(interval);
  }

  clear(): void {
    this.screen.clear();
    this.detours.forgetTimes();
    this.links.forgetTimes();
    this.paths.forgetTimes();
  }

  assess({ step }: Interval, leader: Window | undefined): SensorCondition {
    return { healths: this.links.assess(step * this.context.problem.stepSeconds, this.sigmaOf(leader, undefined)) };
  }

  report(leader: Window | undefined): RangesKind["status"] {
    const links = this.links.report((link) => {
      const error = this.paths.errorOf(link);
      return { scatter: this.noiseOf(error).sigmaIn(leader), sigma: this.sigmaOf(leader, error) };
    });
    return {
      ranges: this.tally.report(),
      rangeBias: this.calibration.report(leader, (anchor) => this.paths.biasOf(anchor)),
      links,
    };
  }

  readingsIn(interval: Interval): Reading[] {
    const { instants, paths } = this;
    const { lane } = instants;
    return instants.all(interval).map((record) => ({
      antenna: paths.antennaOf(lane.tag(record)),
      anchor: paths.anchorOf(lane.tag(record)),
      metres: lane.get(record, "METRES"),
      time: instants.timeOf(interval, record),
    }));
  }

  /** Gives the search for a record's anchor the range, and where the antenna then was. */
  private showSearch(leader: Window, index: number, record: number, excess: number, usualSigma: number): void {
    const { layout } = this.reference;
    const { lane } = this.instants;
    const link = lane.tag(record);
    const search = layout.searches[this.paths.anchorOf(link).index];
    const body = leader.position(index);
    if (!search.wants(body) || !layout.isPathSure || this.repeats.has(record)) return;
    if (search.passes(body, excess, usualSigma)) return;
    const pose = interpolate(leader.state(index - 1), leader.state(index), lane.get(record, "FRACTION"));
    const range = this.calibration.correct(leader, this.paths.antennaOf(link), pose, lane.get(record, "METRES"));
    search.add(body, range, excess, usualSigma);
  }

  private noiseOf(error: Block | undefined): Noise {
    return error ? this.noises[error.place] : this.usualNoise;
  }

  /** Of a link's white and slow errors together, or of a usual one's, m. */
  private sigmaOf(leader: Window | undefined, error: Block | undefined): number {
    return hypot(this.noiseOf(error).sigmaIn(leader), this.paths.sigmaIn(leader, error));
  }
}
