// A UDP socket that is connected to the autopilot, so that it hears nobody else.
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { type Address, addressText } from "../address";
import type { Inlet } from "../types";
import type { Receiver, Transport } from "./transport";

const RETRY_MS = 1000;
/** An old pose is of no use, so little may wait. */
const MAX_QUEUED = 16;
const LOOPBACK = /^(localhost|127\.[\d.]+|::1)$/;
/** Above those that Linux hands out by chance. */
const [FIRST_OWN_PORT, OWN_PORTS] = [61_000, 4000];

/** PX4 answers only the port that it heard first, until it reboots. So each autopilot is always called from the same. */
export function ownPortFor({ host, port }: Address): number {
  const bytes = Buffer.from(LOOPBACK.test(host) ? "" : host.toLowerCase());
  return FIRST_OWN_PORT + ((bytes.reduce((hash, byte) => (31 * hash + byte) % OWN_PORTS, 0) + port) % OWN_PORTS);
}

export class UdpTransport implements Transport {
  readonly adviceOnSilence =
    "Check the address. PX4 answers only the first program that calls a port: if another did, restart PX4 or use a router";
  private socket: Socket | undefined;
  private isConnected = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly address: Address,
    private readonly receiver: Receiver,
    private readonly inlet: Inlet,
  ) {}

  /** Settles after the first try, whether or not that worked. */
  async start(): Promise<void> {
    await once(this.open(), "connect").catch(() => {});
  }

  send(bytes: Buffer): void {
    if (!this.socket || !this.isConnected) return;
    if (this.socket.getSendQueueCount() < MAX_QUEUED) this.socket.send(bytes, (error) => error && this.fail(error));
    else this.inlet.drop("unsent MAVLink", "the network takes no more. Check the link");
  }

  async close(): Promise<void> {
    // The last heartbeat leaves in the next turn.
    await new Promise(setImmediate);
    this.shut();
  }

  private open(): Socket {
    const { host, port, family } = this.address;
    const socket = (this.socket = createSocket(family));
    socket.on("message", (bytes) => this.receiver.receive(bytes));
    socket.on("connect", () => (this.isConnected = true));
    const [ownPort, ownHost] = [ownPortFor(this.address), LOOPBACK.test(host) ? host : undefined];
    socket.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EADDRINUSE" || !this.socket) return this.fail(error);
      this.inlet.warn(
        `--mavlink ${addressText(this.address)}: port ${ownPort} of this machine is taken, so another is used, ` +
          "which PX4 may not answer. Check for a second live",
      );
      socket.bind(0, ownHost);
    });
    socket.once("listening", () => socket.connect(port, host));
    socket.bind(ownPort, ownHost);
    return socket;
  }

  /** A board may start before its network does, and may change its address. */
  private fail(error: NodeJS.ErrnoException): void {
    if (!this.socket) return;
    const fault = `--mavlink ${addressText(this.address)} cannot be reached (${error.code})`;
    this.inlet.warn(`${fault}. Check that the autopilot or its router listens there. Trying on`);
    if (error.code === "ECONNREFUSED") return;
    this.shut();
    this.retry = setTimeout(() => this.open(), RETRY_MS);
  }

  private shut(): void {
    clearTimeout(this.retry);
    this.socket?.close();
    [this.socket, this.isConnected] = [undefined, false];
  }
}
