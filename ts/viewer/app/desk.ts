// The strip under the header, where one task at a time shows its progress, and then its error or its result.
import { capital } from "../../formats/wording";
import type { Request, Result, Tasks } from "../tasks/messages";
import { button, type Child, html } from "../views/dom";
import { TaskWorker } from "./task-worker";

export interface Job<Name extends keyof Tasks> {
  name: Name;
  request: Promise<Request<Name>>;
  /** Such as "fusing my-flight". The request is not known until a dropped folder has been read. */
  label(request?: Request<Name>): string;
  /** Not called after a cancel or an error. What it gives stays on the desk. */
  done(result: Result<Name>): HTMLElement[] | void;
  /** Offered with an error that it may cure. */
  wayOut?(error: unknown): Child;
}

export interface Page {
  setBusy(isBusy: boolean): void;
  /** Of the flight under the desk, unless that is the simulated one. */
  shownName(): string | undefined;
}

export class Desk {
  readonly element = html("div", { class: "desk", "aria-live": "polite" });
  private running?: { label: string; worker?: TaskWorker };

  constructor(private readonly page: Page) {}

  /** Takes the place of any task that is running. */
  async run<Name extends keyof Tasks>({ name, request, label, done, wayOut }: Job<Name>): Promise<void> {
    this.abandon();
    const task: Desk["running"] = (this.running = { label: label() });
    const words = html("span", {}, capital(task.label));
    const bar = html("progress", { "aria-label": capital(task.label) });
    const cancel = button("Cancel", () => this.abandon(this.stillShown()));
    const strip = html("div", { class: "card row" }, words, bar, cancel);
    this.element.append(strip);
    cancel.focus();
    this.page.setBusy(true);
    try {
      const asked = await request;
      if (this.running !== task) return;
      task.label = label(asked);
      words.textContent = bar.ariaLabel = capital(task.label);
      task.worker = new TaskWorker();
      const result = await task.worker.ask(name, asked, (fraction) => (bar.value = fraction));
      const kept = done(result);
      if (kept) this.show(name, ...kept);
    } catch (error) {
      if (this.running === task) this.fail(error, wayOut?.(error));
    } finally {
      strip.remove();
      if (this.running === task) this.stop();
    }
  }

  /** Clears the desk. If a task was running, it ends, and the desk says so. */
  abandon(...more: Child[]): void {
    const { running } = this;
    this.stop();
    this.element.replaceChildren();
    if (running) this.show("abandoned", html("p", { role: "status" }, `Abandoned ${running.label}.`), ...more);
  }

  fail(error: unknown, wayOut?: Child): void {
    const message = error instanceof Error ? error.message : String(error);
    this.show("notice fault", html("p", { role: "alert" }, `error: ${message}`), this.stillShown(), wayOut);
  }

  private stillShown(): Child {
    const name = this.page.shownName();
    return (
      name && html("p", { class: "hint" }, `The figures and downloads below are still those of ${name}, as before.`)
    );
  }

  private show(kind: string, ...children: Child[]): void {
    const close = button("Close", () => card.remove());
    const card = html("div", { class: `card result ${kind}` }, html("div", {}, ...children), close);
    this.element.append(card);
    close.focus();
  }

  private stop(): void {
    this.running?.worker?.stop();
    this.running = undefined;
    this.page.setBusy(false);
  }
}
