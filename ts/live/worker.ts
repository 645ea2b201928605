// The solver's thread.
import { parentPort, workerData } from "node:worker_threads";
import type { Setup } from "../flight/setup";
import { createFusion } from "./fusion";
import type { Answer, Batch } from "./thread";

const answer = (message: Answer): void => parentPort?.postMessage(message);

const fusion = await createFusion(
  workerData as Setup,
  {
    estimate: (estimate) => answer({ estimate }),
    status: (status) => answer({ status }),
    calibration: (calibration) => answer({ calibration }),
  },
  () => performance.now() / 1000,
);
parentPort?.on("message", ({ samples, then }: Batch) => {
  for (const sample of samples) fusion.add(sample);
  if (then) fusion[then]();
  answer({ done: then ?? "add" });
});
answer({ done: "start" });
