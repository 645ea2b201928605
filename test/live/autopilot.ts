// A mock autopilot. All that it reads and writes goes through node-mavlink.
import { common, MavLinkPacketParser, MavLinkPacketSplitter, MavLinkProtocolV2, minimal } from "node-mavlink";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { until } from "./board";

const REGISTRY = { ...minimal.REGISTRY, ...common.REGISTRY };
const nanoseconds = (seconds) => BigInt(Math.round(seconds * 1e9));

export const pack = (Kind, fields, protocol = new MavLinkProtocolV2(7, 1)) =>
  protocol.serialize(Object.assign(new Kind(), fields), 0);

export async function mockAutopilot(port = 0) {
  const socket = createSocket("udp4");
  await once(socket.bind(port, "127.0.0.1"), "listening");
  const splitter = new MavLinkPacketSplitter();
  let [peer, probes] = [undefined, 0n];
  const answers = new Map();
  const mock = {
    port: socket.address().port,
    url: `udp://127.0.0.1:${socket.address().port}`,
    splitter,
    received: [],
    /** Its own clock, s. It answers no TIMESYNC without one. */
    uptime: undefined,
    imuInterval: undefined,
    all: (name) => mock.received.filter((message) => message.name === name),
    sendBytes: (bytes) => socket.send(bytes, peer.port, peer.address),
    send: (Kind, fields) => mock.sendBytes(pack(Kind, fields)),
    beat: () => mock.send(minimal.Heartbeat, { type: 2, autopilot: 12, systemStatus: 4, mavlinkVersion: 3 }),
    /** Once the answer is here, so is all that was sent before it. */
    async timesync() {
      await until(() => peer);
      const answered = new Promise((resolve) => answers.set(++probes, resolve));
      mock.send(common.TimeSync, { tc1: 0n, ts1: probes });
      return answered;
    },
    close: () => new Promise((resolve) => socket.close(resolve)),
  };
  socket.on("message", (bytes, from) => {
    // Like PX4, it keeps to its first caller, and reads what any other sends.
    peer ??= from;
    splitter.write(bytes);
  });
  splitter.pipe(new MavLinkPacketParser()).on("data", ({ header, protocol, payload }) => {
    const Kind = REGISTRY[header.msgid];
    const message = { ...protocol.data(payload, Kind), name: Kind.MSG_NAME, header };
    if (Kind === common.TimeSync && message.tc1 !== 0n) return answers.get(message.ts1)(message);
    mock.received.push(message);
    if (Kind === common.TimeSync && mock.uptime) mock.send(Kind, { tc1: nanoseconds(mock.uptime()), ts1: message.ts1 });
    if (Kind === common.CommandLong && message.command === common.MavCmd.SET_MESSAGE_INTERVAL) {
      if (message._param1 === common.HighresImu.MSG_ID) mock.imuInterval = message._param2;
      mock.send(common.CommandAck, { command: message.command, result: 0 });
    }
  });
  return mock;
}
