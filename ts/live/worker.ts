// The solver's thread.
import { parentPort, workerData } from "node:worker_threads";
import { isCommand } from "../flight/commands";
import type { Setup } from "../flight/setup";
import { importSensors } from "../sensors/model/load";
import { createFusion } from "./fusion";
import type { Answer, Batch } from "./thread";

const answer = (message: Answer): void => parentPort?.postMessage(message);

const { sensorUrls, isWatched, ...setup } = workerData as Pick<Setup, "config" | "survey"> & {
  sensorUrls: string[];
  isWatched: boolean;
};
const fusion = await createFusion(
  { ...setup, sensors: await importSensors(sensorUrls) },
  {
    estimate: (estimate) => answer({ estimate }),
    status: (status) => answer({ status }),
    answer: (command, refusal) => answer({ command, refusal }),
    calibration: (calibration) => answer({ calibration }),
    ...(isWatched && { feed: (feed) => answer({ feed }) }),
  },
  () => performance.now() / 1000,
);
parentPort?.on("message", ({ inputs, then }: Batch) => {
  for (const input of inputs) {
    if (isCommand(input)) fusion.command(input);
    else fusion.add(input);
  }
  if (then) fusion[then]();
  answer({ done: then ?? "add" });
});
answer({ done: "start" });
