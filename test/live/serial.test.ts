// The board between two cables: a radio on one, and an autopilot on the other.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { realpathSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { common, MavLinkPacketParser, MavLinkPacketSplitter, minimal } from "node-mavlink";
import { distance } from "../../ts/geometry/vector";
import { openLinks, planLinks } from "../../ts/live/links";
import { Autopilot } from "../../ts/live/mavlink/autopilot";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "../cli/command";
import { pack } from "./autopilot";
import { EPOCH, setupOf, startBoard, until } from "./board";
import { Cable, describeWithCables } from "./cable";
import { FRAMES } from "./linktrack";

const { cli, path } = workspace();
const anchors = { 0: [3, 3, 3], 1: [3, -3, 0.5], 2: [-3, -3, 3], 3: [-3, 3, 0.5], 4: [0, 4, 0], 5: [4, 0, 0] };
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
  let answered;
  cable.onBytes = (bytes) => autopilot.splitter.write(bytes);
  autopilot.splitter.pipe(new MavLinkPacketParser()).on("data", ({ header, protocol, payload }) => {
    const Kind = common.REGISTRY[header.msgid];
    const message = Kind && protocol.data(payload, Kind);
    if (Kind === common.Odometry) autopilot.odometry.push(message);
    if (Kind === common.TimeSync && message.tc1 !== 0n) return answered();
    if (Kind === common.TimeSync) send(Kind, { tc1: BigInt(Math.round(1e9 * flightTime())), ts1: message.ts1 });
    if (Kind !== common.CommandLong) return;
    autopilot.isAskedForImu ||= message._param1 === common.HighresImu.MSG_ID;
    send(common.CommandAck, { command: message.command, result: 0 });
  });
  return Object.assign(autopilot, {
    beat: () => send(minimal.Heartbeat, { type: 2, autopilot: 3, systemStatus: 4, mavlinkVersion: 3 }),
    /** Once the answer is here, each end has taken all that the other sent before it. */
    probe: () => new Promise((resolve) => ((answered = resolve), send(common.TimeSync, { tc1: 0n, ts1: 1n }))),
    sense({ time, gyro: [xgyro, y, z], accel: [xacc, left, up] }) {
      const forwardRightDown = { xgyro, ygyro: -y, zgyro: -z, xacc, yacc: -left, zacc: -up };
      const stamped = { timeUsec: BigInt(Math.round(1e6 * time)), fieldsUpdated: 63 };
      if (autopilot.isAskedForImu) send(common.HighresImu, { ...stamped, ...forwardRightDown });
    },
  });
}

describeWithCables("on serial ports", () => {
  const antennas = { 7: [0, 0, 0] };
  const keys = { anchors, antennas, imu: {}, body: "flu" };

  // The clock moves only when all bytes have arrived, so the machine's load changes nothing.
  test("a LinkTrack's ranges reach the autopilot as poses within 0.1 m, again after each is unplugged", async () => {
    const flight = simulate("room", { duration: 30, anchors, antennas });
    const imu = [...flight.samples()].filter(({ type }) => type === "imu");
    const [radio, flightController] = [await pluggedCable(), await pluggedCable()];
    const inputs = [`serial://${radio.path}?radio=linktrack`, "mavlink"];
    const board = await startBoard(keys, { inputs, mavlink: `serial://${flightController.path}?baud=921600` });
    const { session, time, warnings } = board;
    undo.push(() => session.finish());
    jest.spyOn(performance, "now").mockImplementation(() => 1000 * time.now);
    undo.push(() => jest.restoreAllMocks());
    const autopilot = autopilotOn(flightController, () => time.now);
    const opened = jest.spyOn(Autopilot.prototype, "beginStream");
    const [accepted, connected] = [jest.spyOn(session, "accept"), jest.spyOn(session, "connect")];
    const isRadioUp = () => connected.mock.calls.findLast(([name]) => name === radio.path)?.[1];

    // The radio's count starts near its wrap, and anew when it is plugged in again.
    let [countAtStart, frames] = [2 ** 32 - 3000, 0];
    async function range() {
      const { position } = flight.truth(time.now);
      const ranges = Object.entries(anchors).map(([anchor, at], index) => ({
        anchor,
        range: distance(at, position) + 0.04 * Math.sin(frames ** 2 + index),
      }));
      accepted.mockClear();
      if (frames % 25 === 0) radio.write(Buffer.from([0x55, 5, 40, 0, 2]));
      radio.write(FRAMES.node3({ id: "7", localMs: countAtStart + 20 * frames, ranges }));
      await until(() => accepted.mock.calls.length > 0);
    }

    async function fly(seconds, { hasRadio = true, hasAutopilot = true } = {}) {
      for (const end = frames + 50 * seconds; frames < end;) {
        time.now = ++frames / 50;
        if (hasRadio) await range();
        while (imu[0].time <= time.now) autopilot.sense(imu.shift());
        if (frames % 10 === 0) autopilot.beat();
        if (hasAutopilot) await autopilot.probe();
        if (frames % 5 !== 0) continue;
        session.tick();
        if (hasAutopilot) await autopilot.probe().then(autopilot.probe);
      }
    }

    async function expectGoodPoses(settlingSeconds, waitingFor = []) {
      await fly(settlingSeconds);
      autopilot.odometry.length = 0;
      await fly(1.5);
      expect(session.status).toMatchObject({ phase: waitingFor.length > 0 ? "degraded" : "tracking", waitingFor });
      const errors = autopilot.odometry.map(({ timeUsec, x, y, z }) =>
        distance([y, x, -z], flight.truth(Number(timeUsec) / 1e6 - EPOCH).position),
      );
      expect(errors.length).toBeGreaterThanOrEqual(59);
      expect(Math.max(...errors)).toBeLessThan(0.1);
    }

    await expectGoodPoses(6);

    await radio.unplug();
    await until(() => isRadioUp() === false);
    await fly(1, { hasRadio: false });
    expect(session.status.connections[radio.path]).toBe("down");
    expect(session.status.links.map(({ health }) => health)).toEqual(Array(6).fill("silent"));
    countAtStart = -20 * frames;
    await radio.plug();
    await until(isRadioUp);
    await expectGoodPoses(2);

    await flightController.unplug();
    await until(() => warnings.filter((text) => text.includes("the port is gone")).length === 2);
    await fly(1, { hasAutopilot: false });
    expect(session.status.imu.health).toBe("silent");
    autopilot.isAskedForImu = false;
    await flightController.plug();
    await until(() => opened.mock.calls.length > 0);
    // With one antenna, nothing saw the body turn while the IMU was away. The position is good before the heading is.
    await expectGoodPoses(1, ["motion that reveals the heading"]);
    await expectGoodPoses(2);

    expect(autopilot.splitter.invalidPackages).toBe(0);
    expect(session.status.connections).toEqual({ [radio.path]: "up", mavlink: "up" });
    expect(session.status.dropped["unreadable radio byte"]).toBeGreaterThan(0);
  }, 120_000);

  test("the built command reads a radio, writes to an autopilot, and ends on a signal", async () => {
    writeFileSync(path("flight.yaml"), JSON.stringify(keys));
    const [radio, flightController] = [await pluggedCable(), await pluggedCable()];
    const links = [
      "--input",
      `serial://${radio.path}?radio=linktrack`,
      "--mavlink",
      `serial://${flightController.path}`,
    ];
    const child = spawn(process.execPath, [resolve("dist/cli.js"), "live", "flight.yaml", ...links], { cwd: path() });
    undo.push(() => child.kill("SIGKILL"));
    let stdout = "";
    child.stdout.on("data", (text) => (stdout += text));
    await new Promise((heard) => (flightController.onBytes = heard));
    // The stray byte is counted only once the frame before it has been taken.
    radio.write(
      Buffer.concat([FRAMES.node3({ id: "7", localMs: 5, ranges: [{ anchor: "2", range: 3 }] }), Buffer.alloc(8)]),
    );
    await until(() => stdout.includes("unreadable radio byte"));
    child.kill("SIGTERM");
    expect(await once(child, "close")).toEqual([0, null]);
    expect(JSON.parse(stdout.trim().split("\n").at(-1)).ranges.received).toBe(1);
  });

  test("one port is refused for two uses, under any of its names", async () => {
    const [cable, setup] = [await pluggedCable(), await setupOf({ ...keys, antennas: { a: [0, 0, 0], b: [1, 0, 0] } })];
    const [link, device] = [cable.path, realpathSync(cable.path)].map((name) => `serial://${name}`);
    const radio = `${link}?radio=linktrack`;
    for (const [inputs, mavlink] of [[[radio, `${device}?radio=linktrack`]], [[radio, radio]], [[radio], device]])
      expect(() => planLinks(setup, inputs, mavlink)).toThrow("that port is named twice");
  });

  test.each([
    ["with a window gets the display", "stty cols 80 rows 24 <&1;", "", false],
    ["with a window gets the lines on request", "stty cols 80 rows 24 <&1;", "--no-display", true],
    ["with no window, as a program makes it, gets the lines", "", "", true],
  ])("a terminal %s", (_, sizing, option, hasLines) => {
    writeFileSync(path("flight.yaml"), JSON.stringify(keys));
    const command = `"${process.execPath}" "${resolve("dist/cli.js")}" live flight.yaml ${option} < /dev/null`;
    // With no input the command fails, and socat may quit on a failed child before it has read the terminal.
    writeFileSync(path("live.sh"), `${sizing} ${command} || true`);
    const env = { ...process.env, TERM: "xterm" };
    const shown = String(
      spawnSync("socat", ["-u", "EXEC:sh live.sh,pty,stderr,setsid,ctty", "STDOUT"], { cwd: path(), env }).stdout,
    );
    expect([shown.includes('{"type":"status"'), shown.includes("Phase")]).toEqual([hasLines, !hasLines]);
  });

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
