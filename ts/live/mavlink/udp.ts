// A UDP socket that is connected to the autopilot, so that it hears nobody else.
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { addressText, type Address } from "../address";
import type { Inlet } from "../types";
import type { Receiver, Transport } from "./transport";

const RETRY_MS = 1000;
/** An old pose is of no use, so little may wait. */
const MAX_QUEUED = 16;
const LOOPBACK = /^(localhost|127\.[\d.]+|::1)$/;

export class UdpTransport implements Transport {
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
    socket.on("error", (error) => this.fail(error));
    socket.bind(0, LOOPBACK.test(host) ? host : undefined, () => socket.connect(port, host));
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
