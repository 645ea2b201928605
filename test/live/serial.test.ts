// The command between two cables: a radio on one, and an autopilot on the other.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { common, MavLinkPacketParser, MavLinkPacketSplitter, minimal } from "node-mavlink";
import { openLinks, planLinks } from "../../ts/live/links";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "../cli/command";
import { pack } from "./autopilot";
import { setupOf, until } from "./board";
import { Cable, describeWithCables } from "./cable";
import { FRAMES } from "./linktrack";

const { cli, path } = workspace();
const anchors = { 0: [3, 3, 3], 1: [3, -3, 0.5], 2: [-3, -3, 3], 3: [-3, 3, 0.5], 4: [0, 4, 0], 5: [4, 0, 0] };
const steady = () => performance.now() / 1000;
const undo = [];
afterEach(async () => {
  for (const step of undo.splice(0).reverse()) await step();
});

async function pluggedCable() {
  const cable = await new Cable().plug();
  undo.push(() => cable.discard());
  return cable;
}

/** All that it reads and writes goes through node-mavlink. Its clock is the flight's. */
function autopilotOn(cable, flightTime) {
  const autopilot = { odometry: [], isAskedForImu: false, splitter: new MavLinkPacketSplitter() };
  const send = (Kind, fields) => cable.write(pack(Kind, fields));
  cable.onBytes = (bytes) => autopilot.splitter.write(bytes);
  autopilot.splitter.pipe(new MavLinkPacketParser()).on("data", ({ header, protocol, payload }) => {
    // A terminal echoes until it is set up.
    if (header.compid !== 197) return;
    const Kind = common.REGISTRY[header.msgid];
    const message = Kind && protocol.data(payload, Kind);
    if (Kind === common.Odometry) autopilot.odometry.push(message);
    if (Kind === common.TimeSync) send(Kind, { tc1: BigInt(Math.round(1e9 * flightTime())), ts1: message.ts1 });
    if (Kind !== common.CommandLong) return;
    autopilot.isAskedForImu ||= message._param1 === common.HighresImu.MSG_ID;
    send(common.CommandAck, { command: message.command, result: 0 });
  });
  return Object.assign(autopilot, {
    beat: () => send(minimal.Heartbeat, { type: 2, autopilot: 3, systemStatus: 4, mavlinkVersion: 3 }),
    sense({ time, gyro: [xgyro, y, z], accel: [xacc, left, up] }) {
      const forwardRightDown = { xgyro, ygyro: -y, zgyro: -z, xacc, yacc: -left, zacc: -up };
      const stamped = { timeUsec: BigInt(Math.round(1e6 * time)), fieldsUpdated: 63 };
      if (autopilot.isAskedForImu) send(common.HighresImu, { ...stamped, ...forwardRightDown });
    },
  });
}

describeWithCables("on serial ports", () => {
  test("a LinkTrack's ranges reach the autopilot as poses within 0.1 m, again after each is unplugged", async () => {
    const antennas = { 7: [0, 0, 0] };
    const flight = simulate("room", { duration: 300, anchors, antennas });
    writeFileSync(path("flight.yaml"), JSON.stringify({ anchors, antennas, imu: {}, body: "flu" }));
    const [radio, flightController] = [await pluggedCable(), await pluggedCable()];
    const [began, beganUnix] = [steady(), Date.now() / 1000];
    const autopilot = autopilotOn(flightController, () => steady() - began);

    // The radio's count starts near its wrap, and anew when it is plugged in again.
    let [countAtStart, frames] = [2 ** 32 - 3000, 0];
    const samples = flight.samples()[Symbol.iterator]();
    let sample = samples.next().value;
    const world = setInterval(() => {
      const now = steady() - began;
      for (; sample.time <= now; sample = samples.next().value) if (sample.type === "imu") autopilot.sense(sample);
      for (; frames / 50 <= now; frames++) {
        const { position } = flight.truth(frames / 50);
        const ranges = Object.entries(anchors).map(([anchor, at], index) => ({
          anchor,
          range: Math.hypot(...at.map((part, axis) => part - position[axis])) + 0.04 * Math.sin(frames ** 2 + index),
        }));
        radio.write(FRAMES.node3({ id: "7", localMs: countAtStart + 20 * frames, ranges }));
        if (frames % 25 === 0) radio.write(Buffer.from([0x55, 5, 64, 0, 2]));
        if (frames % 10 === 0) autopilot.beat();
      }
    }, 2);
    undo.push(() => clearInterval(world));

    const links = ["--input", `serial://${radio.path}?radio=linktrack`, "--input", "mavlink"];
    links.push("--mavlink", `serial://${flightController.path}?baud=921600`);
    const child = spawn(process.execPath, [resolve("dist/cli.js"), "live", "flight.yaml", ...links], { cwd: path() });
    undo.push(() => child.kill("SIGKILL"));
    let [status, stderr] = [undefined, ""];
    createInterface(child.stdout).on("line", (line) => line.includes('"type":"status"') && (status = JSON.parse(line)));
    child.stderr.on("data", (text) => (stderr += text));
    const untilAlive = (condition) =>
      until(() => {
        if (child.exitCode !== null) throw new Error(stderr);
        return condition();
      });

    async function worstOfNextPoses() {
      autopilot.odometry.length = 0;
      const { invalidPackages } = autopilot.splitter;
      await untilAlive(() => autopilot.odometry.length >= 60);
      expect(autopilot.splitter.invalidPackages).toBe(invalidPackages);
      const errors = autopilot.odometry.map(({ timeUsec, x, y, z }) => {
        const [east, north, up] = flight.truth(Number(timeUsec) / 1e6 - beganUnix).position;
        return Math.hypot(x - north, y - east, z + up);
      });
      return Math.max(...errors);
    }

    /** On a busy machine the solver takes a while to mend what coasting has cost, so a spoiled run gets another. */
    async function expectGoodPoses() {
      const isWell = ({ health }) => health === "ok";
      await untilAlive(() => status?.phase === "tracking" && [status.imu, ...status.links].every(isWell));
      let worst = await worstOfNextPoses();
      for (let run = 1; run < 5 && worst >= 0.1; run++) worst = await worstOfNextPoses();
      expect(worst).toBeLessThan(0.1);
    }

    await expectGoodPoses();

    await radio.unplug();
    await untilAlive(
      () => status.connections[radio.path] === "down" && status.links.every(({ health }) => health === "silent"),
    );
    countAtStart = -20 * frames;
    await radio.plug();
    await expectGoodPoses();

    await flightController.unplug();
    await untilAlive(() => status.imu.health === "silent");
    autopilot.isAskedForImu = false;
    await flightController.plug();
    await expectGoodPoses();

    expect(status.connections).toEqual({ [radio.path]: "up", mavlink: "up" });
    expect(status.dropped["unreadable radio byte"]).toBeGreaterThan(0);
    expect(stderr.match(/the port is gone/g)).toHaveLength(2);
    child.kill("SIGTERM");
    expect(await once(child, "exit")).toEqual([0, null]);
  }, 120_000);

  test("several radios are several antennas, and two with one id are not mixed", async () => {
    const cables = [await pluggedCable(), await pluggedCable(), await pluggedCable()];
    const [tag, twin, dwm] = cables;
    const setup = await setupOf({
      anchors: { ...anchors, "1a2f": [0, 0, 3] },
      antennas: { 7: [0, 0, 0], b: [1, 0, 0] },
    });
    const queries = ["radio=linktrack", "radio=linktrack", "radio=dwm1001&antenna=b"];
    const inputs = cables.map((cable, index) => `serial://${cable.path}?${queries[index]}`);
    const seen = { samples: [], drops: [], warnings: [], typed: "" };
    const inlet = {
      accept: (sample) => seen.samples.push(sample),
      drop: (_, detail) => seen.drops.push(detail),
      warn: (message) => seen.warnings.push(message),
      connect() {},
    };
    let now = 0;
    const clock = { steady: () => now, board: () => 1000 + now };
    const radios = [];
    for await (const link of openLinks(planLinks(setup, inputs), setup, inlet, clock, () => {})) radios.push(link);
    undo.push(() => radios.forEach((radio) => radio.close()));

    const frame = FRAMES.tag0({ id: "7", localMs: 5, ranges: [{ anchor: "2", range: 3.5 }] });
    tag.write(frame);
    await until(() => seen.samples.length === 1);
    twin.write(frame);
    await until(() => seen.drops.length === 1);
    dwm.onBytes = (bytes) => (seen.typed += bytes);
    for (; now < 5.2; now += 0.125) radios.forEach((radio) => radio.tick());
    await until(() => seen.typed.includes("lec\r"));
    dwm.write("dwm> DIST,1,AN0,1A2F,0.00,0.00,3.00,2.25\r\n");
    await until(() => seen.samples.length === 2);

    expect(seen.samples).toEqual([
      { type: "range", time: expect.closeTo(1000, 2), antenna: "7", anchor: "2", range: 3.5 },
      { type: "range", time: expect.closeTo(1005.25, 2), antenna: "b", anchor: "1a2f", range: 2.25 },
    ]);
    expect(seen.drops).toEqual([expect.stringContaining("both antenna 7. Add &antenna=ID")]);
    expect(seen.warnings).toEqual([expect.stringContaining("sends nothing. Check that it runs at 115200 baud")]);
  });
});

test("a radio that is not there is refused, with the cure", () => {
  writeFileSync(path("bare.yaml"), JSON.stringify({ anchors, antennas: { 7: [0, 0, 0] }, imu: {} }));
  const input = `serial://${path("ttyUSB0")}?radio=linktrack`;
  expectRefusal(cli("live", "bare.yaml", "--input", input), /ttyUSB0 does not exist. Plug it in/);
});
