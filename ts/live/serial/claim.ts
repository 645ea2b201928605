// Linux lets two programs open one port, and gives each some of its bytes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fstatSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";

/** Of /proc/PID/stat: the program's name, and the device number of its controlling terminal. */
const STAT = /^\d+ \((.*)\) \S+ \S+ \S+ \S+ (\d+) /s;

/** A login console takes no lock, but has the port for its controlling terminal. */
async function consoleOn(device: number): Promise<string | undefined> {
  const processes = (await readdir("/proc")).filter((name) => /^\d+$/.test(name));
  const stats = await Promise.all(processes.map((id) => readFile(`/proc/${id}/stat`, "utf8").catch(() => "")));
  return stats.map((stat) => STAT.exec(stat)).find((match) => Number(match?.[2]) === device)?.[1];
}

/** Locks the port until `descriptor` is closed. An error's message names the fault and the cure. */
export async function claim(path: string, descriptor: number): Promise<void> {
  const program = await consoleOn(fstatSync(descriptor).rdev);
  if (program !== undefined)
    throw new Error(
      `${path} is the console of ${JSON.stringify(program)}, which would take some of its bytes. ` +
        "Turn off the login console on that port, as with raspi-config",
    );
  const locker = spawn("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "ignore", descriptor] });
  const [status] = await once(locker, "exit").catch((cause: unknown) => {
    throw new Error("the program flock, which locks the port, cannot be run. Install util-linux", { cause });
  });
  if (status !== 0) throw new Error(`${path} is locked by another program, such as a second live. Stop that one`);
}
