import { spawnSync } from "node:child_process";

const taskset = (...mask: string[]): string =>
  spawnSync("taskset", ["-p", ...mask, String(process.pid)], { encoding: "utf8" }).stdout ?? "";

/**
 * Keeps this thread, and the programs that it starts, on one core while `work` runs, where `taskset` is there to do it.
 * A virtual machine's cores differ in speed from second to second, which would fall on one contender alone.
 */
export async function onOneCore<Result>(work: () => Promise<Result>): Promise<Result> {
  const mask = /: ([\da-f]+)$/m.exec(taskset())?.[1];
  if (mask === undefined) return work();
  const cores = BigInt(`0x${mask}`);
  taskset((cores & -cores).toString(16));
  try {
    return await work();
  } finally {
    taskset(mask);
  }
}
