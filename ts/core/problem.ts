// What all windows on one core share: the lanes of factors, the border's blocks, and the solver's workspace.
import * as L from "../../wasm/layout";
import { BY_BLOCK } from "../../wasm/rows";
import { Blocks } from "./blocks";
import type { Core } from "./core";
import { type FactorName, Lane } from "./lane";

const wholeStrips = (count: number): number => L.STRIP * Math.ceil(count / L.STRIP);

/** Lanes and blocks are declared first. The first window or interval then fixes the sizes. */
export class Problem {
  readonly lanes: Lane[] = [];
  readonly blocks = new Blocks(() => this.fitFront());
  private slots: number | undefined;
  private reserved = { nodes: 0, doubles: 0 };

  constructor(
    readonly core: Core,
    readonly stepSeconds: number,
    readonly gravity: number,
  ) {
    core.heap[L.STEP_SECONDS] = stepSeconds;
    core.heap[L.GRAVITY] = gravity;
    this.fitFront();
  }

  /** `capacity` is the most records that one interval may hold. */
  addLane<Name extends FactorName>(factor: Name, capacity: number): Lane<Name> {
    if (this.slots !== undefined) throw new Error("A lane must be declared before the first window");
    const lane = new Lane(this.core, factor, this.lanes.length, capacity);
    this.lanes.push(lane as unknown as Lane);
    return lane;
  }

  get slotCapacity(): number {
    return this.slots ?? this.seal();
  }

  get nodeSize(): number {
    return L.VALUES + (1 + L.PROCESS_SIZE) * this.slotCapacity;
  }

  /** The side of the front, for the slots that are in use. */
  get frontSize(): number {
    return this.core.heap[L.FRONT_SIZE];
  }

  /** Makes the workspace large enough for a window of this many nodes, with this many moving slots in each. */
  reserve(nodes: number, moving = this.slotCapacity): void {
    const { core, reserved } = this;
    const size = this.largestFront;
    const doubles = nodes * (moving + 2 + moving * (L.STRIP + size) + L.STATE_SIZE * (L.PADDED_STATE + size));
    if (doubles > reserved.doubles) this.place(L.PANELS, core.allocate((reserved.doubles = doubles)));
    if (nodes > reserved.nodes)
      this.place(L.SAVED_NODES, core.allocate((reserved.nodes = nodes) * (L.VALUES + this.slotCapacity)));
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
    this.place(L.OTHER_VECTOR, core.allocate(2 * width));
    this.place(L.COVARIANCE, core.allocate(width * width));
    for (const lane of lanes) lane.describe(core.heap[L.LANES] + lane.index * L.LANE_SIZE);
    return slots;
  }

  private fitFront(): void {
    this.place(L.SLOT_COUNT, this.blocks.slotCount);
    this.place(L.FRONT_SIZE, wholeStrips(L.STATE_SIZE + this.blocks.slotCount + 1));
  }

  /** The value is worked out before the heap is read, as an allocation may replace it. */
  private place(address: number, value: number): void {
    this.core.heap[address] = value;
  }
}
