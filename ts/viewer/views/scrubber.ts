// The cursor and the zoom, for a keyboard or a finger.
import { button, html, setAttributes } from "./dom";
import type { Context } from "./stage";

const STEPS = 500;

export function scrubber({ stage, signal }: Context, ...extras: HTMLElement[]): HTMLElement {
  const slider = html("input", { type: "range", min: 0, max: STEPS, "aria-label": "Time cursor" });
  slider.addEventListener("input", () => {
    const { from, to } = stage.shown;
    stage.setCursor(from + (slider.valueAsNumber / STEPS) * (to - from));
  });
  const reading = html("span", { class: "time" });
  const element = html(
    "div",
    { class: "scrubber", role: "group", "aria-label": "Time" },
    ...extras,
    reading,
    slider,
    button("+", () => stage.zoomBy(2), { "aria-label": "Zoom in" }),
    button("−", () => stage.zoomBy(0.5), { "aria-label": "Zoom out" }),
    button("All", () => stage.setZoom(stage.whole), { "aria-label": "Show all of the flight" }),
  );
  stage.watch(element, signal, () => {
    const { cursor, shown, record } = stage;
    slider.valueAsNumber = Math.round((STEPS * (cursor - shown.from)) / (shown.to - shown.from));
    reading.textContent = `${cursor.toFixed(1)} s`;
    reading.title = `Since the first estimate, which is stamped ${record.firstStamp.toFixed(3)}`;
    setAttributes(slider, { "aria-valuetext": reading.textContent });
  });
  return element;
}
