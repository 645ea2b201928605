// Learns each link's noise as white scatter plus an error that changes slowly. Ranges that share one slow error are
// together worth little more than one, however many there are.
import { addScaled, dot, solveNormal, subtract, unit, type Vector3 } from "../../geometry/vector";
import type { Rig } from "../rig";
import { TUNING } from "../tuning";

/** No radio's scatter is believed to be below this, m. */
const LEAST_SCATTER = 0.005;
/** The median of the absolute difference of two unit normal values. */
const MEDIAN_CHANGE = 0.954;

export class LinkNoise {
  used = 0;
  rejected = 0;
  residualSum = 0;
  residualSquares = 0;
  heardAt = -Infinity;
  /** The share of its recent ranges that failed the gate. */
  rejectedShare = 0;
  /** The recent mean of its residuals, m. */
  slowError = 0;
  /** The recent mean square of the change from one residual to the next, halved: m². */
  jitter: number;
  /** The power of the slow error that no shift of the position explains, m²: now, and on average. */
  slowPower = 0;
  slowVariance = 0;
  /** Ranges in the time that a slow error lasts. */
  crowd = 0;
  /** The usual time between its ranges, s. */
  period = 0;
  private studiedAt = -Infinity;
  private lastExcess = NaN;
  lastChange = 0;

  constructor(sigma: number) {
    this.jitter = sigma ** 2;
  }

  /** Returns the change since the last residual. */
  study(time: number, excess: number, limit: number): number {
    const elapsed = Math.max(0, time - this.studiedAt);
    this.studiedAt = time;
    if (elapsed > 0) this.crowd *= Math.exp(-elapsed / TUNING.slowErrorSeconds);
    if (elapsed < Infinity) this.period += 0.1 * (elapsed - this.period);
    this.crowd++;
    const clipped = Math.max(-limit, Math.min(limit, excess));
    const change = clipped - this.lastExcess;
    this.lastExcess = clipped;
    this.slowError += (clipped - this.slowError) / this.crowd;
    if (!Number.isNaN(change)) this.jitter += (0.5 * change * change - this.jitter) / Math.max(TUNING.jn, this.crowd);
    return change;
  }

  forgetTimes(): void {
    this.heardAt = this.studiedAt = -Infinity;
    this.rejectedShare = this.slowError = 0;
  }
}

export class RangeNoise {
  readonly links: LinkNoise[];
  /** The links that have been heard, by index. */
  readonly heard: number[] = [];
  /** Of a clear path, m. */
  private whiteSigma: number;
  slowSigma = TUNING.slow0;
  private studied = 0;
  private pooled = 0;
  private longTail = 3;
  private shortTail = 1;
  private persistence = 1;
  private readonly learns: boolean;

  constructor(private readonly rig: Rig) {
    this.learns = rig.settings.learn.noise;
    this.whiteSigma = rig.settings.ranges.sigma;
    this.links = rig.links.map(() => new LinkNoise(this.whiteSigma));
  }

  get shortTolerance(): number {
    return Math.max(1, Math.min(TUNING.shortTolerance, this.longTail / this.shortTail));
  }

  study(link: LinkNoise, time: number, excess: number): void {
    const scatter = this.scatter(link);
    const wasQuiet = link.lastChange < TUNING.quiet * this.whiteSigma;
    const change = Math.abs(link.study(time, excess, TUNING.clip * scatter));
    link.lastChange = change;
    if (!this.learns || Number.isNaN(change)) return;
    if (Math.abs(excess) > 3 * scatter && Math.abs(excess) < 20 * scatter) {
      if (excess > 0) this.longTail++;
      else this.shortTail++;
    }
    if (!wasQuiet) return;
    const gain = Math.max(0.004, 4 / (20 + this.studied++));
    this.whiteSigma *= Math.exp(gain * (change > MEDIAN_CHANGE * this.whiteSigma ? 0.5 : -0.5));
    this.whiteSigma = Math.max(this.whiteSigma, LEAST_SCATTER);
  }

  pool(position: Vector3, speed: number, time: number, seconds: number): void {
    const kept = Math.exp(-seconds / TUNING.linkMemory);
    this.longTail = 3 + kept * (this.longTail - 3);
    this.shortTail = 1 + kept * (this.shortTail - 1);
    this.persistence = 1 + TUNING.rest / (1 + (speed / TUNING.restSpeed) ** 2);
    const live = this.heard.filter((index) => time - this.links[index].heardAt < TUNING.slowErrorSeconds);
    if (live.length <= 3) return;
    const links = live.map((index) => this.links[index]);
    const directions = live.map((index) => unit(subtract(position, this.rig.links[index].anchor)));
    const weights = links.map(
      (link) => 1 / (link.jitter / link.crowd + this.slowSigma ** 2 + 0.25 * link.slowError ** 2),
    );
    const rows: Vector3[] = [
      [1e-3, 0, 0],
      [0, 1e-3, 0],
      [0, 0, 1e-3],
    ];
    let pull: Vector3 = [0, 0, 0];
    directions.forEach((u, i) => {
      for (let axis = 0; axis < 3; axis++) rows[axis] = addScaled(rows[axis], u, weights[i] * u[axis]);
      pull = addScaled(pull, u, weights[i] * links[i].slowError);
    });
    const shift = solveNormal(rows, pull);
    let vote = 0,
      votes = 0;
    links.forEach((link, i) => {
      const u = directions[i];
      const redundancy = 1 - weights[i] * dot(u, solveNormal(rows, u));
      if (!(redundancy > 0.1)) return;
      const miss = link.slowError - dot(u, shift);
      const expected = this.slowSigma ** 2 + link.jitter / Math.max(1, 2 * link.crowd - 1);
      vote += miss ** 2 / redundancy > 0.455 * expected ? 1 : -1;
      votes++;
    });
    this.pooled += seconds;
    if (votes)
      this.slowSigma = Math.max(
        0.005,
        this.slowSigma * Math.exp((vote / votes) * seconds * Math.max(TUNING.sg, 2 / (2 + this.pooled))),
      );
  }

  /** How far one range on a clear path lies from the truth, m. */
  scatter(link?: LinkNoise): number {
    return this.learns ? Math.sqrt(this.whiteSigma ** 2 + TUNING.sc * this.slowSigma ** 2) : this.whiteSigma;
  }

  /** The sigma that gives one range its due weight, m. */
  sigma(link: LinkNoise): number {
    if (!this.learns) return this.whiteSigma;
    const white = this.whiteSigma ** 2;
    const extraJitter = Math.max(0, link.jitter - TUNING.jt * white);
    return Math.sqrt(
      white + TUNING.jg * extraJitter + TUNING.slowErrorGain * this.slowSigma ** 2 * 2 * link.crowd * this.persistence,
    );
  }
}
