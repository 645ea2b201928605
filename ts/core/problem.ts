// What all windows on one core share: the rig's tables, the step, and the solver's workspace.
import * as L from "../../wasm/layout";
import type { Vector3Like } from "../geometry/vector";
import type { Core } from "./core";
import { writeVector } from "./memory";

export interface LinkShape {
  antenna: Vector3Like;
  anchor: Vector3Like;
  antennaSlot: number;
  anchorSlot: number;
}

export interface ProblemShape {
  stepSeconds: number;
  gravity: number;
  /** Values in the border. */
  calibrations: number;
  links: readonly LinkShape[];
  sources: readonly { offsetSlot: number; scaleSlot: number }[];
}

export class Problem {
  readonly borderWidth: number;
  /** Of a panel. */
  readonly width: number;
  readonly intervalSize: number;
  private workspaceStates = 0;

  constructor(
    readonly core: Core,
    readonly shape: ProblemShape,
  ) {
    this.borderWidth = L.STRIP * Math.ceil((shape.calibrations + 1) / L.STRIP);
    this.width = L.BORDER + this.borderWidth;
    this.intervalSize = L.DISPLACEMENTS + shape.sources.length * L.DISPLACEMENT_SIZE;
    const links = core.allocate(shape.links.length * L.LINK_SIZE);
    const sources = core.allocate(shape.sources.length * L.SOURCE_SIZE);
    const { heap } = core;
    heap[L.STEP_SECONDS] = shape.stepSeconds;
    heap[L.GRAVITY] = shape.gravity;
    heap[L.CALIBRATION_COUNT] = shape.calibrations;
    heap[L.WIDTH] = this.width;
    heap[L.LINKS] = links;
    heap[L.SOURCES] = sources;
    heap[L.SOURCE_COUNT] = shape.sources.length;
    shape.links.forEach((link, index) => {
      const at = links + index * L.LINK_SIZE;
      writeVector(heap, at + L.LINK_ANTENNA, link.antenna);
      writeVector(heap, at + L.LINK_ANCHOR, link.anchor);
      heap[at + L.LINK_ANTENNA_SLOT] = link.antennaSlot;
      heap[at + L.LINK_ANCHOR_SLOT] = link.anchorSlot;
    });
    shape.sources.forEach((source, index) => {
      heap[sources + index * L.SOURCE_SIZE + L.SOURCE_OFFSET_SLOT] = source.offsetSlot;
      heap[sources + index * L.SOURCE_SIZE + L.SOURCE_SCALE_SLOT] = source.scaleSlot;
    });
  }

  /** Makes the workspace large enough for a window of this many states. */
  reserve(states: number): void {
    if (states <= this.workspaceStates) return;
    this.workspaceStates = states;
    const panels = this.core.allocate((states * L.BLOCK + this.borderWidth) * this.width);
    const increments = this.core.allocate(states * L.BLOCK + this.borderWidth);
    const saved = this.core.allocate(states * L.STATE_SIZE);
    this.core.heap[L.PANELS] = panels;
    this.core.heap[L.INCREMENTS] = increments;
    this.core.heap[L.SAVED_STATES] = saved;
  }

  panel(index: number): number {
    return this.core.heap[L.PANELS] + index * L.BLOCK * this.width;
  }

  source(index: number): number {
    return this.core.heap[L.SOURCES] + index * L.SOURCE_SIZE;
  }
}

export const displacementOf = (interval: number, source: number): number =>
  interval + L.DISPLACEMENTS + source * L.DISPLACEMENT_SIZE;
