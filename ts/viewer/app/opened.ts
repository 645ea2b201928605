// A whole flight, once it is fused.
import type { TruthOptions } from "../record/truth";
import type { Fused } from "../tasks/messages";
import { Dashboard } from "../views/dashboard";
import { button, html } from "../views/dom";
import { downloadName } from "./files";
import { TruthForm } from "./truth-form";

export interface OpenedActions {
  /** These three need files. */
  choose?(path: string): void;
  compare?(options: TruthOptions): void;
  calibrate?(): void;
  close(): void;
}

export class OpenedFlight {
  readonly element: HTMLElement;
  readonly name: string;
  private readonly form?: TruthForm;
  private readonly chooser = html("select");
  private readonly dashboard: Dashboard;
  private readonly links: HTMLAnchorElement[];

  constructor(
    { record, trajectories, truthPath, choice }: Fused,
    private readonly options: TruthOptions,
    actions: OpenedActions,
  ) {
    this.name = record.name;
    if (truthPath && actions.compare) this.form = new TruthForm(truthPath, actions.compare);
    const { path, paths = [] } = choice ?? {};
    const { chooser } = this;
    chooser.append(
      ...paths.map((value) =>
        html("option", { value, selected: value === path ? "" : undefined }, value.split("/").at(-1)),
      ),
    );
    chooser.addEventListener("change", () => actions.choose?.(chooser.value));
    this.showOptions();
    this.dashboard = new Dashboard(record);
    this.links = Object.entries(trajectories).map(([extension, blob]) => {
      const download = downloadName(record.name, `estimate${extension}`);
      const attributes = { class: "button", href: URL.createObjectURL(blob), download };
      return html("a", attributes, `Download ${extension}`);
    });
    const tools = html(
      "div",
      { class: "row" },
      paths.length > 1 && html("label", { class: "row" }, `Flight file, of ${paths.length} given`, chooser),
      ...this.links,
      // It works from ranges.
      record.status.ranges.received > 0 &&
        actions.calibrate &&
        button("Calibrate", actions.calibrate, { class: record.status.frame === "odometry" ? "primary" : undefined }),
      this.form?.element,
      button("Back to the simulation", actions.close, { class: "apart" }),
    );
    this.element = html("div", { class: "stack" }, tools, this.dashboard.element);
  }

  /** By default, those that the figures were made with. */
  showOptions(options = this.options): void {
    this.form?.set(options);
    for (const option of this.chooser.options) option.selected = option.defaultSelected;
  }

  remove(): void {
    // A half-typed point would be sent as its box loses the focus.
    this.showOptions();
    for (const { href } of this.links) URL.revokeObjectURL(href);
    this.dashboard.remove();
    this.element.remove();
  }
}
