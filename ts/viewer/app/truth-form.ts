// How the truth is compared: `--align` and `--point`.
import { ALIGNMENTS } from "../../evaluation/align";
import type { TruthOptions } from "../record/truth";
import { html } from "../views/dom";

export class TruthForm {
  readonly element: HTMLFormElement;
  private readonly align = html("select", {}, ...ALIGNMENTS.map((name) => html("option", {}, name)));
  private readonly point = html("input", { type: "text", size: 12, placeholder: "0, 0, 0", spellcheck: "false" });
  private inUse = { align: "none", point: "" };

  constructor(
    truthPath: string,
    private readonly compare: (options: TruthOptions) => void,
  ) {
    this.element = html(
      "form",
      { class: "row truth" },
      html("label", { class: "row" }, `Alignment with ${truthPath}`, this.align),
      html("label", { class: "row", title: "The spot on the body that the truth tracks" }, "Its point, m", this.point),
    );
    this.element.addEventListener("input", () => this.point.setCustomValidity(""));
    this.element.addEventListener("change", () => this.send());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.send();
    });
  }

  set({ align = "none", point }: TruthOptions): void {
    this.inUse = { align, point: point ? Array.from(point).join(", ") : "" };
    this.align.value = align;
    this.point.value = this.inUse.point;
    this.point.setCustomValidity("");
  }

  private send(): void {
    const [align, text] = [ALIGNMENTS[this.align.selectedIndex], this.point.value.trim()];
    // Enter may be heard both as a change and as a submit.
    if (align === this.inUse.align && text === this.inUse.point) return;
    if (text === "") return this.compare({ align });
    const point = text.split(/\s*,\s*|\s+/).map((part) => (part === "" ? NaN : Number(part)));
    if (point.length === 3 && point.every(Number.isFinite)) return this.compare({ align, point });
    this.align.value = this.inUse.align;
    this.point.setCustomValidity("Give x,y,z in metres, or leave it empty. The figures are as before.");
    this.point.reportValidity();
  }
}
