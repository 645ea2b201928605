// Lasting copies of nodes, from which a window over a whole flight is made.
import * as L from "../../wasm/layout";
import type { Problem } from "./problem";
import { Window } from "./window";

/** A node, and by `previous` all that led to it. Windows that were forked from one share the nodes before the fork. */
export interface KeptNode {
  readonly previous: KeptNode | undefined;
  readonly fields: Float64Array;
}

/** `interval` is the address of a lasting copy of the node's. */
export function keepNode(window: Window, index: number, interval: number, previous: KeptNode | undefined): KeptNode {
  const fields = window.core.heap.slice(window.node(index), window.node(index + 1));
  fields[L.INTERVAL] = interval;
  return { previous, fields };
}

/** Its prior is still to be set. */
export function windowUpTo(problem: Problem, newest: KeptNode): Window {
  const nodes: Float64Array[] = [];
  for (let node: KeptNode | undefined = newest; node; node = node.previous) nodes.push(node.fields);
  const movingSlots = reconcile(problem, nodes);
  const window = new Window(problem, nodes.length, { movingSlots });
  nodes.reverse().forEach((fields, index) => problem.core.heap.set(fields, window.node(index)));
  window.adopt(nodes.length);
  return window;
}

/**
 * Each node left with the values of its day. A constant must have one value, and the latest is the best. Returns the
 * most slots that move at any node.
 */
function reconcile({ slotCapacity, slotCount }: Problem, newestFirst: Float64Array[]): number {
  let most = 0;
  for (let index = 1; index < newestFirst.length; index++) {
    const [later, earlier] = [newestFirst[index - 1], newestFirst[index]];
    let moving = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      if (later[L.VALUES + slotCapacity + slot * L.PROCESS_SIZE + L.VARIANCE] !== 0) moving++;
      else earlier[L.VALUES + slot] = later[L.VALUES + slot];
    }
    most = Math.max(most, moving);
  }
  return most;
}
