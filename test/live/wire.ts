// A board and an autopilot with no socket between them. All that the autopilot reads and writes goes through node-mavlink.
import { common, MavLinkProtocolV2, minimal } from "node-mavlink";
import { Autopilot } from "../../ts/live/mavlink/autopilot";
import { vehicleFromBodyOf } from "../../ts/live/mavlink/odometry";
import { pack } from "./autopilot";
import { EPOCH, startBoard } from "./board";

const REGISTRY = { ...minimal.REGISTRY, ...common.REGISTRY };
export const [ARDUPILOT, PX4] = [3, 12];
const protocol = new MavLinkProtocolV2();

export async function wiredBoard(keys, { takes = [], record = undefined, rate = "step", loopHertz = undefined } = {}) {
  const board = await startBoard({ body: "flu", ...keys }, { record, rate });
  const received = [];
  /** With `loopHertz`, it answers requests for streams as ArduPilot does. These are the granted intervals, ms. */
  const streams = { loopHertz, bootedAt: 0, intervals: new Map() };
  const send = (Kind, fields) => autopilot.receive(pack(Kind, fields));
  const autopilot = new Autopilot(board.setup, board.session, {
    vehicleFromBody: vehicleFromBodyOf("flu"),
    takes: (type) => takes.includes(type),
    clock: board.clock,
    onSilence() {},
    send(bytes) {
      const Kind = REGISTRY[protocol.header(bytes).msgid];
      const message = protocol.data(protocol.payload(bytes), Kind);
      received.push({ ...message, name: Kind.MSG_NAME, now: board.time.now });
      if (Kind === common.TimeSync)
        send(Kind, { tc1: BigInt(Math.round((board.time.now - streams.bootedAt) * 1e9)), ts1: message.ts1 });
      if (loopHertz && Kind === common.CommandLong && message.command === common.MavCmd.SET_MESSAGE_INTERVAL) {
        const milliseconds = Math.floor(message._param2 / 1000);
        const isDenied = milliseconds * 800 < 1e6 / streams.loopHertz;
        if (!isDenied) streams.intervals.set(message._param1, milliseconds);
        send(common.CommandAck, {
          command: message.command,
          result: common.MavResult[isDenied ? "DENIED" : "ACCEPTED"],
        });
      }
    },
  });
  board.session.links.push(autopilot);
  const all = (name, from = 0) => received.filter((message) => message.name === name && message.now >= from);
  return {
    ...board,
    all,
    streams,
    send,
    beat: (kind) => send(minimal.Heartbeat, { type: 2, autopilot: kind, systemStatus: 4, mavlinkVersion: 3 }),
    /** From a sample in forward, left and up. */
    sendImu({ time, gyro, accel }, id) {
      const [xgyro, ygyro, zgyro, xacc, yacc, zacc] = [gyro, accel].flatMap(([x, y, z]) => [x, -y, -z]);
      const timeUsec = BigInt(Math.round((time - EPOCH) * 1e6));
      send(common.HighresImu, { timeUsec, xgyro, ygyro, zgyro, xacc, yacc, zacc, id });
    },
    /** Of the poses that arrived since `from`, against where the vehicle was as each arrived: m and s. */
    judge(truth, from) {
      const sent = all("ODOMETRY", from);
      const errors = sent.map(({ x, y, z, now }) => {
        const [east, north, up] = truth(now).position;
        return Math.hypot(x - north, y - east, z + up);
      });
      const times = [from, ...sent.map(({ now }) => now), board.time.now];
      return {
        worst: Math.max(...errors),
        longestGap: Math.max(...times.slice(1).map((time, index) => time - times[index])),
        lastAt: times.at(-2),
      };
    },
  };
}
