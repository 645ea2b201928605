// Listens to an estimator, and keeps how it and each sensor fared. A diagnosis and a page read the same one.
import { sensorsIn } from "../../estimator/settings";
import type { Estimate, EstimatorConfig, EstimatorEvents, Phase, Reset, Status } from "../../estimator/types";
import { distance, norm, type Vector3 } from "../../geometry/vector";
import type { Health } from "../../sensors/contract/types";
import type { OdometrySample, WheelSample } from "../../sensors/odometry/types";
import { isFromWheels } from "../../sensors/odometry/wheels";
import type { PathResidual, RangeResidual } from "../../sensors/radio/types";
import { statusOf } from "../../sensors/tools/contract";
import type { Period } from "../../sensors/tools/finding";
import { type Link, linkKey, type RadioKey, RADIOS } from "./radios";
import { periodsIn, type Span, Timeline } from "./spans";

/** Where the clock goes back, or on by more than the second figure, the time line has a gap of the first, s. */
const SEAM_SECONDS = 2;
const LONGEST_PAUSE_SECONDS = 600;
/** A link's ranges and the body's visits are kept this far apart, s. That doubles whenever there are too many. */
const FIRST_SPACING_SECONDS = 0.15;
const MOST_KEPT = 60_000;
/** An odometry leaps if a step is this much longer than its recent speed allows: m, and a factor on the speed. */
export const [LEAP_METRES, LEAP_FACTOR] = [0.5, 2];
const MOST_LEAPS = 2000;
/** Odd poses last no longer than this, s. */
const RETURN_SECONDS = 0.5;

/** `at` counts seconds from the first estimate, and never goes back as a stamp may. */
export type Timed<Item> = Item & { at: number };

export type Visit = Timed<{ position: Vector3; speed: number }>;
/** It ends `at`, and took `seconds`. One that `isReturn` undoes the last, so the poses between were only odd ones. */
export type Leap = Timed<{ source: string; metres: number; seconds: number; isReturn: boolean }>;
type Place = { time: number; position: Vector3 };

/** A source that the estimator took to be at fault, and when. */
export type SetAside = Status["faults"][number] & { times: Period[] };

/** All that is asked of the estimator, which may be far away. */
export interface Speaker {
  on<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): void;
  readonly status: Status;
}

const stale = (items: { at: number }[], start: number): number => items.findLastIndex(({ at }) => at < start) + 1;

export class History {
  readonly resets: Timed<Pick<Reset, "reason">>[] = [];
  readonly leaps: Leap[] = [];
  /** By radio and link, thinned. */
  readonly residuals = {
    ranges: new Map<string, Timed<RangeResidual>[]>(),
    tdoa: new Map<string, Timed<PathResidual>[]>(),
  };
  visits: Visit[] = [];
  /** From the first estimate that is kept to the last. */
  readonly flown: Period = { from: 0, to: NaN };
  firstStamp = NaN;
  /** The stamp at which `at` is zero, since the clock last jumped. */
  protected origin = NaN;
  private readonly phaseLine = new Timeline<{ state: Phase; waitingFor: string[] }>();
  /** By a sensor's key, or a link's. */
  private readonly healthLines = new Map<string, Timeline<{ state: Health }>>();
  /** By source. */
  private readonly faultLines = new Map<string, { cause: string; line: Timeline<{ state: "aside" | "used" }> }>();
  private readonly lastPoses = new Map<string, Place & { speed: number }>();
  /** The pose before each odometry's last leap. */
  private readonly leftPoses = new Map<string, Place>();
  /** These come before the estimate that tells their time. */
  private readonly pending: ((at: number) => void)[] = [];
  private readonly heard: Record<RadioKey, Timed<PathResidual & { range?: number }>[]> = { ranges: [], tdoa: [] };
  /** By radio, antenna and anchor. To join and hash a key anew is most of what a range would cost. */
  private readonly keys: Record<RadioKey, Map<string, Map<string, string>>> = { ranges: new Map(), tdoa: new Map() };
  private lastStamp = NaN;
  private spacing = FIRST_SPACING_SECONDS;
  private kept = 0;

  constructor(public config: EstimatorConfig) {}

  get phases(): (Span<Phase> & { waitingFor: string[] })[] {
    return this.phaseLine.spans(this.flown);
  }

  get faults(): SetAside[] {
    return [...this.faultLines].flatMap(([source, { cause, line }]) => {
      const times = periodsIn(line.spans(this.flown), "aside");
      return times.length > 0 ? { source, cause, times } : [];
    });
  }

  healthOf(key: string): Span<Health>[] {
    return this.healthLines.get(key)?.spans(this.flown) ?? [];
  }

  attach(estimator: Speaker): void {
    const hear =
      (radio: RadioKey) =>
      ({ time, antenna, anchor, range, residual, used }: PathResidual & { range?: number }) =>
        // The fit of the anchors' places needs the range itself.
        this.heard[radio].push({ time, antenna, anchor, range, residual, used, at: NaN });
    estimator.on("range", hear("ranges"));
    estimator.on("tdoa", hear("tdoa"));
    estimator.on("reset", ({ reason }) => this.pending.push((at) => this.resets.push({ at, reason })));
    estimator.on("status", (status) => {
      if (status.phase !== "waiting") this.pending.push((at) => this.addStatus(at, status));
      else if (this.flown.to >= 0) this.addStatus(this.flown.to, status);
    });
    estimator.on("estimate", (estimate) => this.addEstimate(estimate, estimator));
  }

  addOdometry(sample: OdometrySample | WheelSample): void {
    const settings = this.config.odometry?.[sample.source];
    if (!settings || isFromWheels(sample)) return;
    const { source, position: p } = sample;
    const time = sample.time + (settings.timeOffset ?? 0);
    if (!Number.isFinite(time + p[0] + p[1] + p[2])) return;
    const now = { time, position: [p[0], p[1], p[2]] as Vector3, speed: 0 };
    const last = this.lastPoses.get(source);
    // One that has frozen repeats its pose, and then catches up.
    if (last && distance(now.position, last.position) === 0) return;
    this.lastPoses.set(source, now);
    if (!last || !(time > last.time)) return;
    const [metres, seconds] = [distance(now.position, last.position) / (settings.scale ?? 1), time - last.time];
    const isLeap = metres > LEAP_METRES + LEAP_FACTOR * last.speed * seconds;
    now.speed = isLeap ? last.speed : last.speed + 0.3 * (metres / seconds - last.speed);
    if (!isLeap || this.leaps.length >= MOST_LEAPS) return;
    const left = this.leftPoses.get(source);
    const isReturn =
      left !== undefined &&
      last.time - left.time < RETURN_SECONDS &&
      distance(now.position, left.position) < distance(now.position, last.position) / 2;
    if (isReturn) this.leftPoses.delete(source);
    else this.leftPoses.set(source, last);
    const leap = { at: time - this.origin, source, metres, seconds, isReturn };
    this.leaps.push(leap);
    if (Number.isNaN(leap.at)) this.pending.push(() => (leap.at = time - this.origin));
  }

  /** For a flight with no end. */
  forgetBefore(start: number): void {
    this.flown.from = Math.max(this.flown.from, start);
    for (const items of [this.resets, this.leaps]) items.splice(0, stale(items, start));
    for (const items of [this.visits, ...this.radios.flatMap((links) => [...links.values()])])
      this.kept -= items.splice(0, stale(items, start)).length;
    for (const line of [this.phaseLine, ...this.healthLines.values()]) line.forgetBefore(start);
    for (const { line } of this.faultLines.values()) line.forgetBefore(start);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- A subclass reads the estimator.
  protected addEstimate({ time, position, velocity }: Estimate, _estimator: Speaker): void {
    if (Number.isNaN(this.firstStamp)) this.firstStamp = this.origin = time;
    else if (!(time > this.lastStamp && time < this.lastStamp + LONGEST_PAUSE_SECONDS))
      this.origin = time - this.flown.to - SEAM_SECONDS;
    this.lastStamp = time;
    const at = (this.flown.to = time - this.origin);
    this.keep(this.visits, { at, position, speed: norm(velocity) });
    if (this.pending.length > 0) for (const add of this.pending.splice(0)) add(at);
    this.addHeard("ranges");
    this.addHeard("tdoa");
    if (this.kept > MOST_KEPT) this.thin();
  }

  protected addResidual(radio: RadioKey, path: Timed<PathResidual>): void {
    const links: Map<string, Timed<PathResidual>[]> = this.residuals[radio];
    const key = this.keyOf(radio, path);
    let link = links.get(key);
    if (!link) links.set(key, (link = []));
    if (path.at >= 0 && Number.isFinite(path.residual)) this.keep(link, path);
  }

  private addHeard(radio: RadioKey): void {
    const paths = this.heard[radio];
    for (let index = 0; index < paths.length; index++) {
      paths[index].at = paths[index].time - this.origin;
      this.addResidual(radio, paths[index]);
    }
    paths.length = 0;
  }

  private keyOf(radio: RadioKey, { antenna, anchor }: Omit<Link, "radio">): string {
    let byAnchor = this.keys[radio].get(antenna);
    if (!byAnchor) this.keys[radio].set(antenna, (byAnchor = new Map()));
    let key = byAnchor.get(anchor);
    if (key === undefined) byAnchor.set(anchor, (key = linkKey({ radio, antenna, anchor })));
    return key;
  }

  private get radios(): Map<string, Timed<PathResidual>[]>[] {
    return Object.values(this.residuals);
  }

  private addStatus(at: number, status: Status): void {
    const { phase, waitingFor } = status;
    this.phaseLine.note(at, { state: phase, waitingFor }, [phase, ...waitingFor].join());
    const note = (key: string, state?: Health): void => {
      let line = this.healthLines.get(key);
      if (!line) this.healthLines.set(key, (line = new Timeline()));
      if (state) line.note(at, { state });
    };
    for (const sensor of sensorsIn(this.config)) note(sensor.key, statusOf(status, sensor)?.health);
    for (const [name, { health }] of Object.entries(status.sensors ?? {})) note(name, health);
    for (const { key, links } of Object.values(RADIOS))
      for (const link of links(status)) note(this.keyOf(key, link), link.health);
    for (const { source, cause } of status.faults)
      if (!this.faultLines.has(source)) this.faultLines.set(source, { cause, line: new Timeline() });
    for (const [key, { line }] of this.faultLines)
      line.note(at, { state: status.faults.some(({ source }) => source === key) ? "aside" : "used" });
  }

  private keep<Item extends { at: number }>(items: Item[], item: Item): void {
    if (item.at < (items.at(-1)?.at ?? -Infinity) + this.spacing) return;
    items.push(item);
    this.kept++;
  }

  private thin(): void {
    const halved = <Item>(items: Item[]): Item[] => items.filter((_, index) => index % 2 === 0);
    this.visits = halved(this.visits);
    for (const links of this.radios) for (const [key, link] of links) links.set(key, halved(link));
    this.kept /= 2;
    this.spacing *= 2;
  }
}
