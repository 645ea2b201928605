// A chain of nodes, and the prior on the oldest. It keeps the factor of its older part, with a checkpoint at each node,
// so that a solve need only reach back as far as something has changed.
import * as L from "../../wasm/layout";
import type { Block } from "./blocks";
import { Covariance } from "./covariance";
import type { Runs } from "./lane";
import { Nodes } from "./nodes";
import { Prior } from "./prior";
import type { Problem } from "./problem";
import { applyProcess, foresee, wakeProcesses } from "./processes";
import type { State } from "./state";
import { type Batch, Store } from "./store";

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
  private readonly store: Store;
  /** The checkpoints up to this node are right. The nodes before `caughtUp` have not followed the later ones. */
  private checked = 0;
  private caughtUp = 0;

  constructor(
    problem: Problem,
    capacity: number,
    private readonly batch?: Batch,
  ) {
    super(problem, capacity);
    const side = L.STATE_SIZE + problem.slotCapacity + 1;
    this.covariance = new Covariance(this.core, this.core.allocate(side ** 2), side);
    this.store = new Store(problem, capacity, batch);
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
    return new Prior(this.problem, this.core.heap[this.node(0) + L.CHECKPOINT] | 0);
  }

  /**
   * Changes the information with which a constant in the prior is held to `centre`. No elimination reads that part, so
   * it is changed in every checkpoint alike, and nothing need be solved again.
   */
  reweigh(block: Block, former: number, information: number, centre = 0): void {
    const { functions, handle } = this.core;
    functions.holdInCheckpoints(handle, this.first, this.checked + 1, block.slots[0], centre, information - former);
    this.addSurprisal(Math.log(former / information) / 2);
  }

  /** Lowers the log of the evidence from the next solve on, and moves nothing. */
  addSurprisal(amount: number): void {
    const { heap } = this.core;
    for (let index = 0; index <= this.checked; index++)
      heap[(heap[this.node(index) + L.CHECKPOINT] | 0) + L.PAST_VOLUME] += amount;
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
    this.core.heap.fill(0, this.noises(0), this.noises(0) + this.problem.noisesSize);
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
    const noises = this.noises(this.last);
    this.placeInRings(this.last);
    this.core.heap.copyWithin(this.noises(this.last), noises, noises + this.problem.noisesSize);
  }

  /** Gives the newest node each block's process, and the value that it foresees. */
  foresee(): void {
    foresee(this);
  }

  /** Sets a block's process on the way to a node as it is declared. */
  applyProcess(block: Block, index: number): void {
    applyProcess(this, block, index);
  }

  /** Says that the interval that ends at a node has gained factors. */
  noteFactors(index: number): void {
    if (index > 0 && index < this.count) wakeProcesses(this, index);
    this.invalidate(index);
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
    this.store.copyFrom(other.store);
    this.covariance.copyFrom(other.covariance);
    this.learned.set(other.learned);
    this.adopt(other.count);
    [this.cost, this.surprisal, this.checked, this.caughtUp] = [
      other.cost,
      other.surprisal,
      other.checked,
      other.caughtUp,
    ];
  }

  /**
   * Linearises anew at least the newest `depth` intervals, and all that have changed. One that `resumes` follows straight
   * on an unfinished solve, and keeps its damping.
   */
  solve(maxIterations: number, tolerance: number, depth = Infinity, resumes = false): Outcome {
    const { functions, handle, heap } = this.core;
    const first = Math.max(0, Math.min(this.checked, this.last - depth));
    this.catchUp(first);
    // The core cannot linearise those records itself, so it then takes one iteration at a time.
    const stride = this.problem.linearizers.length > 0 ? Math.min(1, maxIterations) : maxIterations;
    let outcome: Outcome = "unfinished";
    let done = 0;
    do {
      if (!this.linearize(first + 1, this.last) && outcome === "converged") break;
      const damping = resumes || done > 0 ? heap[L.DAMPING] : 0;
      outcome = OUTCOMES[functions.solve(handle, this.node(first), this.count - first, stride, tolerance, damping)];
    } while ((done += stride) < maxIterations && isUsable(outcome));
    this.checked = isUsable(outcome) && !this.batch ? this.last : first;
    this.caughtUp = first;
    this.cost = heap[L.COST];
    this.surprisal = heap[L.COST] + heap[L.LOG_VOLUME];
    return outcome;
  }

  /**
   * How many of the newest intervals, up to `most`, are worth linearising anew: as far back as each node has moved by
   * over `tolerance` from where its interval was linearised, in metres or in radians.
   */
  staleDepth(tolerance: number, most: number): number {
    const { functions, handle } = this.core;
    let first = Math.min(this.checked, this.last - 1);
    for (; first > 0 && first > this.last - most; first--) {
      this.catchUp(first);
      if (functions.movedSinceLinearized(handle, this.node(first)) <= tolerance) break;
    }
    return this.last - first;
  }

  /** The same, as far back as any node has, and at least `least`. It brings every node up to date. */
  oldestStaleDepth(tolerance: number, least: number): number {
    const { functions, handle, heap } = this.core;
    const latest = Math.max(0, Math.min(this.checked, this.last - least));
    this.catchUp(0);
    let first = 0;
    while (first < latest && functions.movedSinceLinearized(handle, this.node(first + 1)) <= tolerance) first++;
    // Couplings that only ever fade are cut off, before they slow the processor as subnormal numbers.
    functions.dropNegligible(handle, heap[this.node(first) + L.CHECKPOINT]);
    return this.last - first;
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
      this.linearize(1, 1);
      if (!this.core.functions.eliminateOlder(this.core.handle, this.first, 2, 0)) return false;
    }
    this.core.heap.copyWithin(this.first, this.node(1), this.node(this.count--));
    this.store.dropOldest();
    this.checked = Math.max(0, this.checked - 1);
    this.caughtUp = Math.max(0, this.caughtUp - 1);
    return true;
  }

  /** Straight after its solve: brings `covariance` up to date. False if that is not sound. */
  invert(): boolean {
    const { functions, handle } = this.core;
    // The way back has given the last run's room to the others.
    const first = this.batch ? this.last - 1 - ((this.last - 1) % this.batch.run) : 0;
    if (first > 0 && !functions.factorize(handle, this.node(first), this.count - first, 0)) return false;
    functions.invertNewest(handle);
    return this.covariance.takeInHand();
  }

  /** Until the next solve, `covariance` is a simple bound on the true one. */
  coastCovariance(growth: { velocity: number; attitude: number }): void {
    this.covariance.coast(this.problem.stepSeconds, growth);
  }

  /** Straight after `invert`: visits the nodes from the newest back to `first`, each with its covariance. */
  walkBack(first: number, visit: (index: number, covariance: Covariance) => void): void {
    const { functions, handle } = this.core;
    const covariance = this.covarianceInHand;
    for (let index = this.last; index >= first; index--) {
      if (index > 0 && this.batch) functions.restoreRows(handle, this.node(index), 0);
      if (index > 0) functions.invertInterval(handle, this.node(index));
      visit(index, covariance);
      if (index > 0) functions.stepBack(handle, this.node(index));
    }
  }

  /** During a visit: adds the node's interval to the statistics. Each process adds itself as the walk leaves a node. */
  addStatistics(index: number): void {
    this.linearize(index, index);
    this.core.functions.addIntervalStatistics(this.core.handle, this.node(index));
  }

  /** The intervals that end at these nodes. Whether any of their records changed. */
  private linearize(first: number, last: number): boolean {
    let hasChanged = false;
    for (const linearizer of this.problem.linearizers) hasChanged = linearizer(this, first, last) || hasChanged;
    return hasChanged;
  }

  private placeInRings(index: number): void {
    this.store.place(this.node(index), index, this.count);
  }

  /** That of the node in hand, in the workspace. */
  private get covarianceInHand(): Covariance {
    const width = L.PADDED_STATE + this.problem.frontSize;
    return new Covariance(this.core, (this.core.heap[L.COVARIANCE] | 0) + L.PADDED_STATE * (width + 1), width);
  }
}
