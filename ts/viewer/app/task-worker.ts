// The page's end of a worker.
import type { Failure, Progress, Reply, Request, Result, Tasks } from "../tasks/messages";

const NOT_LOADED = "The page's worker did not load. Check that the server still runs, and reload";

export class TaskError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.error);
  }
}

export class TaskWorker {
  private readonly worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });

  /** One at a time, and the first at once, so that a failure to load is heard. */
  ask<Name extends keyof Tasks>(name: Name, request: Request<Name>, progress?: Progress): Promise<Result<Name>> {
    return new Promise((resolve, reject) => {
      this.worker.onerror = ({ message }) => reject(new Error(message ?? NOT_LOADED));
      this.worker.onmessage = ({ data }: MessageEvent<Reply<Name>>) => {
        if ("progress" in data) progress?.(data.progress);
        else if ("error" in data) reject(new TaskError(data));
        else resolve(data.result);
      };
      this.worker.postMessage({ name, request });
    });
  }

  /** What was asked is then never answered. */
  stop(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}
