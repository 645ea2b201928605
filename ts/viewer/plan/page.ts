// The script of a plan's report.
import { anchorTable, errorTable, LOSS_HINT, metresText, sharesText } from "../../plan/tables";
import type { MapName, PlanRecord } from "../../plan/types";
import { html, key, legend, masthead, section, table } from "../views/dom";
import "../views/paper";
import { map, type Scale, scaleOf } from "./map";

const CHANCES: Scale = { limits: [0.01, 0.1, 0.3], text: (chance) => `${+(100 * chance).toFixed(1)} %` };

const record = JSON.parse(document.getElementById("record")?.textContent ?? "") as PlanRecord;
const { summary, volume, name } = record;
const tableCard = (rows: string[][]): HTMLElement => html("div", { class: "card scroller" }, table(rows));
const pair = (...maps: HTMLElement[]): HTMLElement => html("div", { class: "grid two" }, ...maps);
const metres = (title: string, which: MapName): HTMLElement => map(title, record, which, scaleOf(record.maps[which]));
const headline = Number.isFinite(summary.horizontal.median)
  ? `Expect ${metresText(summary.horizontal.median)} m across and ${metresText(summary.vertical.median)} m in height${summary.covered < 1 ? ", but with gaps" : ""}`
  : "Most of the area has no position";

document.title = `${name}: plan`;
document.body.append(
  masthead(name),
  html(
    "main",
    { class: "stack" },
    html(
      "div",
      { class: `card verdict ${summary.covered < 1 ? "fault" : summary.advice.length > 0 ? "warning" : "good"}` },
      html("h2", {}, headline),
      html("p", {}, `${sharesText(summary)}.`),
      summary.advice.length > 0 && html("ul", {}, ...summary.advice.map((advice) => html("li", {}, `${advice}.`))),
    ),
    tableCard(errorTable(summary)),
    section(
      "Expected error",
      `Each map is seen from above, and shows the worst of the heights from ${volume.from[2]} to ${volume.to[2]} m.`,
      pair(metres("Horizontal RMSE", "horizontal"), metres("Vertical RMSE", "vertical")),
      legend(
        summary.placed.length < summary.without.length && key("text", "given anchor", "diamond"),
        summary.placed.length > 0 && key("error", "new anchor", "diamond"),
        Object.keys(record.obstacles).length > 0 && key("silent", "obstacle", "block"),
      ),
    ),
    section(
      "Protection levels",
      "The bounds that the estimator would publish. The error passes each 1 time in 1,000.",
      pair(metres("Horizontal level", "horizontalLevel"), metres("Vertical level", "verticalLevel")),
    ),
    section(
      "Weak spots",
      "Where a standing vehicle may be taken for its mirror image, and where one anchor is missed.",
      pair(
        map("Chance of the mirror image", record, "mirror", CHANCES),
        metres("RMSE after the worst loss of one anchor", "loss"),
      ),
    ),
    section("Anchors", `${LOSS_HINT}.`, tableCard(anchorTable(summary))),
  ),
);
