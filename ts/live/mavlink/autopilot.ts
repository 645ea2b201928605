// The conversation with an autopilot, apart from the socket that carries it.
import type { Setup } from "../../flight/setup";
import { conjugate, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import type { Clock, Inlet, Link, LiveStatus, Motion } from "../types";
import { type Frame, FrameReader, type Sender, writeFrame } from "./frames";
import { COMMAND_ACK, COMMAND_LONG, decode, encode, HEARTBEAT, HIGHRES_IMU, type Message, ODOMETRY } from "./messages";
import { TIMESYNC } from "./messages";
import { odometryPayload } from "./odometry";
import { nanoseconds, Timesync } from "./timesync";

const COMPONENT_ODOMETRY = 197;
const [TYPE_ONBOARD_CONTROLLER, AUTOPILOT_NONE, PROTOCOL_VERSION] = [18, 8, 3];
const STATES = { waiting: 2, tracking: 4, degraded: 4, lost: 5, stopping: 7 };
const [SET_MESSAGE_INTERVAL, RESULT_ACCEPTED] = [511, 0];
const IMU_INTERVAL_US = 5000;
const ODOMETRY_SECONDS = 1 / 40;
const REPEAT_SECONDS = 1;
const SILENT_SECONDS = 3;
/** An IMU sample whose stamp maps to an age outside these is from before or after a restart, s. */
const [LEAST_AGE, GREATEST_AGE] = [-0.05, 2];
/** Until then, samples that cannot be placed are no surprise, s. */
const SYNCING_SECONDS = 2;

export interface AutopilotOptions {
  vehicleFromBody: Quaternion;
  takesImu: boolean;
  clock: Clock;
  send(bytes: Buffer): void;
}

export class Autopilot implements Link {
  private readonly reader = new FrameReader([HEARTBEAT, COMMAND_ACK, HIGHRES_IMU, TIMESYNC]);
  private readonly timesync: Timesync;
  private readonly imuFromVehicle: Quaternion;
  private peer: (Sender & { foundAt: number; heardAt: number }) | undefined;
  private system = 1;
  private sequence = 0;
  private state = STATES.waiting;
  private imu: { id?: number; heardAt: number; askedAt: number; isGranted: boolean } = unasked();
  private beatAt = -Infinity;
  private odometryDueAt = -Infinity;

  constructor(
    setup: Setup,
    private readonly inlet: Inlet,
    private readonly options: AutopilotOptions,
  ) {
    this.timesync = new Timesync(options.clock);
    const bodyFromImu = normalize(setup.config.imu?.mount.orientation ?? IDENTITY);
    this.imuFromVehicle = conjugate(multiply(options.vehicleFromBody, bodyFromImu));
    inlet.connect("mavlink", false);
  }

  beginStream(): void {
    this.reader.beginStream();
  }

  receive(bytes: Buffer): void {
    const { frames, isDamaged } = this.reader.read(bytes);
    for (const frame of frames) this.take(frame);
    if (isDamaged)
      this.inlet.drop("malformed MAVLink", "some bytes were not sound frames. Check the link, and any baud rate");
  }

  /** A lost pose is not sent with a quality of -1, since PX4 fuses any quality unless it is told not to. */
  pose(motion: Motion, boardTime: number): void {
    const now = this.options.clock.steady();
    if (now < this.odometryDueAt) return;
    this.odometryDueAt = (now - this.odometryDueAt < ODOMETRY_SECONDS ? this.odometryDueAt : now) + ODOMETRY_SECONDS;
    this.send(ODOMETRY, odometryPayload(motion, boardTime, this.options.vehicleFromBody));
  }

  status({ phase }: LiveStatus): void {
    if (STATES[phase] !== this.state) this.beat(STATES[phase]);
  }

  tick(): void {
    const now = this.options.clock.steady();
    if (now - this.beatAt >= REPEAT_SECONDS) this.beat(this.state);
    if (this.peer && now - this.peer.heardAt > SILENT_SECONDS) this.peer = undefined;
    this.inlet.connect("mavlink", this.peer !== undefined);
    if (!this.peer || !this.options.takesImu) return;
    const target = { targetSystem: this.peer.system, targetComponent: this.peer.component };
    this.send(TIMESYNC, encode(TIMESYNC, { responderNs: 0n, requesterNs: this.timesync.request(), ...target }));
    const { imu } = this;
    if (now - imu.askedAt < REPEAT_SECONDS || (imu.isGranted && now - imu.heardAt < REPEAT_SECONDS)) return;
    imu.askedAt = now;
    const parameters = [HIGHRES_IMU.id, IMU_INTERVAL_US, 0, 0, 0, 0, 0];
    this.send(
      COMMAND_LONG,
      encode(COMMAND_LONG, { parameters, command: SET_MESSAGE_INTERVAL, confirmation: 0, ...target }),
    );
  }

  close(): void {
    this.beat(STATES.stopping);
  }

  private take(frame: Frame): void {
    const { message, payload, system, component } = frame;
    const now = this.options.clock.steady();
    if (message === HEARTBEAT && !this.peer && decode(HEARTBEAT, payload).autopilot !== AUTOPILOT_NONE) {
      [this.peer, this.system, this.imu] = [{ system, component, foundAt: now, heardAt: now }, system, unasked()];
    }
    const peer = system === this.peer?.system && component === this.peer.component ? this.peer : undefined;
    if (message === TIMESYNC) this.takeTimesync(frame, peer !== undefined);
    if (!peer) return;
    peer.heardAt = now;
    if (!this.options.takesImu) return;
    if (message === HIGHRES_IMU) this.takeImu(payload, now - peer.foundAt > SYNCING_SECONDS);
    if (message === COMMAND_ACK) this.takeAck(payload);
  }

  private takeTimesync({ payload, system, component }: Frame, isFromPeer: boolean): void {
    const { responderNs, requesterNs, targetSystem, targetComponent } = decode(TIMESYNC, payload);
    if (![0, this.system].includes(targetSystem) || ![0, COMPONENT_ODOMETRY].includes(targetComponent)) return;
    if (responderNs === 0n) {
      const answer = { responderNs: nanoseconds(this.options.clock.board()), requesterNs };
      this.send(TIMESYNC, encode(TIMESYNC, { ...answer, targetSystem: system, targetComponent: component }));
    } else if (isFromPeer && this.timesync.takeAnswer(requesterNs, responderNs)) {
      // An autopilot that has restarted has forgotten the rate.
      this.imu.isGranted = false;
    }
  }

  private takeAck(payload: Buffer): void {
    const { command, result } = decode(COMMAND_ACK, payload);
    if (command !== SET_MESSAGE_INTERVAL) return;
    this.imu.isGranted = result === RESULT_ACCEPTED;
    if (!this.imu.isGranted)
      this.inlet.warn("the autopilot refuses to send HIGHRES_IMU. Check that its firmware has it");
  }

  private takeImu(payload: Buffer, shouldBeSynced: boolean): void {
    const { timeUs, gyro, accel, id } = decode(HIGHRES_IMU, payload);
    const { imu, imuFromVehicle, inlet } = this;
    const { clock } = this.options;
    if (id !== (imu.id ??= id)) return;
    imu.heardAt = clock.steady();
    const age = this.timesync.ageOf(timeUs);
    if (age > LEAST_AGE && age < GREATEST_AGE) {
      const time = clock.board() - age;
      inlet.accept({ type: "imu", time, gyro: rotate(imuFromVehicle, gyro), accel: rotate(imuFromVehicle, accel) });
    } else if (shouldBeSynced) {
      inlet.drop("unsynchronised IMU", "TIMESYNC must make its round trip within 10 ms. Use a faster link");
    }
  }

  private beat(state: number): void {
    [this.state, this.beatAt] = [state, this.options.clock.steady()];
    const identity = { type: TYPE_ONBOARD_CONTROLLER, autopilot: AUTOPILOT_NONE, version: PROTOCOL_VERSION };
    this.send(HEARTBEAT, encode(HEARTBEAT, { ...identity, customMode: 0, baseMode: 0, systemStatus: state }));
  }

  private send(message: Message, payload: Buffer): void {
    this.options.send(
      writeFrame({ message, payload, system: this.system, component: COMPONENT_ODOMETRY }, this.sequence),
    );
    this.sequence = (this.sequence + 1) % 256;
  }
}

function unasked() {
  return { heardAt: -Infinity, askedAt: -Infinity, isGranted: false };
}
