// `live --view`: passes the solver's feed and the present state to the page's server.
import { networkInterfaces } from "node:os";
import { basename, dirname, resolve } from "node:path";
import type { Setup } from "../flight/setup";
import type { Motion } from "../live/types";
import { isLoopback, type ViewAddress, viewUrl } from "../live/view/address";
import { serveView, type ViewServer } from "../live/view/thread";
import { Readout } from "./readout";
import { note, warn } from "./terminal";

/** This module is bundled into dist/chunks. */
const WORKER = new URL("../view-thread.js", import.meta.url);
/** Batches wait for the next showing, which saves waking the thread. A file that is piped in outruns that. */
const MOST_HELD = 4;

const now = (): number => performance.now() / 1000;

export class LiveView extends Readout {
  private readonly batches: string[] = [];
  private estimatedAt = NaN;

  constructor(
    setup: Setup,
    private readonly server: ViewServer,
  ) {
    super(setup, now);
  }

  feed(batch: string): void {
    if (this.batches.push(batch) > MOST_HELD) this.server.tell({ batches: this.batches.splice(0) });
  }

  override estimate(motion: Motion): void {
    super.estimate(motion);
    this.estimatedAt = now();
  }

  close(): Promise<void> {
    return this.server.close();
  }

  protected show(): void {
    const { status } = this.newest;
    const present = status && { phase: status.phase, rows: this.rows(), quietSeconds: now() - this.estimatedAt };
    this.server.tell({ batches: this.batches.splice(0), present });
  }
}

/** An address that stands for all of the machine's cannot be opened from a phone. */
function urlsOf({ host, port }: ViewAddress): string[] {
  if (host !== "0.0.0.0" && host !== "::") return [viewUrl({ host, port })];
  const own = Object.values(networkInterfaces()).flatMap((addresses = []) => addresses);
  return own.filter(({ family }) => family === "IPv4").map(({ address }) => viewUrl({ host: address, port }));
}

export async function openView(address: ViewAddress, setup: Setup, flightFile: string): Promise<LiveView> {
  const name = basename(basename(flightFile) === "flight.yaml" ? dirname(resolve(flightFile)) : flightFile);
  const config = { ...setup.config, calibration: undefined };
  const server = await serveView(WORKER, { address, start: { name, config } }, warn);
  note(`Watch it at ${urlsOf(server.address).join(" or ")}`);
  if (!isLoopback(address.host)) warn("--view: whoever can reach that address can see where the vehicle is");
  return new LiveView(setup, server);
}
