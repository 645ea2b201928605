// A flight that the user gave, once it is calibrated.
import { calibrationView } from "../calibration/view";
import type { Calibrated, DroppedFile } from "../tasks/messages";
import { button, html } from "../views/dom";
import { downloadName } from "./files";

export class CalibratedFlight {
  readonly element: HTMLElement;
  readonly name: string;
  private readonly href: string;

  constructor({ record, yaml, root, warnings }: Calibrated, replay: (file: DroppedFile) => void, close: () => void) {
    const blob = new Blob([yaml]);
    this.href = URL.createObjectURL(blob);
    this.name = record.name;
    const download = downloadName(record.name, "calibrated.yaml");
    const tools = html(
      "div",
      { class: "row" },
      html("a", { class: "button primary", href: this.href, download }, "Download calibrated flight file"),
      button("Replay with it", () => replay({ path: root + download, blob })),
      button("Back to the simulation", close, { class: "apart" }),
    );
    const notices = warnings.map((warning) => html("p", { class: "card notice warning" }, warning));
    const view = calibrationView({ ...record, out: download }, "Download it, and put it beside the flight file as");
    this.element = html("div", { class: "stack" }, tools, ...notices, view);
  }

  remove(): void {
    URL.revokeObjectURL(this.href);
    this.element.remove();
  }
}
