import type { Triple } from "../../config/types";
import type { Vector3 } from "../../geometry/vector";

/** A position that may be off by `sigma` along each axis, m. */
export interface Rough {
  position: Triple;
  sigma: number;
}

export interface AnchorStatus {
  /** As it was given; or `found` in flight; or `moved`, and taken back at its new place. A `moving` one is where it last said. */
  state: "exact" | "rough" | "unknown" | "found" | "moved" | "moving";
  /** Where it is now believed to be, and the sigma of that along its worst axis, m. An unknown one has neither. */
  position?: Vector3;
  sigma?: number;
  /** How far its last move took it, m. */
  movedBy?: number;
  /** What the search needs, while it has no place or its ranges do not fit its place; or that a moving one is missed. */
  waitingFor?: string;
}

/** A range that reached the window, as it stood after its first solve. */
export interface RangeResidual {
  time: number;
  antenna: string;
  anchor: string;
  range: number;
  /** Measured minus estimated, m. */
  residual: number;
  /** False if the gate left it out. */
  used: boolean;
}

/** One of a time difference's two paths. Its residual is the difference's, less the other path's recent error. */
export type PathResidual = Omit<RangeResidual, "range">;

/** What the radios' kinds have in common. */
export interface RadioGroup {
  config: {
    anchors?: Record<string, Triple | Rough | "unknown" | "moving">;
    antennas?: Record<string, Triple | Rough>;
    anchorFrame?: { centre: Triple; shiftSigma: Triple; turnSigma: Triple };
  };
  /** Each anchor, by its id. */
  status: { layout: Record<string, AnchorStatus> };
  /** `tdoa` comes twice for each time difference: once for each of its anchors. */
  events: { range: RangeResidual; tdoa: PathResidual };
}
