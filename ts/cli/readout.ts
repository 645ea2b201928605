// How a live flight stands, in a few rows of words. The terminal and the page both show them.
import { SIDE } from "../estimator/covariance";
import type { Estimate } from "../estimator/types";
import type { Setup } from "../flight/setup";
import { healthOf, linksOf, type LiveSensor, Roster } from "../live/roster";
import type { Link, LiveStatus, Motion, Sample } from "../live/types";
import { boundsText } from "./bounds";

const REDRAW_SECONDS = 0.25;
/** A rate is taken over this many drawings. */
const RATE_DRAWINGS = 8;

function positionText({ position, covariance }: Estimate, frame: LiveStatus["frame"]): string {
  const sigma = Math.sqrt(covariance[0] + covariance[SIDE + 1] + covariance[2 * SIDE + 2]);
  const remark = frame === "odometry" ? ", in the odometry's frame" : "";
  return `${position.map((part, axis) => `${"xyz"[axis]} ${part.toFixed(2)}`).join("  ")}  ± ${sigma.toFixed(2)} m${remark}`;
}

function linksText(links: LiveStatus["links"]): string {
  const unwell = links.filter(({ health }) => health !== "ok");
  const named = unwell.map(({ antenna, anchor, health }) => `, ${antenna} to ${anchor} ${health}`);
  return links.length ? `: ${links.length - unwell.length} of ${links.length} pairs ok${named.join("")}` : "";
}

const pairsText = (values: object): string =>
  Object.entries(values)
    .map((pair) => pair.join(" "))
    .join(", ");

export abstract class Readout implements Link {
  private readonly roster: Roster;
  private readonly heard = new Map<LiveSensor, number>();
  private readonly tallies: { at: number; heard: Map<LiveSensor, number> }[] = [];
  protected readonly newest: { status?: LiveStatus; estimate?: Estimate } = {};

  /** `now` is on a steady clock, s. */
  constructor(
    setup: Setup,
    private readonly now: () => number,
  ) {
    this.roster = new Roster(setup);
    this.tallies.push({ at: now(), heard: new Map() });
  }

  hear(sample: Sample): void {
    const sensor = this.roster.sensorOf(sample);
    if (sensor) this.heard.set(sensor, (this.heard.get(sensor) ?? 0) + 1);
  }

  estimate({ estimate }: Motion): void {
    this.newest.estimate = estimate;
  }

  forget(): void {
    this.newest.estimate = undefined;
  }

  status(status: LiveStatus): void {
    this.newest.status = status;
  }

  tick(status = this.newest.status): void {
    const { tallies, now } = this;
    this.newest.status = status;
    if (now() - tallies[tallies.length - 1].at < REDRAW_SECONDS) return;
    if (tallies.push({ at: now(), heard: new Map(this.heard) }) > RATE_DRAWINGS) tallies.shift();
    this.show();
  }

  abstract close(): Promise<void>;

  protected abstract show(): void;

  protected rows(): string[][] {
    const { status, estimate } = this.newest;
    if (!status) return [];
    const { phase, waitingFor, connections, dropped } = status;
    const [{ at, heard }] = this.tallies;
    const sensors = this.roster.sensors.flatMap((sensor) => {
      const health = healthOf(status, sensor);
      const count = (this.heard.get(sensor) ?? 0) - (heard.get(sensor) ?? 0);
      const rate = (count && count / (this.now() - at)).toFixed(0).padStart(4);
      const detail = linksText(linksOf(status, sensor));
      return health ? [[sensor.key, `${rate} Hz  ${health}${detail}`]] : [];
    });
    const known = phase === "tracking" || phase === "degraded" ? estimate : undefined;
    return [
      ["Phase", phase],
      ["Needs", waitingFor.join("; ")],
      ["Position", known ? positionText(known, status.frame) : "unknown"],
      ["Bounds", known ? boundsText(known.protection, (axis) => (known.valid[axis] ? "" : " (not valid)")) : ""],
      ["Weakest", known ? status.weakest : ""],
      ["Set aside", status.faults.map(({ source }) => source).join(", ")],
      ...sensors,
      ["Links", pairsText(connections)],
      ["Dropped", pairsText(dropped)],
    ].filter(([, text]) => text);
  }
}
