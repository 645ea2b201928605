// The unknowns beside the states. Each has a value at every node, in as many of the border's slots as it has parts.

/** How a block's value changes from one node to the next. */
export type Process =
  | { kind: "constant" }
  /** `density` is the sigma of its change in one second. */
  | { kind: "random walk"; density: number };

export interface BlockSpec {
  key: string;
  size: number;
  /** Before any data: each part is zero, give or take this. */
  prior: { sigma: number };
  process: Process;
}

export class Block {
  constructor(
    readonly spec: BlockSpec,
    readonly slots: number[],
  ) {}
}

export class Blocks {
  readonly active: Block[] = [];
  slotCount = 0;
  private isSealed = false;

  constructor(private readonly onGrowth: () => void) {}

  add(spec: BlockSpec): Block {
    if (this.isSealed) throw new Error(`The block ${spec.key} must be declared before the first window`);
    const block = new Block(
      spec,
      Array.from({ length: spec.size }, () => this.slotCount++),
    );
    this.active.push(block);
    this.onGrowth();
    return block;
  }

  /** Ends the declarations, and gives the most slots that can ever be in use. */
  seal(): number {
    this.isSealed = true;
    return this.slotCount;
  }
}
