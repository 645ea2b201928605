// A mixture of a pose's errors in the core's memory. wasm/integrity/levels.ts finds its quantiles.
import { LEVELS, PART_COUNT, PART_SIZE, PARTS } from "../../wasm/integrity/levels";
import type { Core } from "./core";
import type { Separable, Separations } from "./separations";

/** The variances that the three levels rest on. */
export type Spread = Record<"xx" | "xy" | "yy" | "zz" | "heading", number>;

export class ErrorParts {
  private readonly address: number;

  constructor(
    private readonly core: Core,
    capacity: number,
  ) {
    this.address = core.allocate(PARTS + capacity * PART_SIZE);
  }

  clear(): void {
    this.core.heap[this.address + PART_COUNT] = 0;
  }

  /** `at` is its mean: x, y, z and the heading. */
  add(weight: number, at: readonly number[], { xx, xy, yy, zz, heading }: Spread): void {
    const { functions, handle } = this.core;
    functions.addErrorPart(handle, this.address, weight, at[0], at[1], at[2], at[3], xx, xy, yy, zz, heading);
  }

  /** One for each row that has odds, about the error of the hypothesis that the rows belong to. */
  addFaults({ address, count }: Separations<Separable>, at: readonly number[], spread: Spread): void {
    const { functions, handle } = this.core;
    const { xx, xy, yy, zz, heading } = spread;
    functions.addFaultParts(handle, this.address, address, count, at[0], at[1], at[2], at[3], xx, xy, yy, zz, heading);
  }

  /** Those that a weight of `risk` lies beyond. */
  levels(risk: number): Record<"horizontal" | "vertical" | "heading", number> {
    const { functions, handle, heap } = this.core;
    const at = this.address + LEVELS;
    functions.findLevels(handle, this.address, risk);
    return { horizontal: heap[at], vertical: heap[at + 1], heading: heap[at + 2] };
  }

  /** The index of the part that passes a horizontal level most often. */
  likeliestBeyond(level: number): number {
    return this.core.functions.likeliestBeyond(this.core.handle, this.address, level);
  }
}
