// All the views of one flight. The report and the viewer both show this.
import type { FlightRecord } from "../record/types";
import { html } from "./dom";
import { diagnosedMarks, markWords, presentMarks } from "./marks";
import { type Editing, plan } from "./plan";
import { protectionSection } from "./protection";
import { learnedSection, residualSection } from "./ranges";
import { scrubber } from "./scrubber";
import { show } from "./show";
import { space } from "./space";
import { type Context, Stage } from "./stage";
import { errorSection, overviewPlot, stateSection } from "./states";
import { summary } from "./summary";
import { tableSection } from "./tables";
import { timeline } from "./timeline";
import { type Box, trackLegend } from "./tracks";

/** For a flight that is playing. */
export interface Live extends Editing {
  controls: HTMLElement;
  pause: HTMLElement;
}

/** For a flight that goes on elsewhere. */
export interface Watched {
  room: Box;
  /** How things stand. */
  present: HTMLElement;
  pause: HTMLElement;
  onZoom(): void;
}

function plots(context: Context): HTMLElement[] {
  const overview = html("div", { class: "grid two" }, timeline(context), overviewPlot(context));
  const sections = [protectionSection, residualSection, learnedSection, errorSection, stateSection, tableSection];
  return [overview, ...sections.flatMap((section) => section(context) ?? [])];
}

const linksOf = ({ links }: FlightRecord): string => JSON.stringify(links.map((link) => [link.antenna, link.anchor]));

export class Dashboard {
  readonly element: HTMLElement;
  private readonly stage: Stage;
  private readonly life = new AbortController();
  private plotsLife = new AbortController();
  private readonly plots = html("div", { class: "stack" });

  constructor(record: FlightRecord, live?: Live | Watched) {
    const [playing, watched] = live && "present" in live ? [undefined, live] : [live, undefined];
    this.stage = new Stage(record, live ? presentMarks : diagnosedMarks, watched?.onZoom);
    const context = { stage: this.stage, signal: this.life.signal };
    const scenes = html("div", { class: "grid two" }, space(context, live?.room), plan(context, playing, live?.room));
    const flight = html("div", { class: "stack close" }, markWords(context), scenes, trackLegend(record));
    const mode = playing ? "playing" : watched ? "watched" : "ended";
    const verdict = summary(context, mode, (note) => show(note, this.stage, this.element));
    this.element = html(
      "div",
      { class: "stack dashboard" },
      html(
        "div",
        { class: !live && this.stage.marks.size > 0 ? "stack beside" : "stack" },
        watched ? html("div", { class: "grid two top watched" }, watched.present, verdict) : verdict,
        playing ? html("div", { class: "playground" }, flight, playing.controls) : flight,
      ),
      this.plots,
      scrubber(context, ...(live ? [live.pause] : [])),
    );
    this.plots.addEventListener("keydown", (event) => this.tabToSlider(event));
    this.buildPlots();
  }

  /** The record must be of the same rig. */
  update(record: FlightRecord): void {
    const hasSameLinks = linksOf(record) === linksOf(this.stage.record);
    this.stage.setRecord(record);
    if (!hasSameLinks) this.buildPlots();
  }

  remove(): void {
    this.life.abort();
    this.plotsLife.abort();
    this.element.remove();
  }

  /** From a plot that Show chose. The tables lie between them, and their focus would scroll the plot away. */
  private tabToSlider(event: KeyboardEvent): void {
    if (event.key !== "Tab" || event.shiftKey || !(event.target as Element).matches("[data-topic]")) return;
    event.preventDefault();
    this.element.querySelector<HTMLElement>(".scrubber input")?.focus({ preventScroll: true });
  }

  private buildPlots(): void {
    this.plotsLife.abort();
    this.plotsLife = new AbortController();
    this.plots.replaceChildren(...plots({ stage: this.stage, signal: this.plotsLife.signal }));
  }
}
