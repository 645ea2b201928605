// A table of fault modes in the core's memory. wasm/integrity/separation.ts works out each row.
import * as S from "../../wasm/integrity/separation";
import { TUNING } from "../config/tuning";
import type { Block } from "./blocks";
import type { Covariance } from "./covariance";
import type { Problem } from "./problem";
import type { Window } from "./window";

/** A block that is held to `quietSigma` while its source is trusted. */
export interface Separable {
  readonly block: Block;
  readonly quietSigma: number;
  readonly spec: { sigma: number; source: { probability: number } };
}

export class Separations<Mode extends Separable> {
  readonly address: number;
  /** There is a row for each part of each mode that is in the border. */
  count = 0;
  private readonly modeOfRow: Mode[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly modes: readonly Mode[],
  ) {
    this.address = problem.core.allocate(problem.slotCapacity * S.SEPARATION_SIZE);
  }

  /** `covariance` is that of the node at `index`. A source that has been set aside is in that already. */
  separate(window: Window, covariance: Covariance, index = window.last): void {
    const { functions, handle, heap } = this.problem.core;
    this.count = 0;
    for (const mode of this.modes) {
      const { slots } = mode.block;
      for (let part = 0; part < slots.length; part++) {
        const row = this.rowAt(this.count);
        heap[row + S.SLOT] = slots[part];
        heap[row + S.QUIET_SIGMA] = mode.quietSigma;
        heap[row + S.FAULT_SIGMA] = mode.spec.sigma;
        heap[row + S.PRIOR_ODDS] = mode.spec.source.probability / slots.length;
        this.modeOfRow[this.count++] = mode;
      }
    }
    const { address, stride } = covariance;
    functions.separate(handle, this.address, this.count, window.node(index), address, stride, TUNING.faultTempering);
  }

  mode(row: number): Mode {
    return this.modeOfRow[row];
  }

  /** Against there being no fault. NaN where the row has none. */
  logOdds(row: number): number {
    return this.problem.core.heap[this.rowAt(row) + S.LOG_ODDS];
  }

  private rowAt(row: number): number {
    return this.address + row * S.SEPARATION_SIZE;
  }
}
