// Lasting copies of nodes, from which a window over a whole flight is made.
import * as L from "../../wasm/layout";
import type { Problem } from "./problem";
import { Window } from "./window";

/**
 * A longer flight keeps the rows of only this many intervals at once. They would be most of its memory, and making them
 * again doubles the time of an iteration.
 */
const RUN = 1024;

/** Doubles. A line of nodes fills one such page after another. */
const PAGE = 8192;
/** Each group of a node's numbers is kept as a mask of those that have changed, and then their values. */
const GROUP = 32;

/** What it takes to go on with a line: its last node in full, and where the next may be written. */
interface Tip {
  numbers: Float64Array;
  page: Float64Array;
  free: number;
}

/** A node, and by `previous` all that led to it. Windows that were forked from one share the nodes before the fork. */
export interface KeptNode {
  readonly previous: KeptNode | undefined;
  /** Where it is kept, as its changes from the node before. A line's first has its changes from zero. */
  readonly page: Float64Array;
  readonly start: number;
  readonly beginsLine: boolean;
  /** The most slots that move on the way to any node up to this. */
  readonly movingSlots: number;
  /** The first node to follow takes it. Any other begins a line of its own. */
  tip: Tip | undefined;
}

const varianceAt = ({ slotCapacity }: Problem, node: number, slot: number): number =>
  node + L.VALUES + slotCapacity + slot * L.PROCESS_SIZE + L.VARIANCE;

/** The address of a lasting copy of a node's noises: `former`, if they are the same as those. */
function keepNoises(window: Window, index: number, former: number | undefined): number {
  const { core, noisesSize } = window.problem;
  const own = window.noises(index);
  if (former !== undefined) {
    let same = 0;
    while (same < noisesSize && core.heap[former + same] === core.heap[own + same]) same++;
    if (same === noisesSize) return former;
  }
  const copy = core.allocate(noisesSize);
  core.heap.copyWithin(copy, own, own + noisesSize);
  return copy;
}

/** `interval` is the address of a lasting copy of the node's. */
export function keepNode(window: Window, index: number, interval: number, previous: KeptNode | undefined): KeptNode {
  const { problem, core } = window;
  const noises = keepNoises(window, index, previous?.tip?.numbers[L.NOISES]);
  const { heap } = core;
  const { nodeSize } = problem;
  const node = window.node(index);
  const room = nodeSize + Math.ceil(nodeSize / GROUP);
  const beginsLine = !previous?.tip;
  const tip = previous?.tip ?? { numbers: new Float64Array(nodeSize), page: new Float64Array(room), free: 0 };
  if (previous) previous.tip = undefined;
  if (tip.free + room > tip.page.length) [tip.page, tip.free] = [new Float64Array(PAGE + room), 0];
  const { numbers, page, free: start } = tip;
  let free = start;
  for (let first = 0; first < nodeSize; first += GROUP) {
    const maskAt = free++;
    let mask = 0;
    for (let at = first; at < first + GROUP && at < nodeSize; at++) {
      const value = at === L.INTERVAL ? interval : at === L.NOISES ? noises : heap[node + at];
      if (value === numbers[at]) continue;
      page[free++] = numbers[at] = value;
      mask |= 1 << (at - first);
    }
    page[maskAt] = mask;
  }
  tip.free = free;
  let moving = 0;
  for (let slot = 0; slot < problem.slotCapacity; slot++) if (heap[varianceAt(problem, node, slot)] !== 0) moving++;
  const movingSlots = previous ? Math.max(previous.movingSlots, moving) : 0;
  return { previous, page, start, beginsLine, movingSlots, tip };
}

/** Turns the node before into this one. */
function applyChanges({ page, start, beginsLine }: KeptNode, numbers: Float64Array): void {
  if (beginsLine) numbers.fill(0);
  for (let first = 0, next = start; first < numbers.length; first += GROUP)
    for (let mask = page[next++], at = first; mask !== 0; mask >>>= 1, at++) if (mask & 1) numbers[at] = page[next++];
}

/** Its prior is still to be set. */
export function windowUpTo(problem: Problem, newest: KeptNode, run = RUN): Window {
  const nodes: KeptNode[] = [];
  for (let node: KeptNode | undefined = newest; node; node = node.previous) nodes.push(node);
  const window = new Window(problem, nodes.length, { movingSlots: newest.movingSlots, run });
  const numbers = new Float64Array(problem.nodeSize);
  nodes.reverse().forEach((node, index) => {
    applyChanges(node, numbers);
    problem.core.heap.set(numbers, window.node(index));
  });
  window.adopt(nodes.length);
  reconcile(window);
  return window;
}

/** Each node left with the values of its day. A constant must have one value, and the latest is the best. */
function reconcile(window: Window): void {
  const { problem } = window;
  const { heap } = problem.core;
  for (let index = window.last; index > 0; index--) {
    const [later, earlier] = [window.node(index), window.node(index - 1)];
    for (let slot = 0; slot < problem.slotCount; slot++)
      if (heap[varianceAt(problem, later, slot)] === 0) heap[earlier + L.VALUES + slot] = heap[later + L.VALUES + slot];
  }
}
