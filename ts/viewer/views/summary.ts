// The verdict, the headline figures and the notes.
import { beyondHeadline } from "../../check/headline";
import { figure } from "../../formats/figures";
import { percentText, secondsText } from "../../formats/wording";
import type { FlightRecord, Note } from "../record/types";
import { phaseShare } from "../record/verdict";
import { button, html, keepHeight } from "./dom";
import { canShow } from "./show";
import type { Context } from "./stage";
import { quantile } from "./states";

const OPEN_NOTES = 5;

type Show = (note: Note) => void;

function headlineFigures(record: FlightRecord): [label: string, value: string][] {
  const { time, score, states, odometry, status } = record;
  const [x, y, z] = states.position.sigma.map((column) => quantile(column, 0.5));
  const bound = quantile(
    record.protection.level[0].map((level) => level ?? Infinity),
    0.5,
  );
  const alone = odometry.flatMap(({ positionRmse }) => positionRmse ?? []);
  const figures: ([string, string] | undefined | false)[] = [
    score && [
      `position RMSE${record.coverage ? ` over ${secondsText(record.coverage.seconds)}` : ""}${score.align === "none" ? "" : `, aligned by ${score.align}`}`,
      figure(score.positionRmse, 3, "m"),
    ],
    alone.length > 0 && ["best odometry alone", figure(Math.min(...alone), 3, "m")],
    score?.rotationRmseDeg !== undefined && ["attitude RMSE", `${figure(score.rotationRmseDeg, 2)}°`],
    bound < Infinity && ["typical horizontal bound", figure(bound, 2, "m")],
    ["typical position σ", figure(Math.hypot(x, y, z), 3, "m")],
    [`of ${secondsText(time[time.length - 1] - time[0])} tracking`, percentText(phaseShare(record, "tracking"))],
    record.isSmoothed && ["with hindsight, not as in flight", "Smoothed"],
    status.frame === "odometry" && ["frame, which drifts: nothing ties it to the world", "Odometry's"],
    ["back end", status.backend.toUpperCase()],
  ];
  return figures.filter((entry) => entry !== undefined && entry !== false);
}

function showButton(note: Note, record: FlightRecord, show: Show): HTMLElement | false {
  const { during, times = [] } = note;
  const which = during && times.length > 1 ? (during.to > during.from ? "the longest, from " : "the first, at ") : "";
  const label = during ? `Show ${which}${during.from.toFixed(1)} s` : "Show";
  return canShow(note, record) && button(label, () => show(note), { class: "link" });
}

function noteItem(note: Note, record: FlightRecord, show: Show): HTMLElement {
  const { level, text } = note;
  const label = level === "fault" && html("b", {}, "Fault: ");
  return html("li", { class: level }, label, `${text} `, showButton(note, record, show));
}

function noteList(record: FlightRecord, show: Show): HTMLElement[] {
  const { headline, notes } = record.verdict;
  // The headline has told the first note's cause and cure.
  const untold = notes.length > 0 ? beyondHeadline(notes[0].text, headline) : "";
  const isTold = notes.length > 0 && untold.length < notes[0].text.length;
  const lead = isTold ? [html("p", { class: "lead" }, untold && `${untold} `, showButton(notes[0], record, show))] : [];
  const items = notes.slice(lead.length).map((note) => noteItem(note, record, show));
  const rest = items.length > OPEN_NOTES + 1 ? items.splice(OPEN_NOTES) : [];
  const more = html("details", {}, html("summary", {}, `${rest.length} more`), html("ul", {}, ...rest));
  return [...lead, ...(items.length > 0 ? [html("ul", {}, ...items)] : []), ...(rest.length > 0 ? [more] : [])];
}

export const LIVE_LEVELS = { tracking: "good", degraded: "warning", waiting: "warning", lost: "fault" };

/** A flight that is playing has no verdict yet, and shows how it stands. One that is watched has that of its last part. */
export function summary({ stage, signal }: Context, mode: "ended" | "playing" | "watched", show: Show): HTMLElement {
  const isLive = mode === "playing";
  const element = html("section", { "aria-label": "Verdict" });
  const fill = (): void => {
    const { verdict, status } = stage.record;
    const needs = status.waitingFor.length > 0 ? `Waiting for ${status.waitingFor.join("; ")}` : "";
    const words = isLive
      ? [html("h2", { class: "phase" }, status.phase), html("p", { class: "hint reading" }, needs)]
      : [html("h2", {}, verdict.headline), ...noteList(stage.record, show)];
    const figures = headlineFigures(stage.record).map(([label, value]) =>
      html("div", {}, html("dt", {}, label), html("dd", {}, value)),
    );
    element.className = `card verdict ${isLive ? `live ${LIVE_LEVELS[status.phase]}` : verdict.level}`;
    if (mode === "watched") {
      const { from, to } = stage.whole;
      words.unshift(html("p", { class: "hint" }, `From ${from.toFixed(1)} to ${to.toFixed(1)} s`));
    }
    element.replaceChildren(html("div", {}, ...words), html("dl", {}, ...figures));
  };
  fill();
  if (mode === "ended") return element;
  stage.watch(element, signal, (changes) => {
    if (changes.has("record")) fill();
    keepHeight(element, changes.has("width"));
  });
  return element;
}
