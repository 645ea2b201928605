// All the views of one calibration. The report and the viewer both show this.
import type { CalibrationRecord } from "../../calibrate/output/job";
import { residualTable, valueTable } from "../../calibrate/output/tables";
import { nextCommand, REVEALED, verdictText } from "../../calibrate/output/verdict";
import { originText } from "../../formats/earth";
import { html, key, legend, section, table } from "../views/dom";
import "../views/paper";
import { layout } from "./layout";

const tableCard = (rows: string[][]): HTMLElement => html("div", { class: "card scroller" }, table(rows));

/** `saved` says what has become of the new file, before its name. */
export function calibrationView(record: CalibrationRecord, saved = "Wrote"): HTMLElement {
  const { result, out } = record;
  const isOpen = result.advice.length > 0;
  return html(
    "div",
    { class: "stack calibration" },
    html(
      "div",
      { class: `card verdict ${result.isFitToFly ? "good" : "warning"}` },
      html("h2", {}, verdictText(result)),
      out !== undefined &&
        html(
          "p",
          {},
          `${saved} `,
          html("code", {}, out),
          ...(result.isFitToFly ? [". Next: ", html("code", {}, nextCommand(out))] : []),
        ),
      html("p", {}, result.frame),
      result.origin && html("p", {}, `Its origin is at ${originText(result.origin)}.`),
      isOpen && result.isFitToFly && html("p", {}, "You need not, but another walk could refine it:"),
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
    section("Values", `${REVEALED} A rotation's sigmas are about the body's axes.`, tableCard(valueTable(result))),
    section(
      "Range residuals",
      "Measured less estimated, on the given set-up and on the calibrated one.",
      tableCard(residualTable(result)),
    ),
  );
}
