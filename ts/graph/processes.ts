// Lays each block's process on a window's nodes. A slot that moves costs the solver a row, so a process with a stride
// stands still for some intervals, and then makes up for all of them in one.
import { type Block, type Process, valueOf } from "./blocks";
import type { Window } from "./window";

/** Gives the newest node each block's process, and the value that it foresees. */
export function foresee(window: Window): void {
  const { last } = window;
  const isRead = window.slotsReadAt(last);
  // Blocks that share a process share its decay.
  let known: Process | undefined;
  let decay = 0;
  for (const block of window.problem.blocks.active) {
    const { process } = block.spec;
    const intervals = intervalsDue(window, block, last, isRead);
    if (intervals > 0 && process !== known) {
      known = process;
      decay = decayOf(window, process, last);
    }
    const retention = layProcess(window, block, last, intervals, decay);
    if (retention === 1) continue;
    for (let part = 0; part < block.slots.length; part++)
      window.setValue(block, last, part, retention * window.value(block, last - 1, part));
  }
}

/** Sets a block's process on the way to a node as it is declared. */
export function applyProcess(window: Window, block: Block, index: number): void {
  const { process } = block.spec;
  const intervals = intervalsDue(window, block, index, window.slotsReadAt(index));
  layProcess(window, block, index, intervals, decayOf(window, process, index));
}

/** After an interval has gained factors: a block that stood still as nothing read it moves there after all. */
export function wakeProcesses(window: Window, index: number): void {
  const isRead = window.slotsReadAt(index);
  window.catchUp(index - 1);
  for (const block of window.problem.blocks.active) {
    const { process } = block.spec;
    if (!followsReads(process) || !isRead[block.slots[0]] || window.moves(block, index)) continue;
    applyProcess(window, block, index);
    let next = index + 1;
    while (next < window.count && !window.moves(block, next)) next++;
    if (next < window.count && window.retention(block, next) > 0)
      layProcess(window, block, next, next - index, decayOf(window, process, next));
  }
}

const followsReads = (process: Process): boolean => process.kind === "gauss-markov" && !process.isCoarse;

const decayOf = (window: Window, process: Process, index: number): number =>
  process.kind === "gauss-markov" ? process.decay(window, index) : 0;

/** How many intervals its move to a node makes up for. None where it stands still. */
function intervalsDue(window: Window, block: Block, index: number, isRead: Uint8Array): number {
  const { kind, stride = 1 } = block.spec.process;
  if (kind === "constant") return 0;
  let intervals = 1;
  while (intervals < stride && intervals <= index && !window.moves(block, index - intervals)) intervals++;
  // What lay before the oldest node is not known, so it may wait no longer.
  if (intervals > index) return intervals;
  return intervals === stride || (followsReads(block.spec.process) && isRead[block.slots[0]]) ? intervals : 0;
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
