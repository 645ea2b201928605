// Lasting copies of nodes and their intervals, from which a window over a whole flight is made.
import * as L from "../../wasm/layout";
import { keepInterval } from "./intervals";
import type { Problem } from "./problem";
import { Window } from "./window";

export class NodeArchive {
  private readonly nodes: number[] = [];
  private mostMoving = 0;

  constructor(private readonly problem: Problem) {}

  get count(): number {
    return this.nodes.length;
  }

  /** The first node is kept without its interval. */
  keep(window: Window, index: number): void {
    const { core, nodeSize, slotCapacity, blocks } = this.problem;
    const interval = this.nodes.length > 0 ? keepInterval(this.problem, window.interval(index)) : 0;
    const node = core.allocate(nodeSize);
    core.heap.copyWithin(node, window.node(index), window.node(index + 1));
    core.heap[node + L.INTERVAL] = interval;
    this.nodes.push(node);
    let moving = 0;
    for (let slot = 0; slot < blocks.slotCount; slot++)
      if (core.heap[node + L.VALUES + slotCapacity + slot * L.PROCESS_SIZE + L.VARIANCE] !== 0) moving++;
    this.mostMoving = Math.max(this.mostMoving, moving);
  }

  /** With a prior that knows nothing. */
  toWindow(): Window {
    const { problem, nodes } = this;
    const window = this.emptyWindow(nodes.length);
    nodes.forEach((node, index) => problem.core.heap.copyWithin(window.node(index), node, node + problem.nodeSize));
    window.count = nodes.length;
    this.reconcile(window);
    window.clearPrior();
    return window;
  }

  emptyWindow(capacity: number): Window {
    return new Window(this.problem, capacity, this.mostMoving);
  }

  /** Each node left with the values of its day. A constant must have one value, and the latest is the best. */
  private reconcile(window: Window): void {
    const { core, slotCapacity, blocks } = this.problem;
    for (let index = window.last; index > 0; index--) {
      const [earlier, later] = [window.node(index - 1) + L.VALUES, window.node(index) + L.VALUES];
      for (let slot = 0; slot < blocks.slotCount; slot++) {
        const isConstant = core.heap[later + slotCapacity + slot * L.PROCESS_SIZE + L.VARIANCE] === 0;
        if (isConstant) core.heap[earlier + slot] = core.heap[later + slot];
      }
    }
  }
}
