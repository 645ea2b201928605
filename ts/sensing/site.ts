// The anchors and the antennas, and how well the radios among them have lately agreed with the estimate.
import { type Place, positionsOf, sigmaOf } from "../config/places";
import type { CommonSettings } from "../config/schema";
import { Plane } from "../geometry/plane";
import { subtract, type Vector3 } from "../geometry/vector";
import { TUNING } from "./tuning";
import type { RangeResidual } from "./types";

/** How long the share of ranges that do not fit remembers, s; from slow radios, how many ranges. */
const MISFIT_SECONDS = 0.5;
const MISFIT_RANGES = 6;
/** No smaller miss counts against the estimate, m. */
const LEAST_GATE = 0.5;
/** An anchor is silent after this long, s. */
export const SILENT_SECONDS = 1;
/** A start rests on this many readings, as the paper's does. */
export const ENOUGH_READINGS = 100;
/** The longest that a start waits for more ranges, s. */
export const STARTUP_SECONDS = 2;

export interface Radio {
  id: string;
  index: number;
  /** An anchor's in the world, an antenna's from the rig's centre. */
  position: Vector3;
  /** How far off that may be along each axis, m. Zero where it is exact. */
  sigma: number;
  /** When it last gave a measurement that was used. */
  usedAt: number;
}

const idOf = (id: unknown): string | undefined =>
  typeof id === "string" ? id : typeof id === "number" ? String(id) : undefined;

export class Site {
  readonly anchors: Radio[];
  readonly antennas: Radio[];
  /** How far the anchors lie from their centre, m. */
  readonly spread: number;
  usedAt = -Infinity;
  /** How many measurements have been through a solve. */
  readings = 0;
  /** Set while every path seems blocked. The radios are then only watched. */
  isBlocked = false;
  /** Each is told when what the radios said of an earlier estimate no longer counts. */
  readonly onStart: (() => void)[] = [];
  /** Set while somebody listens. Its time is the estimator's own. */
  onResidual: ((residual: RangeResidual) => void) | undefined;
  private readonly anchorsById: Map<string | undefined, Radio>;
  private readonly antennasById: Map<string | undefined, Radio>;
  /** Of the recent measurements: how many there were, how many lay outside the gate after the solve, and how far. */
  private recent = 0;
  private misfits = 0;
  private misfitSquares = 0;
  private shortMisfits = 0;
  private strainSum = 0;

  constructor({ anchors, antennas }: CommonSettings, centreInBody: Vector3) {
    const radios = (given: Record<string, Place>, origin: Vector3): Radio[] =>
      Object.entries(positionsOf(given)).map(([id, at], index) => ({
        id,
        index,
        position: subtract(at, origin),
        sigma: sigmaOf(given[id]),
        usedAt: -Infinity,
      }));
    [this.anchors, this.antennas] = [radios(anchors, [0, 0, 0]), radios(antennas, centreInBody)];
    this.spread = new Plane(this.anchors.map(({ position }) => position)).spread;
    this.anchorsById = new Map(this.anchors.map((anchor) => [anchor.id, anchor]));
    this.antennasById = new Map(this.antennas.map((antenna) => [antenna.id, antenna]));
    if (this.antennas.length === 1) this.antennasById.set(undefined, this.antennas[0]);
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

  /** A blocked path only ever lengthens a range. An estimate that is wrong has most often left some anchor behind. */
  get looksBlocked(): boolean {
    return this.shortMisfits < TUNING.outlierShare * this.misfits;
  }

  get misfitVariance(): number {
    return this.misfitSquares / Math.max(this.recent, 1);
  }

  /** Whether a measurement between these radios lies inside the gate, given the sigma of a usual one. */
  noteFit(residual: number, sigma: number, time: number, ...radios: Radio[]): boolean {
    this.recent++;
    this.readings++;
    if (Math.abs(residual) > Math.max(LEAST_GATE, TUNING.gate * sigma)) {
      this.misfits++;
      if (residual < 0) this.shortMisfits++;
      this.misfitSquares += residual ** 2;
      return false;
    }
    for (const radio of radios) radio.usedAt = Math.max(radio.usedAt, time);
    this.usedAt = Math.max(this.usedAt, time);
    return true;
  }

  /** `sigmas` is a residual that leaves out the slow error. */
  noteStrain(sigmas: number): void {
    this.strainSum += Math.min(sigmas ** 2, TUNING.gate ** 2);
  }

  /** The recent mean square of those. It is near 1 while the estimate is free to follow the radios. */
  get strain(): number {
    return this.strainSum / Math.max(this.recent, 4);
  }

  age(seconds: number): void {
    const kept = Math.max(Math.exp(-seconds / MISFIT_SECONDS), Math.min(1, MISFIT_RANGES / this.recent));
    this.recent *= kept;
    this.misfits *= kept;
    this.shortMisfits *= kept;
    this.misfitSquares *= kept;
    this.strainSum *= kept;
  }

  /** A start rests on the radios, so what they said of an earlier estimate no longer counts. */
  startAt(time: number): void {
    this.recent = this.misfits = this.shortMisfits = this.misfitSquares = this.strainSum = 0;
    this.usedAt = time;
    for (const listener of this.onStart) listener();
  }

  forgetTimes(): void {
    this.startAt(-Infinity);
    this.isBlocked = false;
    for (const radio of [...this.anchors, ...this.antennas]) radio.usedAt = -Infinity;
  }
}
