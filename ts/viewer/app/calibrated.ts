// A flight that the user gave, once it is calibrated.
import { calibrationView } from "../calibration/view";
import type { Calibrated } from "../tasks/messages";
import { button, html } from "../views/dom";
import { downloadName } from "./files";

export class CalibratedFlight {
  readonly element: HTMLElement;
  readonly name: string;
  private readonly href: string;

  constructor({ record, yaml, warnings }: Calibrated, close: () => void) {
    this.href = URL.createObjectURL(new Blob([yaml]));
    this.name = record.name;
    const download = downloadName(record.name, "calibrated.yaml");
    const tools = html(
      "div",
      { class: "row" },
      html("a", { class: "button primary", href: this.href, download }, "Download calibrated flight file"),
      html("span", { class: "hint" }, "Put it beside the flight file."),
      button("Back to the simulation", close, { class: "apart" }),
    );
    const notices = warnings.map((warning) => html("p", { class: "card notice warning" }, warning));
    this.element = html("div", { class: "stack" }, tools, ...notices, calibrationView(record));
  }

  remove(): void {
    URL.revokeObjectURL(this.href);
    this.element.remove();
  }
}
