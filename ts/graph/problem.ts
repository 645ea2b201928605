// What all windows on one core share: the lanes of factors, the border's blocks, and the solver's workspace.
import * as L from "../../wasm/layout";
import { BY_BLOCK } from "../../wasm/rows";
import { Blocks } from "./blocks";
import type { Core } from "./core";
import { type FactorName, Lane, type NoiseId } from "./lane";
import type { Window } from "./window";

const wholeStrips = (count: number): number => L.STRIP * Math.ceil(count / L.STRIP);

/** Lanes, blocks and noises are declared first. The first window or interval then fixes the sizes. */
export class Problem {
  readonly lanes: Lane[] = [];
  readonly blocks = new Blocks();
  /** Each brings its linearised records up to date with some of a window's intervals, and says whether any changed. */
  readonly linearizers: ((window: Window, first: number, last: number) => boolean)[] = [];
  noiseCount = 0;
  /** How many numbers each window keeps of what it has learned. The first says whether it is warm. */
  learnedCount = 1;
  private slots: number | undefined;

  constructor(
    readonly core: Core,
    readonly stepSeconds: number,
    readonly gravity: number,
    /** The width of every noise's tail. */
    readonly tailSigmas: number,
  ) {
    core.heap[L.STEP_SECONDS] = stepSeconds;
    core.heap[L.GRAVITY] = gravity;
    core.heap[L.TAIL_SIGMAS] = tailSigmas;
  }

  /** `capacity` is the most records that one interval may hold. */
  addLane<Name extends FactorName>(factor: Name, capacity: number): Lane<Name> {
    if (this.slots !== undefined) throw new Error("A lane must be declared before the first window");
    const lane = new Lane(this.core, factor, this.lanes.length, capacity);
    this.lanes.push(lane as unknown as Lane);
    return lane;
  }

  /** While little holds the heading, a turn of the whole path about the vertical must stay as unknown as it is. */
  get isAdrift(): boolean {
    return this.core.heap[L.IS_ADRIFT] !== 0;
  }

  set isAdrift(isAdrift: boolean) {
    this.place(L.IS_ADRIFT, Number(isAdrift));
  }

  /** A tilt that wanders must not seem to show the heading. */
  set isTiltLoose(isTiltLoose: boolean) {
    this.place(L.IS_TILT_LOOSE, Number(isTiltLoose));
  }

  addNoise(): NoiseId {
    return { index: this.noiseCount++ };
  }

  /** Gives the index of the first. */
  addLearned(count: number): number {
    return (this.learnedCount += count) - count;
  }

  /** Those that the front has. */
  get slotCount(): number {
    return this.core.heap[L.SLOT_COUNT] | 0;
  }

  get slotCapacity(): number {
    return this.slots ?? this.seal();
  }

  get nodeSize(): number {
    return L.VALUES + (1 + L.PROCESS_SIZE) * this.slotCapacity;
  }

  /** Of one node's noises. It is even, to keep what follows aligned. */
  get noisesSize(): number {
    return 2 * Math.ceil((L.NOISE_SIZE * this.noiseCount) / 2);
  }

  /** The side of the front, for the slots that are in use. */
  get frontSize(): number {
    return this.core.heap[L.FRONT_SIZE] | 0;
  }

  /** Room for the rows that eliminate one node, when this many slots move. */
  eliminationSize(moving: number): number {
    const size = this.largestFront;
    return ((moving + 2) & -2) + moving * (L.PROCESS_PANEL + size) + L.STATE_SIZE * (L.PADDED_STATE + size);
  }

  /** Widens the front to take in the slots that blocks have been given since. */
  fitFront(): void {
    this.place(L.SLOT_COUNT, this.blocks.slotCount);
    this.place(L.FRONT_SIZE, wholeStrips(L.STATE_SIZE + this.blocks.slotCount + 1));
  }

  private get largestFront(): number {
    return wholeStrips(L.STATE_SIZE + this.slotCapacity + 1);
  }

  private seal(): number {
    const { core, lanes } = this;
    const slots = (this.slots = 2 * Math.ceil(this.blocks.seal() / 2));
    const width = L.PADDED_STATE + this.largestFront;
    this.place(L.SLOT_CAPACITY, slots);
    this.place(L.NODE_SIZE, this.nodeSize);
    this.place(L.LANE_COUNT, lanes.length);
    this.place(L.LANES, core.allocate(lanes.length * L.LANE_SIZE));
    this.place(L.FRONT, core.allocate(this.largestFront ** 2));
    this.place(L.SLOT_PRODUCTS, core.allocate(slots * BY_BLOCK));
    // A row of a factor may have more entries than a narrow front has.
    this.place(L.VECTOR, core.allocate(2 * width));
    this.place(L.OTHER_VECTOR, core.allocate(width));
    this.place(L.COVARIANCE, core.allocate(width * width));
    this.place(L.NOISE_COUNT, this.noiseCount);
    this.place(L.STATISTICS, core.allocate((this.noiseCount + slots) * L.STATISTICS_SIZE));
    this.place(L.SAVED_NODE, core.allocate(L.VALUES + slots));
    this.fitFront();
    for (const lane of lanes) lane.describe(core.heap[L.LANES] + lane.index * L.LANE_SIZE);
    return slots;
  }

  /** The value is worked out before the heap is read, as an allocation may replace it. */
  private place(address: number, value: number): void {
    this.core.heap[address] = value;
  }
}
