// How the truth is compared: `--align` and `--point`.
import { ALIGNMENTS } from "../../evaluation/align";
import type { TruthOptions } from "../record/truth";
import { html } from "../views/dom";

export class TruthForm {
  readonly element: HTMLFormElement;
  private readonly align = html("select", {}, ...ALIGNMENTS.map((name) => html("option", {}, name)));
  private readonly point = html("input", { type: "text", size: 12, placeholder: "0, 0, 0", spellcheck: "false" });
  private alignInUse = "none";

  constructor(truthPath: string, compare: (options: TruthOptions) => void) {
    this.element = html(
      "form",
      { class: "row truth" },
      html("label", { class: "row" }, `Alignment with ${truthPath}`, this.align),
      html("label", { class: "row", title: "The spot on the body that the truth tracks" }, "Its point, m", this.point),
    );
    this.element.addEventListener("submit", (event) => event.preventDefault());
    this.element.addEventListener("input", () => this.point.setCustomValidity(""));
    this.element.addEventListener("change", () => {
      const text = this.point.value.trim();
      const values = text.split(/\s*,\s*|\s+/).map((part) => (part === "" ? NaN : Number(part)));
      const [x, y, z] = values;
      if (text === "" || (values.length === 3 && values.every(Number.isFinite)))
        return compare({ align: ALIGNMENTS[this.align.selectedIndex], point: text === "" ? undefined : [x, y, z] });
      this.align.value = this.alignInUse;
      this.point.setCustomValidity("Give x,y,z in metres, or leave it empty. The figures are as before.");
      this.point.reportValidity();
    });
  }

  set({ align = "none", point }: TruthOptions): void {
    this.align.value = this.alignInUse = align;
    this.point.value = point ? Array.from(point).join(", ") : "";
    this.point.setCustomValidity("");
  }
}
