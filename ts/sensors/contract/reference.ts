// What ties the estimate to the world: all the radios together, or one source of fixes.
import type { Calibration } from "../../config/types";
import type { Plane } from "../../geometry/plane";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Interval } from "../../graph/intervals";
import type { State } from "../../graph/state";
import type { Window } from "../../graph/window";

/** The newest intervals that hold enough to start on, and where they put the body. */
export interface Seeds {
  intervals: Interval[];
  /** The point of the body that the places are of, from the rig's centre. */
  pivot: Vector3;
  /** The sigma of a place before any data, m. */
  spread: number;
  /** A heading that turns as the world's axes do. */
  bearing: number;
  /** Of what was measured against. Where it is flat, each place has a mirror image in it. */
  plane?: Plane;
  /** Where the body may be moving faster than a walk. The places are then those at the first interval's start. */
  motion?: { velocity: Vector3; sigmas: Vector3 };
  /** Where the pivot may be, for a body that is turned like this. Its z may be given. */
  places(orientation: Quaternion, z?: number): Vector3[];
}

export interface SeedOptions {
  /** Where the user says that the body is. */
  near?: Vector3;
  /** Whether to make do with the fewest readings. */
  isUrgent?: boolean;
}

/** The sigma of a place on a site of unknown size, m. */
export const USUAL_SPREAD = 10;

/** For a start at the user's word alone. */
export const bareSeeds = (intervals: Interval[]): Seeds => ({
  intervals,
  pivot: [0, 0, 0],
  spread: USUAL_SPREAD,
  bearing: 0,
  places: () => [],
});

/** How well a reference's recent measurements have agreed with the estimate, after the solve. */
export interface Consistency {
  /** When one was last used, and how many have been through a solve. */
  readonly usedAt: number;
  readonly readings: number;
  readonly isContradicted: boolean;
  /** Whether a contradiction looks like a passing fault of its own, rather than one of the estimate. */
  readonly looksFaulty: boolean;
  /** The mean square of the misses, m². */
  readonly misfitVariance: number;
  /** The mean square of the normalised residuals. It is near 1 while the estimate is free to follow them. */
  readonly strain: number;
  /** While such a fault is being modelled. */
  readonly isSetAside: boolean;
}

/** The point of the body that has a mirror image, and the plane of that, if there is one. */
export interface Mirror {
  plane: Plane | undefined;
  pivot: Vector3;
  /** What would rule it out, in plain words. */
  need: string;
}

/** The variance that errors which last add to a part of a block. */
export type LastingVariance = (block: Block, part: number) => number;

/** Where a reference estimates the places of what it measures against. */
export interface Landmarks {
  /** Changes whenever the status should be published anew. */
  readonly news: string;
  /** Before a fresh start, with the leader if there is one. */
  remember(leader: Window | undefined): void;
  /** For the first node of a fresh start, and then once its prior has been set. */
  seed(window: Window): void;
  holdShape(window: Window): void;
  /** After each step. The leader comes first. */
  follow(windows: readonly Window[], time: number, path: PathQuality): void;
  /** Their parts of the status, and of a calibration. */
  report(lasting: LastingVariance): object;
  capture(): Partial<Calibration>;
}

export interface PathQuality {
  hasJumped: boolean;
  isContradicted: boolean;
  hasRival: boolean;
  /** Whether anything else measures it. */
  isMeasured: boolean;
}

export interface Part {
  /** As the configuration has it, and without its kind: "anchors.100", and "100". */
  key: string;
  id: string;
  isEnabled: boolean;
}

export interface Reference {
  /** How far apart its landmarks lie, m. */
  readonly spread: number;
  /** Whether it ties the estimate to the world's frame. Undefined until it can tell. */
  readonly givesFrame: boolean | undefined;
  /** Whether a start must wait for it. One that has yet to find its landmarks needs a path first. */
  readonly canSeed: boolean;
  /** Whether its sensor's gate keeps out what contradicts the estimate, so that no rival can win on that. */
  readonly isGated: boolean;
  /** Whether it is one that a vehicle goes far and fast by, and loses under a roof. */
  readonly isOutdoors?: boolean;
  /** Some z of the place, m. */
  readonly height: number | undefined;
  /** It is silent after this long, s. */
  readonly silentSeconds: number;
  readonly consistency: Consistency;
  readonly landmarks?: Landmarks;
  /** The seeds, or what is still missing. */
  findSeeds(oldest: number, newest: number, options: SeedOptions): Seeds | string;
  /** One sigma of each error of its frame as a whole, as what that does to the position, the attitude and the velocity. */
  frameErrors?(state: State): number[][];
  /** Whether its measurements keep coming, and are enough to fix the position. */
  locatesAt(time: number): boolean;
  /** What keeps the phase from "tracking", in plain words. */
  needsAt(time: number, contradiction: { isOn: boolean; isRecurring: boolean }): string[];
  mirror?(): Mirror;
  /** What can fail, or be taken out of use, by itself. */
  readonly parts?: readonly Part[];
  /** A start rests on it, so what it said of an earlier estimate no longer counts. */
  startAt(time: number): void;
  /** After each step. */
  age?(seconds: number): void;
  /** For a new clock. */
  clear(): void;
}
