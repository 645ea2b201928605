// One thread of the accuracy benchmark.
import { parentPort } from "node:worker_threads";
import { type Job, runJob } from "./accuracy/run";

parentPort?.on("message", async (job: Job) => parentPort?.postMessage(await runJob(job)));
