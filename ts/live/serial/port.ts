// A serial port as a link of bytes, which opens again after it is unplugged.
import type { ReadStream } from "node:tty";
import { InputError } from "../../errors";
import type { SerialAddress } from "./address";
import { openDevice } from "./device";

const RETRY_MS = 250;
/** With its start and stop bits. */
export const BITS_PER_BYTE = 10;
/** The driver would queue seconds of bytes for a slow line, and old news is of no use, s. */
const MAX_BACKLOG_SECONDS = 0.1;

export interface PortListener {
  bytes(bytes: Buffer): void;
  /** On each opening and each loss. The bytes that follow an opening do not continue those before it. */
  state?(isOpen: boolean): void;
  warn(message: string): void;
}

export class SerialPort {
  readonly baud: number;
  private stream: ReadStream | undefined;
  private retry: NodeJS.Timeout | undefined;
  private isClosed = false;
  /** When the line will have sent all that was written, s. */
  private idleAt = 0;

  constructor(
    private readonly address: SerialAddress,
    defaultBaud: number,
    private readonly listener: PortListener,
  ) {
    this.baud = address.baud ?? defaultBaud;
  }

  get isOpen(): boolean {
    return this.stream !== undefined;
  }

  /** A port that cannot be opened at the start is an error. One that is lost later is waited for. */
  async start(): Promise<void> {
    try {
      await this.open();
    } catch (error) {
      throw new InputError(`${this.address.name}: ${(error as Error).message}`, { cause: error });
    }
  }

  /** Sends all of the bytes, or none and gives false: the port is unplugged, or the line is too slow for them. */
  write(bytes: Uint8Array): boolean {
    const now = performance.now() / 1000;
    if (!this.stream || this.stream.writableLength > 0 || this.idleAt - now > MAX_BACKLOG_SECONDS) return false;
    this.idleAt = Math.max(this.idleAt, now) + (bytes.length * BITS_PER_BYTE) / this.baud;
    this.stream.write(bytes);
    return true;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.stream?.destroy();
    this.stream = undefined;
  }

  private async open(): Promise<void> {
    const stream = await openDevice(this.address.path, this.baud);
    if (this.isClosed) return void stream.destroy();
    this.stream = stream;
    stream.on("data", (bytes: Buffer) => this.listener.bytes(bytes));
    for (const event of ["end", "error"]) stream.on(event, () => stream.destroy());
    stream.on("close", () => this.lose());
    this.listener.state?.(true);
  }

  private lose(): void {
    if (this.isClosed) return;
    this.stream = undefined;
    this.listener.warn(`${this.address.name}: the port is gone. Check its cable. It is opened again when it is back`);
    this.listener.state?.(false);
    this.reopenSoon();
  }

  private reopenSoon(): void {
    if (!this.isClosed) this.retry = setTimeout(() => void this.open().catch(() => this.reopenSoon()), RETRY_MS);
  }
}
