import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { serialAddress } from "../../ts/live/serial/address";
import { SerialPort } from "../../ts/live/serial/port";
import { Cable, describeWithCables } from "./cable";

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

async function until(isMet: () => boolean): Promise<void> {
  while (!isMet()) await sleep(5);
}

function portAt(path: string, query = "") {
  const seen = { bytes: [] as number[], states: [] as boolean[], warnings: [] as string[] };
  const port = new SerialPort(serialAddress("--input", `serial://${path}${query}`)!, 921_600, {
    bytes: (bytes) => seen.bytes.push(...bytes),
    state: (isOpen) => seen.states.push(isOpen),
    warn: (message) => seen.warnings.push(message),
  });
  return { port, seen };
}

test("reads a serial address", () => {
  expect(serialAddress("--input", "udp://:1")).toBeUndefined();
  expect(serialAddress("--input", "serial:///dev/a:1.0?baud=9600&radio=x", ["radio"])).toMatchObject({
    path: "/dev/a:1.0",
    baud: 9600,
    keys: { radio: "x" },
  });
});

test.each([
  ["serial://dev/ttyUSB0", /as in serial:\/\/\/dev/],
  ["serial:///dev/a?baud=fast", /whole number/],
  ["serial:///dev/a?bod=9600", /"bod" is not a key here. Use baud/],
  ["serial:///dev/a?baud=9600&baud=300", /one value/],
])("refuses %s", (text, message) => expect(() => serialAddress("--mavlink", text)).toThrow(message));

describeWithCables("a serial port", () => {
  let cable: Cable;
  beforeEach(async () => void (cable = await new Cable().plug()));
  afterEach(() => cable.discard());

  test("carries every byte both ways, again after unplugging, and leaks no descriptor", async () => {
    const { port, seen } = portAt(cable.path);
    const sent: number[] = [];
    cable.onBytes = (bytes) => sent.push(...bytes);
    await port.start();
    expect(execFileSync("stty", ["-F", cable.path, "speed"], { encoding: "utf8" })).toBe("921600\n");
    const descriptors = [];
    for (let round = 0; round < 3; round++) {
      cable.write(EVERY_BYTE);
      expect(port.write(EVERY_BYTE)).toBe(true);
      await until(() => seen.bytes.length >= 256 && sent.length >= 256);
      expect([seen.bytes.splice(0), sent.splice(0)]).toEqual([[...EVERY_BYTE], [...EVERY_BYTE]]);
      descriptors.push(readdirSync("/dev/fd").length);
      await cable.unplug();
      await until(() => !port.isOpen);
      expect(port.write(EVERY_BYTE)).toBe(false);
      await cable.plug();
      await until(() => port.isOpen);
    }
    port.close();
    expect(descriptors[2]).toBeLessThanOrEqual(descriptors[1]);
    expect(seen.states).toEqual([true, false, true, false, true, false, true]);
    expect(seen.warnings[0]).toMatch(/the port is gone/);
  });

  test("refuses what a slow line could not send soon", async () => {
    const { port } = portAt(cable.path, "?baud=50");
    await port.start();
    expect([port.write(EVERY_BYTE), port.write(EVERY_BYTE)]).toEqual([true, false]);
    port.close();
  });

  const onLinux = process.platform === "linux" ? test : test.skip;

  onLinux("is refused to a second reader, which changes nothing, until the first has closed it", async () => {
    const [first, second] = [portAt(cable.path).port, portAt(cable.path, "?baud=9600").port];
    await first.start();
    await expect(second.start()).rejects.toThrow(/is locked by another program/);
    expect(execFileSync("stty", ["-F", cable.path, "speed"], { encoding: "utf8" })).toBe("921600\n");
    first.close();
    await second.start();
    second.close();
  });

  onLinux("is refused while it is a console", async () => {
    // A session's leader takes the first terminal that it opens, as a login console does.
    const shell = spawn("sh", ["-c", 'exec 3<>"$0"; echo; read line', cable.path], { detached: true });
    await once(shell.stdout, "data");
    await expect(portAt(cable.path).port.start()).rejects.toThrow(/is the console of "sh"/);
    shell.stdin.end();
    await once(shell, "exit");
  });

  test("names the cure for a port that cannot be opened", async () => {
    await expect(portAt(`${cable.path}2`).port.start()).rejects.toThrow(/tty2 does not exist. Plug it in/);
    await expect(portAt("/dev/null").port.start()).rejects.toThrow(/is not a serial port/);
  });
});
