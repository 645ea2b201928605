// The switches of the simulated flight.
import type { Vector3 } from "../../geometry/vector";
import type { Knobs } from "../tasks/messages";
import { ANCHORS, ROOM_FLIGHT } from "../tasks/room";
import { button, html, type Child } from "../views/dom";

function checkbox(label: string, isChecked: boolean, onChange?: (isChecked: boolean) => void) {
  const input = html("input", { type: "checkbox", checked: isChecked ? "" : undefined });
  input.addEventListener("change", () => onChange?.(input.checked));
  return { input, element: html("label", { class: "chip" }, input, label) };
}

const group = (title: string, ...children: Child[]): HTMLElement =>
  html("fieldset", {}, html("legend", {}, title), html("div", { class: "row" }, ...children));

const boxesFor = (names: string[], isChecked: boolean, prefix = "") =>
  names.map((name) => ({ name, ...checkbox(prefix + name, isChecked) }));

export class Controls {
  readonly element: HTMLFormElement;
  private anchors = ANCHORS;
  private toldAnchors = ANCHORS;
  private readonly jumps: string[] = [];
  private readonly imu = checkbox("IMU", true);
  private readonly ranges = checkbox("ranges", true);
  private readonly odometry = boxesFor(Object.keys(ROOM_FLIGHT.odometry), true);
  private readonly blocked = boxesFor(Object.keys(ANCHORS), false);
  private readonly tell = checkbox("tell the estimator", true, (isChecked) => {
    if (isChecked) this.toldAnchors = this.anchors;
  });

  constructor() {
    const jumps = this.odometry.map(({ name }) =>
      button(name, () => this.jumps.push(name), { "aria-label": `Make ${name} jump` }),
    );
    const restore = button("Put everything back", () => {
      this.element.reset();
      this.anchors = this.toldAnchors = ANCHORS;
    });
    this.element = html(
      "form",
      { class: "card controls", "aria-label": "Interfere with the flight" },
      group("Sensors that are on", ...[this.imu, this.ranges, ...this.odometry].map(({ element }) => element)),
      group("Block the path to an anchor", ...this.blocked.map(({ element }) => element)),
      group("Make an odometry jump", ...jumps),
      group("When an anchor is moved", this.tell.element),
      restore,
    );
  }

  anchorAt(id: string): Vector3 {
    return this.anchors[id];
  }

  moveAnchor(id: string, position: Vector3): void {
    this.anchors = { ...this.anchors, [id]: position };
    if (this.tell.input.checked) this.toldAnchors = this.anchors;
  }

  /** Each jump is given once. */
  take(): Knobs {
    return {
      anchors: this.anchors,
      toldAnchors: this.toldAnchors,
      imuOff: !this.imu.input.checked,
      rangesOff: !this.ranges.input.checked,
      odometryOff: this.odometry.filter(({ input }) => !input.checked).map(({ name }) => name),
      blocked: this.blocked.filter(({ input }) => input.checked).map(({ name }) => name),
      jumps: this.jumps.splice(0),
    };
  }
}
