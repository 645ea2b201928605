// A pseudo-terminal that stands for a serial cable. The product opens `path`, and the test holds the far end.
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const hasSocat = !spawnSync("socat", ["-V"]).error;
if (!hasSocat) process.stderr.write("Skipped the tests on pseudo-terminals: socat is not installed.\n");
export const describeWithCables = hasSocat ? describe : describe.skip;

export class Cable {
  private readonly folder = mkdtempSync(join(tmpdir(), "cable-"));
  readonly path = join(this.folder, "tty");
  onBytes: (bytes: Buffer) => void = () => {};
  private socat: ChildProcessWithoutNullStreams | undefined;

  /** The terminal is left as a new port is, with echo and line editing on. */
  async plug(): Promise<this> {
    const socat = spawn("socat", ["STDIO", `PTY,link=${this.path}`]);
    socat.stdout.on("data", (bytes: Buffer) => this.onBytes(bytes));
    socat.stdin.on("error", () => {});
    while (!existsSync(this.path)) await sleep(5);
    this.socat = socat;
    return this;
  }

  write(bytes: Uint8Array | string): void {
    this.socat?.stdin.write(bytes);
  }

  async unplug(): Promise<void> {
    const { socat } = this;
    this.socat = undefined;
    // The name goes first, as another test's terminal may take the number.
    rmSync(this.path, { force: true });
    if (socat?.kill("SIGKILL")) await once(socat, "exit");
  }

  async discard(): Promise<void> {
    await this.unplug();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
