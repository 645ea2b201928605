// The strip under the header, where one task at a time shows its progress, and then its error or its result.
import type { Request, Result, Tasks } from "../tasks/messages";
import { button, html, type Child } from "../views/dom";
import { TaskWorker } from "./task-worker";

export class Desk {
  readonly element = html("div", { class: "desk", "aria-live": "polite" });
  private worker?: TaskWorker;

  constructor(private readonly onBusy: (isBusy: boolean) => void) {}

  /** Takes the place of any task that is running. `done` is not called after a cancel or an error, which shows `wayOut`. */
  async run<Name extends keyof Tasks>(
    label: string,
    name: Name,
    request: Promise<Request<Name>>,
    done: (result: Result<Name>) => void,
    wayOut?: Child,
  ): Promise<void> {
    this.clear();
    const bar = html("progress", { "aria-label": label });
    const cancel = button("Cancel", () => this.clear());
    this.element.append(html("div", { class: "card row" }, label, bar, cancel));
    cancel.focus();
    this.onBusy(true);
    try {
      const asked = await request;
      if (!cancel.isConnected) return;
      this.worker = new TaskWorker();
      const result = await this.worker.ask(name, asked, (fraction) => (bar.value = fraction));
      this.clear();
      done(result);
    } catch (error) {
      this.fail(error, wayOut);
    }
  }

  show(kind: string, ...children: Child[]): void {
    this.clear();
    const close = button("Close", () => this.clear());
    this.element.append(html("div", { class: `card result ${kind}` }, html("div", {}, ...children), close));
    close.focus();
  }

  fail(error: unknown, wayOut?: Child): void {
    const message = error instanceof Error ? error.message : String(error);
    this.show("notice fault", html("p", { role: "alert" }, `error: ${message}`), wayOut);
  }

  clear(): void {
    this.worker?.stop();
    this.element.replaceChildren();
    this.onBusy(false);
  }
}
