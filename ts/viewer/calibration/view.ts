// All the views of one calibration. The report and the viewer both show this.
import type { CalibrationRecord } from "../../calibrate/output/job";
import { residualTable, valueTable } from "../../calibrate/output/tables";
import { originText } from "../../formats/earth";
import { html, key, legend, section, table } from "../views/dom";
import "../views/paper";
import { layout } from "./layout";

const tableCard = (rows: string[][]): HTMLElement => html("div", { class: "card scroller" }, table(rows));

export function calibrationView(record: CalibrationRecord): HTMLElement {
  const { result } = record;
  const isOpen = result.advice.length > 0;
  return html(
    "div",
    { class: "stack calibration" },
    html(
      "div",
      { class: `card verdict ${isOpen ? "warning" : "good"}` },
      html("h2", {}, isOpen ? "Calibrated, with advice" : "Calibrated"),
      html("p", {}, result.frame),
      result.origin && html("p", {}, `Its origin is at ${originText(result.origin)}.`),
      isOpen && html("ul", {}, ...result.advice.map((advice) => html("li", {}, advice))),
    ),
    html(
      "div",
      { class: "grid three" },
      layout("From above: x and y, m", record, 0, 1),
      layout("From the side: x and z, m", record, 0, 2),
      layout("From the side: y and z, m", record, 1, 2),
    ),
    legend(
      key("error", "before", "dot"),
      key("estimate", "after", "diamond"),
      key("estimate", "three sigmas", "band"),
      key("text", "known", "diamond"),
      key("silent", "path"),
    ),
    section("Values", "A rotation's sigmas are about the body's axes.", tableCard(valueTable(result))),
    section(
      "Range residuals",
      "Measured less estimated, on the given set-up and on the calibrated one.",
      tableCard(residualTable(result)),
    ),
  );
}
