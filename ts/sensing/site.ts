// The anchors and the antennas, and how well the radios among them have lately agreed with the estimate.
import type { CommonSettings } from "../config/schema";
import type { Block } from "../core/blocks";
import { norm, subtract, type Vector3 } from "../geometry/vector";
import type { RangeResidual } from "./types";

/** How long the share of ranges that do not fit remembers, s; from slow radios, how many ranges. */
const MISFIT_SECONDS = 0.5;
const MISFIT_RANGES = 6;
/** The estimate is in doubt while this share of the ranges does not fit it. */
export const LOCKED_OUT_SHARE = 0.4;
/** An anchor is silent after this long, s. */
export const SILENT_SECONDS = 1;
/** The longest that a start waits for more ranges, s. */
export const STARTUP_SECONDS = 2;

export interface Radio {
  id: string;
  index: number;
  /** An anchor's in the world, an antenna's from the rig's centre. */
  position: Vector3;
  /** When it last gave a measurement that was used. */
  usedAt: number;
  bias?: Block;
}

const idOf = (id: unknown): string | undefined =>
  typeof id === "string" ? id : typeof id === "number" ? String(id) : undefined;

export class Site {
  readonly anchors: Radio[];
  readonly antennas: Radio[];
  readonly longestArm: number;
  usedAt = -Infinity;
  /** Set while somebody listens. Its time is the estimator's own. */
  onResidual: ((residual: RangeResidual) => void) | undefined;
  private readonly anchorsById: Map<string | undefined, Radio>;
  private readonly antennasById: Map<string | undefined, Radio>;
  /** Of the recent measurements: how many there were, how many lay outside the gate after the solve, and how far. */
  private recent = 0;
  private misfits = 0;
  private misfitSquares = 0;

  constructor({ anchors, antennas }: CommonSettings, centreInBody: Vector3) {
    const radios = (given: Record<string, Vector3>, origin: Vector3): Radio[] =>
      Object.entries(given).map(([id, at], index) => ({
        id,
        index,
        position: subtract(at, origin),
        usedAt: -Infinity,
      }));
    [this.anchors, this.antennas] = [radios(anchors, [0, 0, 0]), radios(antennas, centreInBody)];
    this.anchorsById = new Map(this.anchors.map((anchor) => [anchor.id, anchor]));
    this.antennasById = new Map(this.antennas.map((antenna) => [antenna.id, antenna]));
    if (this.antennas.length === 1) this.antennasById.set(undefined, this.antennas[0]);
    this.longestArm = Math.max(...this.antennas.map(({ position }) => norm(position)));
  }

  anchor(id: unknown): Radio | undefined {
    return this.anchorsById.get(idOf(id));
  }

  /** The id may be left out on a rig with one. */
  antenna(id: unknown): Radio | undefined {
    return this.antennasById.get(idOf(id));
  }

  get misfitShare(): number {
    return this.misfits / Math.max(this.recent, 4);
  }

  get misfitVariance(): number {
    return this.misfitSquares / Math.max(this.recent, 1);
  }

  noteUse(radio: Radio, time: number): void {
    radio.usedAt = Math.max(radio.usedAt, time);
    this.usedAt = Math.max(this.usedAt, time);
  }

  noteFit(residual: number, isMisfit: boolean): void {
    this.recent++;
    if (!isMisfit) return;
    this.misfits++;
    this.misfitSquares += residual ** 2;
  }

  age(seconds: number): void {
    const kept = Math.max(Math.exp(-seconds / MISFIT_SECONDS), Math.min(1, MISFIT_RANGES / this.recent));
    this.recent *= kept;
    this.misfits *= kept;
    this.misfitSquares *= kept;
  }

  /** A start rests on the radios, so what they said of an earlier estimate no longer counts. */
  startAt(time: number): void {
    this.recent = this.misfits = this.misfitSquares = 0;
    this.usedAt = time;
  }

  forgetTimes(): void {
    this.startAt(-Infinity);
    for (const radio of [...this.anchors, ...this.antennas]) radio.usedAt = -Infinity;
  }
}
