// Each link's record, for the status.
import { StreamMonitor } from "../../common/monitor";
import type { Health } from "../../contract/types";
import type { Paths } from "../paths";
import type { LinkStatus } from "./types";

/** A link is suspect while its recent residuals average this many of a usual link's sigmas. */
const SUSPECT_SIGMAS = 2.5;
/** A wild range counts as no more than this many. */
const CLIPPED_SIGMAS = 10;

export class RangeLinks {
  /** In the order in which they were first heard. */
  private readonly heard = new Map<number, { monitor: StreamMonitor; health: Health }>();

  constructor(private readonly paths: Paths) {}

  hear(link: number, time: number, excess: number, isUsed: boolean, usualSigma: number): void {
    let known = this.heard.get(link);
    if (!known) this.heard.set(link, (known = { monitor: new StreamMonitor(), health: "ok" }));
    const limit = isUsed ? Infinity : CLIPPED_SIGMAS * usualSigma;
    known.monitor.hear(time, Math.max(-limit, Math.min(limit, excess)), isUsed);
  }

  keepAlive(link: number, time: number): void {
    this.heard.get(link)?.monitor.keepAlive(time);
  }

  assess(time: number, usualSigma: number): Health[] {
    const healths: Health[] = [];
    for (const known of this.heard.values()) {
      const health = known.monitor.healthAt(time);
      const isOff = Math.abs(known.monitor.recentError) > SUSPECT_SIGMAS * usualSigma;
      healths.push((known.health = health === "ok" && isOff ? "suspect" : health));
    }
    return healths;
  }

  report(noiseOf: (link: number) => Pick<LinkStatus, "scatter" | "sigma">): LinkStatus[] {
    return [...this.heard]
      .sort(([a], [b]) => a - b)
      .map(([link, { monitor, health }]) => {
        const [antenna, anchor] = [this.paths.antennaOf(link), this.paths.anchorOf(link)];
        const { used, rejected, residualMean, residualRms } = monitor;
        return {
          antenna: antenna.id,
          anchor: anchor.id,
          health,
          used,
          rejected,
          residualMean,
          residualRms,
          ...noiseOf(link),
        };
      });
  }

  forgetTimes(): void {
    for (const { monitor } of this.heard.values()) monitor.forgetTimes();
  }
}
