// Lays each block's process on a window's nodes. wasm/solver/strides.ts says when it moves.
import { OTHER_VECTOR } from "../../wasm/layout";
import { type Block, type Process, valueOf } from "./blocks";
import type { Window } from "./window";

/** Gives the newest node each block's process, and the value that it foresees. */
export function foresee(window: Window): void {
  const { last, core } = window;
  const { active } = window.problem.blocks;
  core.functions.holdSlots(core.handle, window.node(last));
  markReads(window, last);
  // Blocks that share a process share its decay.
  let known: Process | undefined;
  let decay = 0;
  for (let i = 0; i < active.length; i++) {
    const block = active[i];
    const { process } = block.spec;
    const intervals = intervalsDue(window, block, last);
    if (intervals === 0) continue;
    if (process !== known) decay = decayOf(window, process, last);
    known = process;
    const retention = layProcess(window, block, last, intervals, decay);
    for (let part = 0; part < block.slots.length; part++)
      window.setValue(block, last, part, retention * window.value(block, last - 1, part));
  }
}

/** Sets a block's process on the way to a node as it is declared. */
export function applyProcess(window: Window, block: Block, index: number): void {
  markReads(window, index);
  layProcess(window, block, index, intervalsDue(window, block, index), decayOf(window, block.spec.process, index));
}

/** After an interval has gained factors: a block that stood still as nothing read it moves there after all. */
export function wakeProcesses(window: Window, index: number): void {
  const { heap } = window.core;
  const { active } = window.problem.blocks;
  window.catchUp(index - 1);
  markReads(window, index);
  for (let i = 0, marks = heap[OTHER_VECTOR] | 0; i < active.length; i++) {
    const block = active[i];
    const { process } = block.spec;
    if (heap[marks + block.slots[0]] === 0 || !followsReads(process) || window.moves(block, index)) continue;
    applyProcess(window, block, index);
    let next = index + 1;
    while (next < window.count && !window.moves(block, next)) next++;
    if (next < window.count && window.retention(block, next) > 0)
      layProcess(window, block, next, next - index, decayOf(window, process, next));
  }
}

const markReads = (window: Window, index: number): void =>
  window.core.functions.markReads(window.core.handle, window.node(index));

const followsReads = (process: Process): boolean => process.kind === "gauss-markov" && !process.isCoarse;

const decayOf = (window: Window, process: Process, index: number): number =>
  process.kind === "gauss-markov" ? process.decay(window, index) : 0;

function intervalsDue(window: Window, { slots, spec: { process } }: Block, index: number): number {
  if (process.kind === "constant") return 0;
  const { functions, handle } = window.core;
  return functions.intervalsDue(
    handle,
    window.node(index),
    index,
    slots[0],
    process.stride ?? 1,
    followsReads(process),
  );
}

/** `decay` is that of one interval. Returns the retention. */
function layProcess(window: Window, block: Block, index: number, intervals: number, decay: number): number {
  const { process, sigma } = block.spec;
  let retention = 1;
  let variance = 0;
  if (intervals > 0 && process.kind === "random walk")
    variance = valueOf(process.density, window) ** 2 * window.problem.stepSeconds * intervals;
  if (intervals > 0 && process.kind === "gauss-markov") {
    retention = Math.exp(-decay * intervals);
    variance = valueOf(sigma, window) ** 2 * (1 - retention * retention);
  }
  for (let part = 0; part < block.slots.length; part++) window.setProcess(block, index, part, retention, 0, variance);
  return retention;
}
