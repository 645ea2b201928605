// The entry point `viral-fusion/worker`, outside Node.
import source from "embedded:thread";
import type { EstimatorConfig } from "../estimator/types";
import type { StartThread } from "./protocol";
import { createRemote } from "./remote";
import type { WorkerEstimator, WorkerOptions } from "./types";

export type * from "./types";

const BLOCKED = "The worker did not start. If the page has a content policy, add blob: to its worker-src.";

const start: StartThread = (onReply) => {
  const url = URL.createObjectURL(new Blob(["const port = self;\n", source], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }) => onReply(data);
  worker.onerror = ({ message }) => onReply({ failure: message || BLOCKED });
  return {
    post: (request) => worker.postMessage(request),
    stop() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
};

/** As `createEstimator` of the main entry point, with the work done on another thread. */
export function createEstimator(config: EstimatorConfig, options: WorkerOptions = {}): Promise<WorkerEstimator> {
  return createRemote(start, config, options, (url) => new URL(url, location.href).href);
}
