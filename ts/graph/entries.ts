// Blocks enter the border in flight, and others leave it for them.
import type { Block } from "./blocks";
import type { Problem } from "./problem";
import type { Window } from "./window";

/**
 * Puts the blocks that have been given slots into the windows, from their second node on. A constant that leaves is
 * remembered as the first window knew it. `prepare` is told of each block, before its prior is read.
 */
export function admitBlocks(
  problem: Problem,
  windows: readonly Window[],
  prepare: (block: Block, window: Window) => void,
): void {
  const entries = problem.blocks.entries.splice(0);
  const [leader] = windows;
  for (const { block, former } of entries) {
    if (!leader || former?.spec.process.kind !== "constant") continue;
    former.memory = {
      means: block.slots.map((_, part) => leader.value(block, leader.last, part)),
      sigmas: block.slots.map((_, part) => Math.sqrt(leader.covariance.varianceOf(block, part))),
    };
  }
  for (const window of windows) {
    const prior = window.editPrior();
    for (const { block, former } of entries) {
      // A slot that was never used needs something to marginalise.
      if (!former)
        prior.hold(
          block,
          block.slots.map(() => 1),
        );
      prepare(block, window);
      window.renew(block, 1);
    }
  }
  problem.fitFront();
}
