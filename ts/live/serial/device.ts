// Opens a serial device through the system's terminal driver, so that nothing has to be compiled.
import { execFile } from "node:child_process";
import { closeSync, constants, openSync, readSync } from "node:fs";
import { isatty, ReadStream } from "node:tty";
import { promisify } from "node:util";
import { claim } from "./claim";

/** Eight data bits, no parity, one stop bit, no flow control, and no byte changed or echoed. */
const SETTINGS = ["raw", "-echo", "-iexten", "cs8", "-parenb", "-cstopb", "-crtscts", "clocal", "cread"];
const STTY_MS = 10_000;
const STALE_BYTES = 65_536;

const NO_DEVICE = "Plug it in, and see its name with ls -l /dev/serial/by-id";
const NOT_SERIAL = "is not a serial port. Name one, such as /dev/ttyUSB0";
const FAULTS: Record<string, string> = {
  ENOENT: `does not exist. ${NO_DEVICE}`,
  EISDIR: NOT_SERIAL,
  EACCES: "may not be opened by this user. Run sudo usermod -aG dialout $USER, and log in again",
  EPERM: "may not be opened by this process. Allow the device in its container or service",
  EBUSY: "is in use. Stop the program that has it, such as a login console or ModemManager",
};

/** An error's message names the fault and the cure. */
export async function openDevice(path: string, baud: number): Promise<ReadStream> {
  if (process.platform === "win32") throw new Error("serial ports need Linux or macOS. Use udp:// on Windows");
  // The lock needs a descriptor of its own, as Node replaces the stream's.
  const lock = openDescriptor(path);
  try {
    if (!isatty(lock)) throw new Error(`${path} ${NOT_SERIAL}`);
    if (process.platform === "linux") await claim(path, lock);
    await configure(path, baud);
    return streamOf(openDescriptor(path)).once("close", () => closeSync(lock));
  } catch (error) {
    closeSync(lock);
    throw error;
  }
}

function streamOf(descriptor: number): ReadStream {
  let isTheStreams = false;
  try {
    discardWaiting(descriptor);
    const stream = new ReadStream(descriptor);
    // Node opens a terminal anew where it can, and then never closes the descriptor that it was given.
    isTheStreams = (stream as { _handle?: { fd?: number } })._handle?.fd === descriptor;
    return stream;
  } finally {
    if (!isTheStreams) closeSync(descriptor);
  }
}

function openDescriptor(path: string): number {
  try {
    return openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new Error(`${path} ${FAULTS[code] ?? `cannot be opened (${code}). ${NO_DEVICE}`}`, { cause: error });
  }
}

async function configure(path: string, baud: number): Promise<void> {
  const device = [process.platform === "linux" ? "-F" : "-f", path];
  try {
    await promisify(execFile)("stty", [...device, String(baud), ...SETTINGS], { timeout: STTY_MS });
  } catch (error) {
    const { code, stderr = "" } = error as { code?: unknown; stderr?: string };
    const fault =
      code === "ENOENT"
        ? "the program stty, which sets up the port, is not on the PATH. Install coreutils"
        : `${path} cannot be set to ${baud} baud (${stderr.split("\n")[0]}). Give a standard rate, such as 921600`;
    throw new Error(fault, { cause: error });
  }
}

/** What came before the port was set up is of unknown age, and may be garbled. */
function discardWaiting(descriptor: number): void {
  const bytes = Buffer.alloc(STALE_BYTES);
  try {
    for (let total = 0, count = 1; count > 0 && total < STALE_BYTES; total += count)
      count = readSync(descriptor, bytes);
  } catch {
    // Nothing more waits. Any other fault shows again in the stream.
  }
}
