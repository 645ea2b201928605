// Plays the simulated flight. It asks for the next stretch only once the last is drawn, so nothing piles up.
import type { FlightRecord } from "../record/types";
import { fallbackText } from "../record/verdict";
import { ROOM } from "../tasks/room";
import { Dashboard } from "../views/dashboard";
import { button, html } from "../views/dom";
import { Controls } from "./controls";
import { TaskWorker } from "./task-worker";

/** The page opens with this much already flown, s. */
const HEAD_START_SECONDS = 15;
const FRAME_SECONDS = 0.05;
/** After a longer wait, such as a hidden tab's, the flight goes on from where it was, s. */
const LONGEST_FRAME_SECONDS = 1;

const nextFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

export class Player {
  readonly element = html("div", { class: "stack" });
  /** Set while other work needs the processor. */
  isHeld = false;
  private isPaused = false;
  private readonly controls = new Controls();
  private readonly pause = button("Pause", () => this.setPaused(!this.isPaused), { class: "pause" });
  private dashboard?: Dashboard;

  /** Ends only by failing. */
  async play(): Promise<never> {
    const worker = new TaskWorker();
    // A switch shows its effect only while the flight goes on.
    this.controls.element.addEventListener("click", () => this.setPaused(false));
    for (let seconds = HEAD_START_SECONDS; ;) {
      const askedAt = performance.now();
      const record = await worker.ask("play", { seconds, knobs: this.controls.take() });
      if (record && !this.dashboard) this.open(record);
      else if (record && !this.isPaused) this.dashboard?.update(record);
      do {
        await nextFrame();
        seconds = Math.min(LONGEST_FRAME_SECONDS, (performance.now() - askedAt) / 1000);
      } while (seconds < FRAME_SECONDS || this.isPaused || this.isHeld || this.element.hidden);
    }
  }

  private setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.pause.textContent = isPaused ? "Play" : "Pause";
  }

  private open(record: FlightRecord): void {
    const { controls, pause } = this;
    this.dashboard = new Dashboard(record, {
      room: ROOM,
      controls: controls.element,
      pause,
      anchorAt: (id) => controls.anchorAt(id),
      moveAnchor: (id, position) => {
        controls.moveAnchor(id, position);
        this.setPaused(false);
      },
    });
    const { fallbackReason } = record.status;
    if (fallbackReason) this.element.append(html("p", { class: "card notice warning" }, fallbackText(fallbackReason)));
    this.element.append(this.dashboard.element);
  }
}
