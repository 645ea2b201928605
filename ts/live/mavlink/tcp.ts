// A TCP connection to the autopilot or its simulator, which is made again whenever it is lost.
import { connect, type Socket } from "node:net";
import { type Address, addressText } from "../address";
import type { Inlet } from "../types";
import type { Receiver, Transport } from "./transport";

const RETRY_MS = 250;
/** An autopilot beats each second. A peer that loses power closes nothing, so only its silence tells. */
const SILENT_MS = 5000;

export class TcpTransport implements Transport {
  readonly adviceOnSilence = "Check the address, and that any router there reaches the autopilot";
  private socket: Socket | undefined;
  private retry: NodeJS.Timeout | undefined;
  private hasWarned = false;

  constructor(
    private readonly address: Address,
    private readonly receiver: Receiver,
    private readonly inlet: Inlet,
  ) {}

  async start(): Promise<void> {
    this.open();
  }

  send(bytes: Buffer): void {
    if (this.socket?.readyState !== "open") return;
    if (this.socket.writableLength === 0) this.socket.write(bytes);
    else this.inlet.drop("unsent MAVLink", "the network takes no more. Check the link");
  }

  close(): void {
    const { socket } = this;
    this.socket = undefined;
    clearTimeout(this.retry);
    socket?.destroy();
  }

  private open(): void {
    const { host, port } = this.address;
    const socket = (this.socket = connect({ host, port, noDelay: true }));
    let cause = "closed by the other end";
    const silence = setTimeout(() => {
      cause = `silent for ${SILENT_MS / 1000} s`;
      // A reset also discards the old poses that the kernel still holds.
      if (socket.connecting) socket.destroy();
      else socket.resetAndDestroy();
    }, SILENT_MS);
    socket.on("connect", () => this.receiver.beginStream());
    socket.on("data", (bytes: Buffer) => {
      silence.refresh();
      this.hasWarned = false;
      this.receiver.receive(bytes);
    });
    socket.on("error", (error: NodeJS.ErrnoException) => (cause = error.code ?? error.message));
    socket.on("close", () => {
      clearTimeout(silence);
      if (this.socket) this.lose(cause);
    });
  }

  private lose(cause: string): void {
    const fault = `--mavlink ${addressText(this.address).replace("udp", "tcp")} cannot be reached (${cause})`;
    if (!this.hasWarned) this.inlet.warn(`${fault}. Check that the autopilot listens there. Trying on`);
    this.hasWarned = true;
    this.retry = setTimeout(() => this.open(), RETRY_MS);
  }
}
