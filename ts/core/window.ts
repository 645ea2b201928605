// A chain of nodes, and the prior on the oldest. It keeps the factor of its older part, with a checkpoint at each node,
// so that a solve need only reach back as far as something has changed.
import * as L from "../../wasm/layout";
import { type Block, valueOf } from "./blocks";
import { Covariance } from "./covariance";
import type { Runs } from "./lane";
import { Nodes } from "./nodes";
import { Prior } from "./prior";
import type { Problem } from "./problem";
import type { State } from "./state";

const OUTCOMES = ["converged", "unfinished", "not positive definite", "not finite"] as const;
export type Outcome = (typeof OUTCOMES)[number];
export const isUsable = (outcome: Outcome): boolean => outcome === "converged" || outcome === "unfinished";

export class Window extends Nodes {
  /** Of the newest node. */
  readonly covariance: Covariance;
  /** What this window has learned of the noise. */
  readonly learned: Float64Array;
  /** As of the last solve, with what the marginalised nodes left. */
  cost = 0;
  /** Minus the log of the evidence, by Laplace's approximation and up to a constant for each step. */
  surprisal = 0;
  /** Where the checkpoints and the eliminations lie, in rings. */
  private readonly store: { checkpoints: number; eliminations: number; end: number };
  private readonly sizes: { checkpoint: number; elimination: number };
  /** The place in those rings of the oldest node. */
  private head = 0;
  /** The checkpoints up to this node are right. The nodes before `caughtUp` have not followed the later ones. */
  private checked = 0;
  private caughtUp = 0;

  /** A `batch` is always solved whole, so it has no checkpoints, and room only for the slots that move. */
  constructor(
    problem: Problem,
    capacity: number,
    private readonly batch?: { movingSlots: number },
  ) {
    super(problem, capacity);
    const side = L.STATE_SIZE + problem.slotCapacity + 1;
    const sizes = { checkpoint: Prior.size(problem), elimination: problem.eliminationSize(batch?.movingSlots ?? side) };
    const checkpointsLength = (batch ? 1 : capacity) * sizes.checkpoint;
    const covariance = this.core.allocate(side ** 2 + checkpointsLength + capacity * sizes.elimination);
    const eliminations = covariance + side ** 2 + checkpointsLength;
    this.sizes = sizes;
    this.store = {
      checkpoints: covariance + side ** 2,
      eliminations,
      end: eliminations + capacity * sizes.elimination,
    };
    this.covariance = new Covariance(this.core, covariance, side);
    this.learned = new Float64Array(problem.learnedCount);
  }

  /** Whether its blocks start from what an earlier flight learned. */
  get isWarm(): boolean {
    return this.learned[0] === 1;
  }

  set isWarm(isWarm: boolean) {
    this.learned[0] = Number(isWarm);
  }

  /** For a change to it, or to any node's state. The next solve then takes the whole window. */
  editPrior(): Prior {
    this.catchUp(0);
    this.invalidate(0);
    return new Prior(this.problem, this.core.heap[this.node(0) + L.CHECKPOINT]);
  }

  /** Says that the interval that ends at a node has changed, or that node's processes or noises. */
  invalidate(index: number): void {
    this.checked = Math.max(0, Math.min(this.checked, index - 1));
  }

  /** Empties it but for one node, whose blocks are zero. It has learned nothing. */
  begin(state: State): void {
    this.core.heap.fill(0, this.node(0), this.node(1));
    this.learned.fill(0);
    this.setState(0, state);
    this.adopt(1);
  }

  /** Takes this many nodes, which have been written into it, as its own. */
  adopt(count: number): void {
    this.count = count;
    this.checked = this.caughtUp = 0;
    for (let index = 0; index < count; index++) this.placeInRings(index);
  }

  /** Adds a node that is as the newest is. `foresee` must follow, once its state has been predicted. */
  append(interval: Runs): void {
    const node = this.node(this.count++);
    this.core.heap.copyWithin(node, node - this.nodeSize, node);
    this.core.heap[node + L.INTERVAL] = interval.address;
    this.placeInRings(this.last);
  }

  /** Gives the newest node each block's process, and the value that it foresees. */
  foresee(): void {
    const { last } = this;
    for (const block of this.problem.blocks.active) {
      const retention = this.applyProcess(block, last);
      if (retention === 1) continue;
      for (let part = 0; part < block.slots.length; part++)
        this.setValue(block, last, part, retention * this.value(block, last - 1, part));
    }
  }

  /** Sets a block's process on the way to a node as it is declared, and returns its retention. */
  applyProcess(block: Block, index: number): number {
    const { process, sigma } = block.spec;
    let [retention, variance] = [1, 0];
    if (process.kind === "random walk") variance = valueOf(process.density, this) ** 2 * this.problem.stepSeconds;
    if (process.kind === "gauss-markov") {
      retention = Math.exp(-process.decay(this, index));
      variance = valueOf(sigma, this) ** 2 * (1 - retention * retention);
    }
    for (let part = 0; part < block.slots.length; part++) this.setProcess(block, index, part, retention, 0, variance);
    return retention;
  }

  /** Starts a block afresh at a node, from its prior or about other means. What its slots held until then is marginalised there. */
  renew(block: Block, index: number, { means, sigmas } = block.priorIn(this)): void {
    this.catchUp(index - 1);
    this.invalidate(index);
    means.forEach((mean, part) => {
      this.setProcess(block, index, part, 0, mean, sigmas[part] ** 2);
      for (let later = index; later < this.count; later++) this.setValue(block, later, part, mean);
    });
    for (let later = index + 1; later < this.count; later++) this.applyProcess(block, later);
  }

  /** Whether a block has not started afresh since the oldest node. */
  isInPrior(block: Block): boolean {
    for (let index = 1; index < this.count; index++) if (this.retention(block, index) === 0) return false;
    return true;
  }

  copyFrom(other: Window): void {
    const { heap } = this.core;
    heap.copyWithin(this.first, other.first, other.node(other.count));
    heap.copyWithin(this.store.checkpoints, other.store.checkpoints, other.store.end);
    this.covariance.copyFrom(other.covariance, this.variables);
    this.learned.set(other.learned);
    this.head = other.head;
    this.adopt(other.count);
    [this.cost, this.surprisal, this.checked, this.caughtUp] = [
      other.cost,
      other.surprisal,
      other.checked,
      other.caughtUp,
    ];
  }

  /** Overwrites the nodes from `index` on with some of another window's. */
  copyNodes(index: number, other: Window, first: number, end: number): void {
    this.core.heap.copyWithin(this.node(index), other.node(first), other.node(end));
    for (let at = index; at < index + end - first; at++) this.placeInRings(at);
    this.invalidate(index);
  }

  /** Linearises anew at least the newest `depth` intervals, and all that have changed. */
  solve(maxIterations: number, tolerance: number, depth = Infinity): Outcome {
    const { functions, handle, heap } = this.core;
    const first = this.batch ? 0 : Math.max(0, Math.min(this.checked, this.last - depth));
    this.catchUp(first);
    const outcome = OUTCOMES[functions.solve(handle, this.node(first), this.count - first, maxIterations, tolerance)];
    [this.checked, this.caughtUp] = [isUsable(outcome) ? this.last : first, first];
    this.cost = heap[L.COST];
    this.surprisal = heap[L.COST] + heap[L.LOG_VOLUME];
    return outcome;
  }

  /** Brings the nodes from `first` on up to date with the newest. */
  catchUp(first: number): void {
    for (; this.caughtUp > first; this.caughtUp--)
      this.core.functions.catchUp(this.core.handle, this.node(this.caughtUp));
  }

  /** The next node's checkpoint becomes the prior. If it cannot be made, this returns false and changes nothing. */
  marginalizeOldest(): boolean {
    if (this.checked === 0) {
      this.catchUp(0);
      if (!this.core.functions.eliminateOlder(this.core.handle, this.first, 2, 0)) return false;
    }
    this.core.heap.copyWithin(this.first, this.node(1), this.node(this.count--));
    this.head = (this.head + 1) % this.capacity;
    [this.checked, this.caughtUp] = [Math.max(0, this.checked - 1), Math.max(0, this.caughtUp - 1)];
    return true;
  }

  /** Straight after its solve: brings `covariance` up to date. False if that is not sound. */
  invert(): boolean {
    this.core.functions.invertNewest(this.core.handle);
    this.covariance.copyFrom(this.covarianceInHand, this.variables);
    return this.covariance.isSound(this.variables);
  }

  /** Until the next solve, `covariance` is a simple bound on the true one. */
  coastCovariance(growth: { velocity: number; attitude: number }): void {
    this.covariance.coast(this.variables, this.problem.stepSeconds, growth);
  }

  /** Straight after `invert`: visits the nodes from the newest back to `first`, each with its covariance. */
  walkBack(first: number, visit: (index: number, covariance: Covariance) => void): void {
    const { functions, handle } = this.core;
    const covariance = this.covarianceInHand;
    for (let index = this.last; index >= first; index--) {
      if (index > 0) functions.invertInterval(handle, this.node(index));
      visit(index, covariance);
      if (index > 0) functions.stepBack(handle, this.node(index));
    }
  }

  /** During a visit: adds the node's interval to the statistics. Each process adds itself as the walk leaves a node. */
  study(index: number): void {
    this.core.functions.studyInterval(this.core.handle, this.node(index));
  }

  private placeInRings(index: number): void {
    const { store, sizes } = this;
    const { heap } = this.core;
    const place = (this.head + index) % this.capacity;
    const hasCheckpoint = !this.batch || index === 0;
    heap[this.node(index) + L.CHECKPOINT] = hasCheckpoint ? store.checkpoints + place * sizes.checkpoint : 0;
    heap[this.node(index) + L.ELIMINATION] = store.eliminations + place * sizes.elimination;
  }

  private get variables(): number {
    return L.STATE_SIZE + this.problem.slotCount;
  }

  /** That of the node in hand, in the workspace. */
  private get covarianceInHand(): Covariance {
    const width = L.PADDED_STATE + this.problem.frontSize;
    return new Covariance(this.core, this.core.heap[L.COVARIANCE] + L.PADDED_STATE * (width + 1), width);
  }
}
