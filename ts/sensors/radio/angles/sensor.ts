// What angles need beyond their model, where anchors are rough or move.
import { AXES, scale, type Vector3 } from "../../../geometry/vector";
import { type SensorContext, SILENT_SECONDS } from "../../contract/sensor";
import type { Model } from "../../model/model";
import { ModelSensor } from "../../model/sensor";
import { Radios } from "../radios";
import type { Anchor } from "../site";
import type { AngleSample } from "./types";

export class Angles<Reading> extends ModelSensor<AngleSample, Reading> {
  private readonly radios: Radios;
  private readonly seenAt = new Map<Anchor, number>();
  private newestAt = -Infinity;

  constructor(model: Model<AngleSample, Reading>, context: SensorContext) {
    super(model, context);
    this.radios = context.shared(Radios);
  }

  override add(time: number, sample: AngleSample): void {
    const anchor = this.radios.site.anchor(sample.anchor);
    if (!anchor || this.radios.moving.defers(this, time, sample, anchor)) return;
    this.seenAt.set(anchor, (this.newestAt = time));
    super.add(time, sample);
  }

  /** An angle carries no shift of its anchor. Each that is in sight moves the position by its share of its own error. */
  unmodelledErrors(): Vector3[] {
    const seen = [...this.seenAt].filter(([, time]) => Math.abs(this.newestAt - time) < SILENT_SECONDS);
    return seen.flatMap(([{ isPlaced, sigma }]) =>
      isPlaced && sigma > 0 ? AXES.map((axis) => scale(axis, sigma / seen.length)) : [],
    );
  }
}
