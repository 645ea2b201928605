// An anchor's name in a scene. It wraps, and stays inside the scene's edges.
import { html } from "./dom";
import type { Mark } from "./marks";
import { clamp } from "./stage";

export class Label {
  readonly element = html("span", { class: "label", hidden: "" });

  /** `lift` is how far above its anchor it stands, in pixels. */
  constructor(
    private readonly id: string,
    private readonly lift: number,
  ) {}

  /** At its anchor's place in the scene, in pixels. One that is out of view has no label. */
  place(left: number, top: number, mark?: Mark): void {
    const { element, id, lift } = this;
    const { clientWidth = 0, clientHeight = 0 } = element.parentElement ?? {};
    element.hidden = !(left >= 0 && left <= clientWidth && top >= 0 && top <= clientHeight);
    const text = mark ? `${id}: ${mark.word}` : id;
    if (element.textContent !== text) element.textContent = text;
    element.classList.toggle("marked", mark !== undefined);
    const { offsetWidth, offsetHeight } = element;
    const above = top - lift - offsetHeight;
    element.style.left = `${clamp(left - offsetWidth / 2, 0, clientWidth - offsetWidth)}px`;
    element.style.top = `${above >= 0 ? above : top + lift}px`;
  }
}
