// The report of a run that ended in an error.
import { html } from "../views/dom";

export interface FailureRecord {
  name: string;
  error: string;
  warnings: string[];
}

export function failureView({ error, warnings }: FailureRecord): HTMLElement {
  const reasons = error.split("\n").map((line) => html("li", { class: "fault" }, line.trim()));
  const others = warnings.map((warning) => html("li", { class: "warning" }, `Warning: ${warning}`));
  const hint = html(
    "p",
    { class: "hint" },
    "It wrote nothing else, so any other file under its outputs' names is an earlier run's.",
  );
  const words = html("div", {}, html("h2", {}, "The run failed"), html("ul", {}, ...reasons, ...others));
  return html("section", { class: "card verdict fault", "aria-label": "Verdict" }, words, hint);
}
