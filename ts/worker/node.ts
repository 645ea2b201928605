// The entry point `viral-fusion/worker`, in Node.
import source from "embedded:thread";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import type { EstimatorConfig } from "../estimator/types";
import type { StartThread } from "./protocol";
import { createRemote } from "./remote";
import type { WorkerEstimator, WorkerOptions } from "./types";

const start: StartThread = (onReply) => {
  // The owner's flags, such as --input-type, could change how the text is read.
  const worker = new Worker(`const port = require("node:worker_threads").parentPort;\n${source}`, {
    eval: true,
    execArgv: [],
  });
  worker.on("message", onReply);
  worker.on("error", ({ message }) => onReply({ failure: message }));
  return {
    post: (request) => worker.postMessage(request),
    setBusy: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
};

export function createEstimator(config: EstimatorConfig, options: WorkerOptions = {}): Promise<WorkerEstimator> {
  return createRemote(start, config, options, (url) => (/^(file|data):/.test(url) ? url : pathToFileURL(url).href));
}
