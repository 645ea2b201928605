// Starts the page's server in its thread.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { InputError } from "../../errors";
import type { Warn } from "../../formats/source";
import type { FeedHead, Present } from "../../viewer/live/feed";
import type { ViewAddress } from "./address";

const YOUNG_GENERATION_MB = 2;

export interface ViewData extends Required<Pick<FeedHead, "start">> {
  address: ViewAddress;
}

export interface News {
  batches: string[];
  present?: Present;
}

export interface ViewServer {
  /** With the port that it got. */
  address: ViewAddress;
  tell(news: News): void;
  close(): Promise<void>;
}

export async function serveView(script: URL | string, data: ViewData, warn: Warn): Promise<ViewServer> {
  const { host, port } = data.address;
  const worker = new Worker(script, {
    workerData: data,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const [got] = await once(worker, "message").catch((error: NodeJS.ErrnoException) => {
    if (error.syscall !== "listen" && error.syscall !== "getaddrinfo") throw error;
    const reason =
      error.code === "EADDRINUSE"
        ? `port ${port} is in use. Choose another, or give none`
        : `cannot listen on ${host}, port ${port} (${error.code}). Name an address of this machine, and a port from 1024 up`;
    throw new InputError(`--view: ${reason}`, { cause: error });
  });
  worker.on("error", (error) => warn(`--view: the page's server has stopped (${error.message}). The poses go on`));
  return {
    address: { host, port: got as number },
    tell: (news) => worker.postMessage(news),
    close: async () => void (await worker.terminate()),
  };
}
