// Lasting copies of nodes, from which a window over a whole flight is made.
import * as L from "../../wasm/layout";
import type { Problem } from "./problem";
import { Window } from "./window";

/**
 * A longer flight keeps the rows of only this many intervals at once. They would be most of its memory, and making them
 * again doubles the time of an iteration.
 */
const RUN = 1024;

/** A node, and by `previous` all that led to it. Windows that were forked from one share the nodes before the fork. */
export interface KeptNode {
  readonly previous: KeptNode | undefined;
  /** Up to its noises, which it shares with the node before where they are the same. */
  readonly fields: Float64Array;
  readonly noises: Float64Array;
}

/** `interval` is the address of a lasting copy of the node's. */
export function keepNode(window: Window, index: number, interval: number, previous: KeptNode | undefined): KeptNode {
  const { heap } = window.core;
  const end = window.node(index + 1);
  const noises = end - L.NOISE_SIZE * window.problem.noiseCount;
  const fields = heap.slice(window.node(index), noises);
  fields[L.INTERVAL] = interval;
  const isAlike = previous?.noises.every((value, i) => value === heap[noises + i]);
  return { previous, fields, noises: previous && isAlike ? previous.noises : heap.slice(noises, end) };
}

/** Its prior is still to be set. */
export function windowUpTo(problem: Problem, newest: KeptNode, run = RUN): Window {
  const nodes: KeptNode[] = [];
  for (let node: KeptNode | undefined = newest; node; node = node.previous) nodes.push(node);
  const window = new Window(problem, nodes.length, { movingSlots: reconcile(problem, nodes), run });
  nodes.reverse().forEach(({ fields, noises }, index) => {
    problem.core.heap.set(fields, window.node(index));
    problem.core.heap.set(noises, window.node(index) + fields.length);
  });
  window.adopt(nodes.length);
  return window;
}

/**
 * Each node left with the values of its day. A constant must have one value, and the latest is the best. Returns the
 * most slots that move at any node.
 */
function reconcile({ slotCapacity, slotCount }: Problem, newestFirst: KeptNode[]): number {
  let most = 0;
  for (let index = 1; index < newestFirst.length; index++) {
    const [later, earlier] = [newestFirst[index - 1].fields, newestFirst[index].fields];
    let moving = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      if (later[L.VALUES + slotCapacity + slot * L.PROCESS_SIZE + L.VARIANCE] !== 0) moving++;
      else earlier[L.VALUES + slot] = later[L.VALUES + slot];
    }
    most = Math.max(most, moving);
  }
  return most;
}
