// A magnetometer reads Rᵀ field + hard iron, which is linear in both unknowns. Steel nearby fails the gate.
import { mountSchema, option, within } from "../../config/builders";
import { mountPose } from "../../geometry/pose";
import { conjugate, fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, norm, scale, subtract, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import { partsOf } from "../contract/fields";
import { defineKind, reportOptional, type SettingsOf } from "../contract/kind";
import type { SensorContext } from "../contract/sensor";
import { isVectorWithin, isWithin } from "../contract/tally";
import type { Model } from "../model/model";
import { ModelSensor } from "../model/sensor";
import type { CompassSample, CompassStatus } from "./types";

/** Until they are learned: of a field, in its own strength, and of a heading, rad. */
const [FIELD_SIGMA, HEADING_SIGMA] = [0.02, 0.05];
/** A field is used only once the heading is this sure, rad. Until then the hard iron could explain any heading. */
const SURE_HEADING = 0.25;

const keys = {
  mount: mountSchema,
  north: option(
    "The heading of magnetic north, about z from the world's x, rad. Left out, it is learned.",
    within(-7, 7),
  ),
};
type Settings = SettingsOf<typeof keys>;
type Reading = Vector3 | number;

function fault(sample: CompassSample): string | undefined {
  const { field, heading } = partsOf(sample);
  const isField = isVectorWithin(field, 1e12) && norm(field as Vector3) > 0;
  return (field === undefined ? isWithin(heading, 1e3) : isField) ? undefined : "invalid";
}

/** What the model and its status share. */
class EarthField {
  /** Fields are kept in that of the first. */
  strength = 0;
  private wasSure = false;

  constructor(
    private readonly north: number | undefined,
    private readonly context: SensorContext,
  ) {}

  /** Once it has been, until the next start. */
  get isHeadingSure(): boolean {
    const { headingSigma } = this.context;
    return (this.wasSure = headingSigma < (this.wasSure ? Infinity : SURE_HEADING));
  }

  /**
   * Where north is given in this frame, the field has a positive part towards it. Otherwise it is free, and its `turn`
   * is what lets the heading and north turn together unobserved, wherever the field has been linearised.
   */
  fieldOf([x, y, z]: number[], [turn]: number[]): Vector3 {
    const north = this.context.references.some(({ givesFrame }) => givesFrame) ? this.north : undefined;
    return north === undefined ? rotate(fromYaw(turn), [x, y, z]) : rotate(fromYaw(north), [Math.exp(x / 2) / 2, 0, z]);
  }
}

function modelOf({ mount }: Settings, earth: EarthField): Model<CompassSample, Reading> {
  const { orientation: bodyFromMount } = mountPose(mount);
  return {
    key: "compass",
    noun: "readings from the compass",
    observes: [],
    blocks: {
      field: { value: [0, 0, 0], sigma: 1 },
      turn: { value: [0], sigma: Math.PI },
      hardIron: { value: [0, 0, 0], sigma: 0.6, walk: 5e-4 },
      deviation: { value: [0], sigma: HEADING_SIGMA },
    },
    noises: ["noise", "noise", "noise"],
    spacing: 0.05,
    fault,
    read(sample) {
      if (!("field" in sample) || sample.field === undefined)
        return { reading: Number(partsOf(sample).heading), sigmas: [HEADING_SIGMA] };
      if (!earth.isHeadingSure) return "heading not known yet";
      earth.strength ||= norm(sample.field);
      return { reading: scale(sample.field, 1 / earth.strength), sigmas: [FIELD_SIGMA, FIELD_SIGMA, FIELD_SIGMA] };
    },
    residual({ orientation }, reading, { field, turn, hardIron, deviation }) {
      const worldFromMount = multiply(orientation, bodyFromMount);
      if (typeof reading !== "number")
        return subtract(add(rotate(conjugate(worldFromMount), earth.fieldOf(field, turn)), hardIron), reading);
      const [x, y] = rotate(multiply(fromYaw(deviation[0] - reading), worldFromMount), [1, 0, 0]);
      return [Math.atan2(y, x)];
    },
  };
}

export class Compass extends ModelSensor<CompassSample, Reading> {
  private readonly earth: EarthField;

  constructor(settings: Settings, context: SensorContext) {
    const earth = new EarthField(settings.north, context);
    super(modelOf(settings, earth), context);
    [this.earth, this.observes] = [earth, undefined];
  }

  override add(time: number, sample: CompassSample): void {
    this.observes ??= partsOf(sample).field === undefined ? ["heading"] : [];
    super.add(time, sample);
  }

  override report(leader: Window | undefined): CompassStatus {
    const status = super.report(leader);
    if (!this.earth.strength || status.used === 0) return status;
    const { field, turn, hardIron } = this.reportUnknowns(leader).blocks;
    const [x, y] = this.earth.fieldOf(field.value, turn.value);
    return { ...status, north: Math.atan2(y, x), hardIron: scale(hardIron.value, this.earth.strength) };
  }
}

export const compass = defineKind({
  key: "compass",
  type: "compass",
  presence: "optional",
  about: "A magnetic field, or a heading.",
  keys,
  fields: [
    { name: "field", type: "vector", form: "field" },
    { name: "heading", type: "number", form: "heading" },
  ],
  wanted: () => "readings from the compass",
  create: (settings, context) => new Compass(settings, context),
  report: ([sensor], strays, leader) => reportOptional("compass", sensor?.report(leader), strays),
});
