// The verdict, the headline figures and the notes.
import { figure } from "../../formats/figures";
import { percentText } from "../../formats/wording";
import { secondsText } from "../record/blame";
import type { FlightRecord, Note } from "../record/types";
import { phaseShare } from "../record/verdict";
import { button, html } from "./dom";
import type { Context, Stage } from "./stage";
import { quantile } from "./states";

const OPEN_NOTES = 5;
const ZOOM_MARGIN_SECONDS = 3;

function headlineFigures(record: FlightRecord): [label: string, value: string][] {
  const { time, score, states, odometry, status } = record;
  const [x, y, z] = states.position.sigma.map((column) => quantile(column, 0.5));
  const alone = odometry.flatMap(({ positionRmse }) => positionRmse ?? []);
  const figures: ([string, string] | undefined | false)[] = [
    score && [
      `position RMSE${record.coverage ? ` over ${secondsText(record.coverage.seconds)}` : ""}${score.align === "none" ? "" : `, aligned by ${score.align}`}`,
      figure(score.positionRmse, 3, "m"),
    ],
    alone.length > 0 && ["best odometry alone", figure(Math.min(...alone), 3, "m")],
    score?.rotationRmseDeg !== undefined && ["attitude RMSE", `${figure(score.rotationRmseDeg, 2)}°`],
    ["typical position σ", figure(Math.hypot(x, y, z), 3, "m")],
    [`of ${secondsText(time[time.length - 1] - time[0])} tracking`, percentText(phaseShare(record, "tracking"))],
    ["back end", status.backend.toUpperCase()],
  ];
  return figures.filter((entry) => entry !== undefined && entry !== false);
}

function noteItem({ level, text, during }: Note, stage: Stage): HTMLElement {
  const zoom = ({ from, to }: NonNullable<Note["during"]>): HTMLElement =>
    button(
      `Show ${from.toFixed(1)} s`,
      () => {
        stage.setZoom({ from: from - ZOOM_MARGIN_SECONDS, to: to + ZOOM_MARGIN_SECONDS });
        stage.setCursor((from + to) / 2);
      },
      { class: "link" },
    );
  return html(
    "li",
    { class: level },
    level === "fault" && html("b", {}, "Fault: "),
    `${text} `,
    during && zoom(during),
  );
}

function noteList(stage: Stage): HTMLElement[] {
  const items = stage.record.verdict.notes.map((note) => noteItem(note, stage));
  const rest = items.length > OPEN_NOTES + 1 ? items.splice(OPEN_NOTES) : [];
  const more = html("details", {}, html("summary", {}, `${rest.length} more`), html("ul", {}, ...rest));
  return [...(items.length > 0 ? [html("ul", {}, ...items)] : []), ...(rest.length > 0 ? [more] : [])];
}

const LIVE_LEVELS = { tracking: "good", degraded: "warning", waiting: "warning", lost: "fault" };

/** A flight that is playing has no verdict yet, and shows how it stands. */
export function summary({ stage, signal }: Context, isLive: boolean): HTMLElement {
  const element = html("section", { "aria-label": "Verdict" });
  const fill = (): void => {
    const { verdict, status } = stage.record;
    const needs = status.waitingFor.length > 0 ? `Waiting for ${status.waitingFor.join("; ")}` : "";
    const words = isLive
      ? [html("h2", { class: "phase" }, status.phase), html("p", { class: "hint reading" }, needs)]
      : [html("h2", {}, verdict.headline), ...noteList(stage)];
    const figures = headlineFigures(stage.record).map(([label, value]) =>
      html("div", {}, html("dt", {}, label), html("dd", {}, value)),
    );
    element.className = `card verdict ${isLive ? `live ${LIVE_LEVELS[status.phase]}` : verdict.level}`;
    element.replaceChildren(html("div", {}, ...words), html("dl", {}, ...figures));
  };
  fill();
  if (isLive) stage.watch(element, signal, (changes) => changes.has("record") && fill());
  return element;
}
