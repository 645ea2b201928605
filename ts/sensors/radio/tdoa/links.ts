// A difference's residual is the errors of two paths. This lays it to each, so that one bad anchor does not spoil the
// health of those that it is compared with. It only reports: no estimate rests on it.
import { median } from "../../../geometry/statistics";
import { type SensorContext, SILENT_SECONDS } from "../../contract/sensor";
import type { Health } from "../../contract/types";
import type { Paths } from "../paths";
import { RangeLinks } from "../ranges/links";
import type { LinkStatus } from "../ranges/types";
import type { Site } from "../site";

/** The share of what is new in a residual that each of its paths takes on, as in a least-mean-squares filter. */
const GAIN = 0.15;
/** A wild difference is news of no more than this many sigmas. */
const CLIPPED_SIGMAS = 5;

export class TdoaLinks {
  private readonly links: RangeLinks;
  /** By link: how much its path has lately read long, m. */
  private readonly errors = new Map<number, { metres: number; heardAt: number }>();

  constructor(
    private readonly paths: Paths,
    private readonly site: Site,
    private readonly configuredSigma: number,
    private readonly listeners: SensorContext["listeners"],
  ) {
    this.links = new RangeLinks(paths);
  }

  /** `excess` is the measured difference, B less A, less the estimated one. */
  hear(linkA: number, linkB: number, time: number, excess: number, isUsed: boolean, usualSigma: number): void {
    const [a, b] = [this.errorOf(linkA), this.errorOf(linkB)];
    const [ofA, ofB] = [b.metres - excess, a.metres + excess];
    // One that was rejected counts only against a path that explains it.
    this.hearPath(linkA, time, ofA, isUsed || 2 * Math.abs(ofA) < Math.abs(ofB), usualSigma);
    this.hearPath(linkB, time, ofB, isUsed || 2 * Math.abs(ofB) < Math.abs(ofA), usualSigma);
    const limit = CLIPPED_SIGMAS * usualSigma;
    const change = GAIN * Math.max(-limit, Math.min(limit, ofB - b.metres));
    a.metres -= change;
    b.metres += change;
    a.heardAt = b.heardAt = time;
  }

  keepAlive(link: number, time: number): void {
    this.links.keepAlive(link, time);
  }

  assess(time: number, usualSigma: number): Health[] {
    // Differences cannot show what all of an antenna's paths share, so its median path is taken to be right.
    for (const antenna of this.site.antennas) {
      const heard: { metres: number }[] = [];
      for (const [link, error] of this.errors) {
        if (time - error.heardAt < SILENT_SECONDS && this.paths.antennaOf(link) === antenna) heard.push(error);
      }
      const common = median(heard.map(({ metres }) => metres));
      for (const error of heard) error.metres -= common;
    }
    // One bad anchor raises the noise that is learned for all, which must not excuse it.
    return this.links.assess(time, Math.min(usualSigma, 2 * this.configuredSigma));
  }

  report(noise: Pick<LinkStatus, "scatter" | "sigma">): LinkStatus[] {
    return this.links.report(() => noise);
  }

  forgetTimes(): void {
    this.links.forgetTimes();
    this.errors.clear();
  }

  private errorOf(link: number): { metres: number; heardAt: number } {
    let error = this.errors.get(link);
    if (!error) this.errors.set(link, (error = { metres: 0, heardAt: -Infinity }));
    return error;
  }

  private hearPath(link: number, time: number, residual: number, used: boolean, usualSigma: number): void {
    const { paths } = this;
    this.links.hear(link, time, residual, used, usualSigma);
    this.listeners.tdoa?.({ time, antenna: paths.antennaOf(link).id, anchor: paths.anchorOf(link).id, residual, used });
  }
}
