// The unknowns beside the states. Each has a value at every node, in as many of the border's slots as it has parts.
import type { Window } from "./window";

/** A figure that each window may have its own of, as it learns. */
export type Figure = number | ((window: Window) => number);

/** How a block's value changes from one node to the next. */
export type Process =
  | { kind: "constant"; stride?: never }
  /** `density` is the sigma of its change in one second. It takes that change once in `stride` intervals. */
  | { kind: "random walk"; density: Figure; stride?: number }
  /**
   * It keeps the prior's sigma, and exp(-decay) of its value over the interval that ends at `index`. While no factor
   * reads it, or while it `isCoarse`, it moves once in `stride` intervals.
   */
  | { kind: "gauss-markov"; decay(window: Window, index: number): number; stride?: number; isCoarse?: boolean };

export interface BlockSpec {
  key: string;
  /** Its number of parts: 1 if left out. */
  size?: number;
  /** Before any data, each part is zero give or take this. */
  sigma: Figure;
  process: Process;
  /** It means nothing to another flight. */
  isLocal?: boolean;
}

export interface Gaussian {
  means: number[];
  sigmas: number[];
}

export const valueOf = (figure: Figure, window: Window): number =>
  typeof figure === "number" ? figure : figure(window);

export class Block {
  /** Empty while it is out of the border. */
  slots: number[] = [];
  /** Where it stands in its pool. */
  place = 0;
  /** The newest step that has a factor on it. */
  usedAt = -Infinity;
  /** What was known of a constant when it last left the border. */
  memory: Gaussian | undefined;

  constructor(readonly spec: BlockSpec) {}

  /** What an earlier flight learned of it, if the window believes that. */
  carriedIn(window: Window): Gaussian | undefined {
    if (!window.isWarm) return undefined;
    const { key, size = 1, isLocal } = this.spec;
    const carried = isLocal ? undefined : window.problem.blocks.carried.get(key);
    return carried?.means.length === size ? carried : undefined;
  }

  priorIn(window: Window): Gaussian {
    const { size = 1, sigma } = this.spec;
    return (
      this.memory ??
      this.carriedIn(window) ?? {
        means: Array<number>(size).fill(0),
        sigmas: Array<number>(size).fill(valueOf(sigma, window)),
      }
    );
  }
}

/** A block that has been given its slots, but is not yet in the windows. */
export interface Entry {
  block: Block;
  /** The block that had them, if any did. */
  former?: Block;
}

export class Blocks {
  /** Those that have slots. */
  readonly active: Block[] = [];
  /** Those that have ever had any. */
  readonly known = new Set<Block>();
  /** What an earlier flight learned, by key. */
  readonly carried = new Map<string, Gaussian>();
  readonly entries: Entry[] = [];
  slotCount = 0;
  private capacity = 0;
  private isSealed = false;

  /** One that stays in the border. */
  add(spec: BlockSpec | Block): Block {
    const block = spec instanceof Block ? spec : new Block(spec);
    this.reserve(block.spec.size ?? 1);
    this.giveSlots(block);
    return block;
  }

  /** Room for some blocks of one size, which enter the border when they are first used, and leave it to make room. */
  pool(capacity: number, size = 1): BlockPool {
    this.reserve(capacity * size);
    return new BlockPool(this, capacity);
  }

  /** Ends the declarations, and gives the most slots that can ever be in use. */
  seal(): number {
    this.isSealed = true;
    return this.capacity;
  }

  giveSlots(block: Block, former?: Block): void {
    block.slots = former?.slots ?? Array.from({ length: block.spec.size ?? 1 }, () => this.slotCount++);
    this.known.add(block);
    if (former) this.active[this.active.indexOf(former)] = block;
    else this.active.push(block);
    if (former) former.slots = [];
    if (this.isSealed) this.entries.push({ block, former });
  }

  private reserve(slots: number): void {
    if (this.isSealed) throw new Error("A block must be declared before the first window");
    this.capacity += slots;
  }
}

export class BlockPool {
  /** By place. */
  readonly members: Block[] = [];

  constructor(
    private readonly blocks: Blocks,
    private readonly capacity: number,
  ) {}

  /** For a factor in `step`. A block leaves only if no step from `oldest` on uses it. False if there is no room. */
  use(block: Block, step: number, oldest: number): boolean {
    const { members } = this;
    if (block.slots.length === 0) {
      const idlest =
        members.length < this.capacity ? undefined : members.reduce((a, b) => (b.usedAt < a.usedAt ? b : a));
      if (idlest && idlest.usedAt >= oldest) return false;
      block.place = idlest?.place ?? members.length;
      members[block.place] = block;
      this.blocks.giveSlots(block, idlest);
    }
    block.usedAt = Math.max(block.usedAt, step);
    return true;
  }
}
