// What the live page shows: how things stand, and the dashboard of the last minutes.
import { secondsText } from "../../formats/wording";
import type { Vector3 } from "../../geometry/vector";
import type { FlightRecord } from "../record/types";
import { Dashboard } from "../views/dashboard";
import { button, html, keepHeight } from "../views/dom";
import { LIVE_LEVELS } from "../views/summary";
import { boundsOf, type Box } from "../views/tracks";
import type { Present } from "./feed";

/** With no estimate for longer, the last one is not shown as the present, s. */
const STALE_SECONDS = 3;
/** The scenes leave this much room about the path: a share of its size, and at least, m. */
const [ROOM_SHARE, LEAST_ROOM_METRES] = [0.25, 0.5];
/** Rough anchors move a little, m. */
const SLACK_METRES = 0.25;
/** The scenes are made anew once they are this many times too large. */
const MOST_SPARE = 4;
/** These rows speak of the pose. */
const OF_THE_POSE = ["Position", "Bounds", "Weakest"];

function roomFor(record: FlightRecord): Box {
  const [all, path] = [boundsOf(record), boundsOf({ ...record, anchors: [] })];
  const room = (axis: number): number => Math.max(LEAST_ROOM_METRES, ROOM_SHARE * (path.high[axis] - path.low[axis]));
  return {
    low: all.low.map((low, axis) => Math.min(low, path.low[axis] - room(axis))) as Vector3,
    high: all.high.map((high, axis) => Math.max(high, path.high[axis] + room(axis))) as Vector3,
  };
}

function suits(room: Box, record: FlightRecord): boolean {
  const size = ({ low, high }: Box): number => Math.hypot(...high.map((end, axis) => end - low[axis]));
  const { low, high } = boundsOf(record);
  const holds = (axis: number): boolean =>
    low[axis] > room.low[axis] - SLACK_METRES && high[axis] < room.high[axis] + SLACK_METRES;
  return [0, 1, 2].every(holds) && size(room) < MOST_SPARE * size(roomFor(record));
}

/** All that a dashboard takes to be fixed. */
const rigOf = ({ anchors, sensors, learned }: FlightRecord): string =>
  JSON.stringify([
    anchors.map(({ id, unheard }) => [id, unheard === "out of reach"]),
    sensors.map(({ key, learned }) => [key, learned !== undefined]),
    learned.radio,
    learned.anchors,
  ]);

export class Board {
  private readonly present = html("section", { "aria-label": "Now" });
  readonly element = html("main", {}, this.present);
  private readonly pause = button("Pause", () => this.setPaused(!this.isPaused), { class: "pause" });
  private isPaused = false;
  /** A button must not be replaced between a press and its release. */
  private isPressed = false;
  private shown?: { dashboard: Dashboard; rig: string; room: Box };
  private width = 0;

  constructor() {
    this.element.addEventListener("input", () => this.setPaused(true));
    for (const name of ["pointerdown", "pointerup", "pointercancel", "contextmenu"])
      addEventListener(name, () => (this.isPressed = name === "pointerdown"));
    this.say("Connecting", "warning", []);
  }

  get isFollowing(): boolean {
    return !this.isPaused && !this.isPressed;
  }

  showPresent({ phase, rows, quietSeconds }: Present): void {
    const isStale = quietSeconds > STALE_SECONDS && phase !== "waiting";
    const told = rows.filter(([heading]) => heading !== "Phase" && !(isStale && OF_THE_POSE.includes(heading)));
    if (isStale) this.say(`No pose for ${secondsText(Math.floor(quietSeconds))}`, "fault", told);
    else this.say(phase[0].toUpperCase() + phase.slice(1), LIVE_LEVELS[phase], told);
    this.element.classList.toggle("stale", isStale || phase === "waiting");
  }

  showUnreachable(): void {
    this.say("Not connected", "fault", [["Cause", "live has ended, or cannot be reached. This page keeps trying."]]);
    this.element.classList.add("stale");
  }

  showFailed(): void {
    this.say("This page has failed", "fault", [["Cure", "Load it again. The flight does not depend on it."]]);
    this.element.classList.add("stale");
  }

  showRecord(record: FlightRecord): void {
    const { shown, present, pause } = this;
    const rig = rigOf(record);
    if (shown?.rig === rig && suits(shown.room, record)) return shown.dashboard.update(record);
    const [room, { scrollY }] = [roomFor(record), window];
    const dashboard = new Dashboard(record, { room, present, pause, onZoom: () => this.setPaused(true) });
    this.element.replaceChildren(dashboard.element);
    shown?.dashboard.remove();
    scrollTo(0, scrollY);
    this.shown = { dashboard, rig, room };
  }

  /** For another flight. */
  clear(): void {
    this.element.replaceChildren(this.present);
    this.shown?.dashboard.remove();
    this.shown = undefined;
    this.setPaused(false);
  }

  private setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.pause.textContent = isPaused ? "Follow" : "Pause";
    this.pause.classList.toggle("primary", isPaused);
  }

  private say(headline: string, level: string, rows: string[][]): void {
    const { present } = this;
    const lines = rows.map(([heading, words]) =>
      html("tr", {}, html("th", { scope: "row" }, heading), html("td", {}, words)),
    );
    present.className = `card verdict present ${level}`;
    present.replaceChildren(html("h2", {}, headline), html("table", {}, ...lines));
    keepHeight(present, present.clientWidth !== this.width);
    this.width = present.clientWidth;
  }
}
