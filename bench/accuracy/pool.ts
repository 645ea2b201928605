// Shares the flights out among the cores.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { ListedFlight } from "./flights";
import type { Job, Outcome, Variant } from "./run";

/** With more than this a run is long, so it shows its progress even in a log. */
const FEW_VARIANTS = 2;

/** For each flight, the outcome of each variant. */
export async function runAll(flights: readonly ListedFlight[], variants: readonly Variant[]): Promise<Outcome[][]> {
  const outcomes: Outcome[][] = [];
  let [next, done] = [0, 0];
  const work = async (): Promise<void> => {
    const worker = new Worker(new URL("accuracy-worker.js", import.meta.url));
    while (next < flights.length) {
      const index = next++;
      worker.postMessage({ path: flights[index].path, variants } satisfies Job);
      [outcomes[index]] = await once(worker, "message");
      if (process.stderr.isTTY || variants.length > FEW_VARIANTS)
        console.warn(`${++done} of ${flights.length}: ${flights[index].name}`);
    }
    await worker.terminate();
  };
  await Promise.all(Array.from({ length: Math.min(flights.length, availableParallelism()) }, work));
  return outcomes;
}
