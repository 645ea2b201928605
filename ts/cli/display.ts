// The few lines that `live` keeps up to date on a terminal.
import { createWriteStream, fstatSync } from "node:fs";
import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import { SIDE } from "../estimator/covariance";
import type { Estimate } from "../estimator/types";
import type { Setup } from "../flight/setup";
import { healthOf, linksOf, type LiveSensor, Roster } from "../live/roster";
import type { Link, LiveStatus, Motion, Sample } from "../live/types";
import { boundsText } from "./bounds";
import { aligned, divertNotes } from "./terminal";

const REDRAW_SECONDS = 0.25;
/** A rate is taken over this many drawings. */
const RATE_DRAWINGS = 8;
const MAX_HELD_CHARACTERS = 65_536;
const CLOSING_MS = 1000;
const [CLEAR_BELOW, NO_WRAP, WRAP] = ["\r\x1b[J", "\x1b[?7l", "\x1b[?7h"];

export interface Screen {
  stream: Writable;
  size(): { columns: number; rows: number };
  /** On a steady clock, s. */
  now(): number;
}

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

export class Display implements Link {
  private readonly roster: Roster;
  private readonly heard = new Map<LiveSensor, number>();
  private readonly tallies: { at: number; heard: Map<LiveSensor, number> }[] = [];
  private newest: { status?: LiveStatus; estimate?: Estimate } = {};
  private notes = "";
  private isWriting = false;

  constructor(
    setup: Setup,
    private readonly screen: Screen,
  ) {
    this.roster = new Roster(setup);
    this.tallies.push({ at: screen.now(), heard: new Map() });
    divertNotes((text) => {
      if (this.notes.length < MAX_HELD_CHARACTERS) this.notes += text;
    });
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
    const { tallies, screen } = this;
    this.newest.status = status;
    if (screen.now() - tallies[tallies.length - 1].at < REDRAW_SECONDS) return;
    if (tallies.push({ at: screen.now(), heard: new Map(this.heard) }) > RATE_DRAWINGS) tallies.shift();
    if (this.isWriting) return;
    this.isWriting = true;
    // The cursor rests at the top, so that what another program prints is never wiped with the display.
    screen.stream.write(
      this.drawing((height) => (height ? `\x1b[${height}A` : "")),
      () => (this.isWriting = false),
    );
  }

  /** Leaves the last drawing on the terminal. */
  async close(): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, CLOSING_MS);
      this.screen.stream.write(
        this.drawing(() => ""),
        () => resolve(clearTimeout(timer)),
      );
      divertNotes(undefined);
    });
  }

  private drawing(ending: (height: number) => string): string {
    const { columns, rows } = this.screen.size();
    const cells = this.rows().map((row) => row.map((cell) => cell.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "?")));
    const lines = (cells.length ? aligned(cells).split("\n") : [])
      .slice(0, rows - 1)
      .map((line) => `${line.length > columns ? `${line.slice(0, columns - 1)}…` : line}\n`);
    const { notes } = this;
    this.notes = "";
    return `${CLEAR_BELOW}${notes}${NO_WRAP}${lines.join("")}${WRAP}${ending(lines.length)}`;
  }

  private rows(): string[][] {
    const { status, estimate } = this.newest;
    if (!status) return [];
    const { phase, waitingFor, connections, dropped } = status;
    const [{ at, heard }] = this.tallies;
    const sensors = this.roster.sensors.flatMap((sensor) => {
      const health = healthOf(status, sensor);
      const count = (this.heard.get(sensor) ?? 0) - (heard.get(sensor) ?? 0);
      const rate = (count && count / (this.screen.now() - at)).toFixed(0).padStart(4);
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

/** Whether standard output goes to the same terminal as standard error. */
export const sharesTerminal = (): boolean => isatty(1) && fstatSync(1).rdev === fstatSync(2).rdev;

/** Undefined unless standard error is a terminal that can move its cursor. */
export function openDisplay(setup: Setup): Display | undefined {
  if (!isatty(2) || process.env.TERM === "dumb") return undefined;
  // A terminal with no size has no window: a program has made it, to read the lines.
  if (sharesTerminal() && !process.stderr.columns) return undefined;
  // Node would block on a terminal that has stalled, and the poses with it. Its pool of threads can wait.
  const stream = createWriteStream("", { fd: 2, autoClose: false }).on("error", () => {});
  const size = () => ({ columns: process.stderr.columns || 80, rows: process.stderr.rows || 24 });
  return new Display(setup, { stream, size, now: () => performance.now() / 1000 });
}
