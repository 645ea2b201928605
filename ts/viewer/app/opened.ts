// A flight that the user gave, once it is fused.
import { ALIGNMENTS, type Alignment } from "../../evaluation/align";
import type { Fused } from "../tasks/messages";
import { Dashboard } from "../views/dashboard";
import { button, html } from "../views/dom";

export interface OpenedActions {
  realign(align: Alignment): void;
  calibrate(): void;
  close(): void;
}

function alignmentChoice(truthPath: string, chosen: Alignment, { realign }: OpenedActions): HTMLElement {
  const select = html("select", {}, ...ALIGNMENTS.map((name) => html("option", {}, name)));
  select.value = chosen;
  select.addEventListener("change", () => realign(ALIGNMENTS[select.selectedIndex]));
  return html("label", { class: "row" }, `Alignment with ${truthPath}`, select);
}

export class OpenedFlight {
  readonly element: HTMLElement;
  private readonly dashboard: Dashboard;
  private readonly links: HTMLAnchorElement[];

  constructor({ record, trajectories, truthPath }: Fused, align: Alignment, actions: OpenedActions) {
    this.dashboard = new Dashboard(record);
    this.links = Object.entries(trajectories).map(([extension, blob]) => {
      const attributes = { class: "button", href: URL.createObjectURL(blob), download: `estimate${extension}` };
      return html("a", attributes, `Download ${extension}`);
    });
    const tools = html(
      "div",
      { class: "row" },
      ...this.links,
      button("Calibrate", actions.calibrate),
      truthPath && alignmentChoice(truthPath, align, actions),
      button("Back to the simulation", actions.close, { class: "apart" }),
    );
    this.element = html("div", { class: "stack" }, tools, this.dashboard.element);
  }

  remove(): void {
    for (const { href } of this.links) URL.revokeObjectURL(href);
    this.dashboard.remove();
    this.element.remove();
  }
}
