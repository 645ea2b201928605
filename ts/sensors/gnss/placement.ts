// Where the world stands on the Earth: as the user says; or at the first good fix; or, where other sensors define the
// world, as it is learned.
import { type Geodetic, Georeference } from "../../geometry/geodesy";
import { fromYaw, rotate } from "../../geometry/quaternion";
import { add, subtract, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Window } from "../../graph/window";
import type { SensorContext, Span } from "../contract/sensor";
import { Alignment } from "./alignment";

/** A fix that states a greater sigma sets no origin, m. */
const GOOD_METRES = 10;
/** A learned origin counts as known within these sigmas: m along each axis, and rad. */
export const [KNOWN_METRES, KNOWN_TURN] = [3, 0.05];

/** Whether anchors or fixes have a frame of their own. */
export function hasOwnFrame({ anchors = {}, fixes = {} }: { anchors?: object; fixes?: object }): boolean {
  return Object.values(anchors).some((place) => place !== "unknown") || Object.keys(fixes).length > 0;
}

export class Placement {
  /** What readings are carried into the world by. Where it is learned, that is the first guess. */
  frame: Georeference | undefined;
  /** The point that a learned world is turned about. Undefined where nothing is learned. */
  readonly pivot: Vector3 | undefined;
  private readonly alignment = new Alignment();
  private datum: Georeference | undefined;
  /** Fixes that are still to be paired with the estimate. */
  private unpaired: { time: number; local: Vector3; sigma: number }[] = [];

  constructor(
    private readonly context: SensorContext,
    private readonly antennaInBody: Vector3,
  ) {
    this.frame = context.georeference;
    this.pivot = !this.frame && hasOwnFrame(context.settings as object) ? [0, 0, 0] : undefined;
  }

  /** For a fix that comes while there is no frame. */
  offer(time: number, { latitude, longitude, altitude }: Geodetic, sigma: number): void {
    const { context } = this;
    if (sigma > GOOD_METRES) return;
    const place = { latitude, longitude, altitude, rotation: 0 };
    if (this.pivot) {
      this.datum ??= new Georeference(place);
      this.unpaired = [
        ...this.unpaired.slice(-context.longestWindow),
        { time, local: this.datum.toWorld(place), sigma },
      ];
      return;
    }
    const { planar, floor } = context.settings;
    // The ground is where the user says that it is.
    const z = (planar?.height ?? floor ?? 0) + this.antennaInBody[2];
    context.georeference = this.frame = new Georeference({ ...place, altitude: altitude - z });
  }

  /** After the leader's solve. `blocks` are the shift and the turn. */
  follow(leader: Window, span: Span, [shift, turn]: readonly Block[]): void {
    const { frame, pivot, context } = this;
    if (!pivot) return;
    if (!frame) return this.pair(leader, span, pivot);
    const sigmasOf = (block: Block): number[] =>
      block.slots.map((_, part) => Math.sqrt(leader.covariance.varianceOf(block, part)));
    // A fresh start goes on from here.
    shift.memory = { means: leader.vector(shift), sigmas: sigmasOf(shift) };
    turn.memory = { means: [leader.value(turn)], sigmas: sigmasOf(turn) };
    const isKnown = Math.max(...shift.memory.sigmas.slice(0, 2)) < KNOWN_METRES && turn.memory.sigmas[0] < KNOWN_TURN;
    if (!isKnown && !context.georeference) return;
    const guessed = subtract(pivot, rotate(fromYaw(-leader.value(turn)), add(pivot, leader.vector(shift))));
    const rotation = frame.origin.rotation - leader.value(turn);
    context.georeference = new Georeference({
      ...frame.toGeodetic(guessed),
      rotation: Math.atan2(Math.sin(rotation), Math.cos(rotation)),
    });
  }

  /** While there is no estimate. */
  forgetPath(): void {
    this.unpaired = [];
    this.alignment.clear();
  }

  private pair(leader: Window, { oldest, newest }: Span, pivot: Vector3): void {
    const { context, datum } = this;
    const stepOf = (time: number): number => Math.round(time / context.problem.stepSeconds);
    const due = this.unpaired.filter(({ time }) => stepOf(time) >= oldest && stepOf(time) <= newest);
    this.unpaired = this.unpaired.filter(({ time }) => stepOf(time) > newest);
    if (leader.covariance.variance("position") > GOOD_METRES ** 2) return;
    for (const { time, local, sigma } of due) {
      const { position, orientation } = leader.state(stepOf(time) - oldest + 1);
      const world = add(position, rotate(orientation, subtract(this.antennaInBody, context.centreInBody)));
      // Over a short path, most of a receiver's error is common.
      const fit = this.alignment.add({ local, world, sigma: sigma / 2 });
      if (!fit || !datum) continue;
      const origin = subtract(fit.local, rotate(fromYaw(fit.rotation), fit.world));
      this.frame = new Georeference({ ...datum.toGeodetic(origin), rotation: fit.rotation });
      Object.assign(pivot, fit.world);
      return;
    }
  }
}
