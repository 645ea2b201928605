// Takes the reader from a note to the plot that shows it.
import { type Link, linkKey, linksOf } from "../../check/events/radios";
import type { FlightRecord, Note } from "../record/types";
import type { Stage } from "./stage";

const ZOOM_MARGIN_SECONDS = 3;
const SEEN_IN_RESIDUALS: Note["kind"][] = ["misplaced", "blocked", "noise", "bias", "fit"];

/** A plot's `topic`, by which a note finds it. */
export const TOPICS = {
  health: "health",
  error: "error",
  errorAlong: (axis: number): string => `error ${axis}`,
  link: (link: Link): string => JSON.stringify(linkKey(link)),
};

/** The best first. A large site does not plot every link. */
function topicsOf({ kind, axis, about = {} }: Note, { status }: FlightRecord): string[] {
  if (kind === "truth") return axis === undefined ? [TOPICS.error] : [TOPICS.errorAlong(axis), TOPICS.error];
  const { anchors, antennas } = about;
  const links = SEEN_IN_RESIDUALS.includes(kind) && (anchors || antennas) ? linksOf(status) : [];
  const own = links
    .filter(({ antenna, anchor }) => (anchors?.includes(anchor) ?? true) && (antennas?.includes(antenna) ?? true))
    .sort((a, b) => b.rejected - a.rejected || b.residualRms - a.residualRms);
  return [...own.map(TOPICS.link), TOPICS.health];
}

export const canShow = (note: Note, record: FlightRecord): boolean =>
  note.during !== undefined || topicsOf(note, record).length > 1;

export function show(note: Note, stage: Stage, dashboard: Element): void {
  const { during } = note;
  stage.setZoom(
    during ? { from: during.from - ZOOM_MARGIN_SECONDS, to: during.to + ZOOM_MARGIN_SECONDS } : stage.whole,
  );
  if (during) stage.setCursor((during.from + during.to) / 2);
  const plots = [...dashboard.querySelectorAll<HTMLElement>("[data-topic]")];
  const [target] = topicsOf(note, stage.record).flatMap((topic) =>
    plots.filter(({ dataset }) => dataset.topic === topic),
  );
  // The focus outlines it, and a keyboard goes on from there to the slider.
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block: "center" });
}
