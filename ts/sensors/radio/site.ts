// The anchors and the antennas, and how well the radios among them have lately agreed with the estimate.
import { TUNING } from "../../config/tuning";
import { Plane } from "../../geometry/plane";
import { centroid, subtract, type Vector3 } from "../../geometry/vector";
import type { Source } from "../../noise/fault-mode";
import { type Consistency, type Part, USUAL_SPREAD } from "../contract/reference";
import { type Observable, SILENT_SECONDS } from "../contract/sensor";
import { Track } from "./moving/track";
import { movingIn, type Place, positionsOf, sigmaOf } from "./places";
import type { RadioSettings } from "./settings";

/** How long the share of ranges that do not fit remembers, s; from slow radios, how many ranges. */
const MISFIT_SECONDS = 0.5;
const MISFIT_RANGES = 6;
/** No smaller miss counts against the estimate, m. */
const LEAST_GATE = 0.5;
/** Slow radios fix the position while three anchors answer in the time that this many readings usually take. */
const ROUND_READINGS = 10;
/** A longer gap is an outage, and no part of their pace, s. */
const LONGEST_PERIOD = 5;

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

export interface Anchor extends Radio, Part {
  /** When it last gave a measurement, used or not. */
  answeredAt: number;
  /** Until it has a place, its positions mean nothing. */
  isPlaced: boolean;
  /** Its position with its shift, as the leader has it. */
  refined: Vector3;
  /** Of one that moves. Its position and its sigma are then those at the newest step. */
  track?: Track;
  source: Source;
}

const idOf = (id: unknown): string | undefined =>
  typeof id === "string" ? id : typeof id === "number" ? String(id) : undefined;

export const isInGate = (residual: number, sigma: number): boolean =>
  Math.abs(residual) <= Math.max(LEAST_GATE, TUNING.gate * sigma);

const canStartOn = (points: Vector3[]): boolean => points.length >= 3 && !new Plane(points).isLine;

/** With too few known anchors to start on, the frame is an odometry's, and all anchors have to be found in it. */
export function frameOf(anchors: Record<string, Place>): "world" | "odometry" {
  if (movingIn({ anchors }).length > 0) return "world";
  const points = Object.values(positionsOf(anchors));
  return points.length === Object.keys(anchors).length || canStartOn(points) ? "world" : "odometry";
}

export class Site implements Consistency {
  /** Those that were given a place come first. */
  readonly anchors: Anchor[];
  readonly antennas: Radio[];
  /** How far the anchors lie from their centre, m. */
  readonly spread: number;
  readonly centre: Vector3;
  readonly frame: "world" | "odometry";
  usedAt = -Infinity;
  /** How many measurements have been through a solve. */
  readings = 0;
  /** Set while every path seems blocked. */
  isSetAside = false;
  /** Each is told when what the radios said of an earlier estimate no longer counts. */
  readonly onStart: (() => void)[] = [];
  private readonly anchorsById: Map<string | undefined, Anchor>;
  private readonly antennasById: Map<string | undefined, Radio>;
  /** Of the recent measurements: how many there were, how many lay outside the gate after the solve, and how far. */
  private recent = 0;
  private misfits = 0;
  private misfitSquares = 0;
  private shortMisfits = 0;
  private strainSum = 0;
  /** The usual time from one used reading to the next, s. */
  private period = 0;
  private newestAt = -Infinity;

  constructor({ anchors, antennas }: RadioSettings, centreInBody: Vector3, hasOtherFrame = false) {
    const radios = (given: Record<string, Place>, origin: Vector3): Radio[] =>
      Object.entries(positionsOf(given)).map(([id, at], index) => ({
        id,
        index,
        position: subtract(at, origin),
        sigma: sigmaOf(given[id]),
        usedAt: -Infinity,
      }));
    const given = radios(anchors, [0, 0, 0]);
    const points = given.map(({ position }) => position);
    const ids = Object.keys(anchors);
    this.frame = hasOtherFrame ? "world" : frameOf(anchors);
    const known = this.frame === "world" ? given : [];
    const unknown = [
      ...movingIn({ anchors }),
      ...ids.filter((id) => this.frame === "odometry" || anchors[id] === "unknown"),
    ].map((id, i): Radio => ({
      id,
      index: known.length + i,
      position: [0, 0, 0],
      sigma: Infinity,
      usedAt: -Infinity,
    }));
    this.anchors = [...known, ...unknown].map((radio) => ({
      // Spelt out: a spread would give each estimator's anchors a shape of their own, and undo V8's optimised code.
      id: radio.id,
      index: radio.index,
      position: radio.position,
      sigma: radio.sigma,
      usedAt: radio.usedAt,
      key: `anchors.${radio.id}`,
      isEnabled: true,
      answeredAt: -Infinity,
      source: {
        key: `anchors.${radio.id}`,
        cause: `anchor ${radio.id} has moved, or its path is blocked`,
        cure: "Another anchor in that direction would check it",
        need: `readings from anchor ${radio.id} that agree with the others`,
        probability: TUNING.faultProbability,
      },
      isPlaced: radio.sigma < Infinity,
      refined: radio.position,
      track: anchors[radio.id] === "moving" ? new Track() : undefined,
    }));
    this.antennas = radios(antennas, centreInBody);
    this.spread = known.length >= 3 ? new Plane(points).spread : USUAL_SPREAD;
    this.centre = known.length > 0 ? centroid(points) : [0, 0, 0];
    this.anchorsById = new Map(this.anchors.map((anchor) => [anchor.id, anchor]));
    this.antennasById = new Map(this.antennas.map((antenna) => [antenna.id, antenna]));
    if (this.antennas.length === 1) this.antennasById.set(undefined, this.antennas[0]);
  }

  /** What distances to the anchors show. */
  get observes(): Observable[] {
    return this.antennas.length > 1 ? ["position", "height", "heading"] : ["position", "height"];
  }

  anchor(id: unknown): Anchor | undefined {
    return this.anchorsById.get(idOf(id));
  }

  /** Whether enough anchors have a place for a start to rest on them. */
  get isLaidOut(): boolean {
    return canStartOn(this.anchors.filter(({ isPlaced }) => isPlaced).map(({ refined }) => refined));
  }

  /** Within which an anchor that keeps answering is heard, at the radios' own pace. */
  get roundSeconds(): number {
    return Math.max(SILENT_SECONDS, ROUND_READINGS * this.period);
  }

  anchorsHeardAt(time: number): number {
    const seconds = this.roundSeconds;
    let heard = 0;
    for (let i = 0; i < this.anchors.length; i++) if (time - this.anchors[i].usedAt < seconds) heard++;
    return heard;
  }

  locatesAt(time: number): boolean {
    return this.anchorsHeardAt(time) >= 3;
  }

  /** The id may be left out on a rig with one. */
  antenna(id: unknown): Radio | undefined {
    return this.antennasById.get(idOf(id));
  }

  /** Why a measurement between these cannot be used. */
  faultOf(antenna: unknown, ...anchors: unknown[]): string | undefined {
    let isEnabled = true;
    for (let i = 0; i < anchors.length; i++) {
      const anchor = this.anchor(anchors[i]);
      if (!anchor) return "unknown anchor";
      isEnabled &&= anchor.isEnabled;
    }
    if (!this.antenna(antenna)) return "unknown antenna";
    return isEnabled ? undefined : "disabled";
  }

  get misfitShare(): number {
    return this.misfits / Math.max(this.recent, 4);
  }

  get isContradicted(): boolean {
    return this.misfitShare > TUNING.lockedOutShare;
  }

  /** A blocked path only ever lengthens a range. An estimate that is wrong has most often left some anchor behind. */
  get looksFaulty(): boolean {
    return this.shortMisfits < TUNING.outlierShare * this.misfits;
  }

  get misfitVariance(): number {
    return this.misfitSquares / Math.max(this.recent, 1);
  }

  /** Whether a measurement between these radios lies inside the gate, given the sigma of a usual one. */
  noteFit(residual: number, sigma: number, time: number, ...radios: Radio[]): boolean {
    this.recent++;
    this.readings++;
    if (!isInGate(residual, sigma)) {
      this.misfits++;
      if (residual < 0) this.shortMisfits++;
      this.misfitSquares += residual ** 2;
      return false;
    }
    for (const radio of radios) radio.usedAt = Math.max(radio.usedAt, time);
    const elapsed = Math.max(0, time - this.newestAt);
    if (elapsed < LONGEST_PERIOD) this.period += (elapsed - this.period) / Math.min(this.readings, 2 * ROUND_READINGS);
    this.newestAt = Math.max(this.newestAt, time);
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

  forgetMisfits(): void {
    this.recent = this.misfits = this.shortMisfits = this.misfitSquares = this.strainSum = 0;
  }

  /** A start rests on the radios, so what they said of an earlier estimate no longer counts. */
  startAt(time: number): void {
    this.forgetMisfits();
    this.usedAt = time;
    for (const listener of this.onStart) listener();
  }

  forgetTimes(): void {
    this.startAt(-Infinity);
    this.isSetAside = false;
    this.newestAt = -Infinity;
    for (const radio of [...this.anchors, ...this.antennas]) radio.usedAt = -Infinity;
    for (const anchor of this.anchors) anchor.answeredAt = -Infinity;
  }
}
