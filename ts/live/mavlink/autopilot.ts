// The conversation with an autopilot, apart from the socket that carries it.
import type { Setup } from "../../flight/setup";
import type { Inlet, Link, LiveStatus, Motion } from "../types";
import { type Frame, FrameReader, type Sender, writeFrame } from "./frames";
import {
  COMMAND_ACK,
  COMMAND_LONG,
  decode,
  DISTANCE_SENSOR,
  encode,
  GPS_GLOBAL_ORIGIN,
  GPS_RAW_INT,
  HEARTBEAT,
  HIGHRES_IMU,
  type Message,
  ODOMETRY,
  OPTICAL_FLOW,
  OPTICAL_FLOW_RAD,
  TIMESYNC,
} from "./messages";
import type { OriginOptions } from "./origin";
import { PoseFeed } from "./poses";
import { AutopilotSensors, type SensorOptions, SET_MESSAGE_INTERVAL } from "./sensors";
import { nanoseconds, Timesync } from "./timesync";

const COMPONENT_ODOMETRY = 197;
const [TYPE_ONBOARD_CONTROLLER, AUTOPILOT_NONE, PROTOCOL_VERSION] = [18, 8, 3];
const MODE_ARMED = 128;
const STATES = { waiting: 2, tracking: 4, degraded: 4, lost: 5, stopping: 7 };
const BEAT_SECONDS = 1;
const SILENT_SECONDS = 3;
/** With no autopilot for this long, the user is told, s. */
const MISSING_SECONDS = 3;
/** A sample whose stamp maps to an age outside these is from before or after a restart, s. */
const [LEAST_AGE, GREATEST_AGE] = [-0.05, 2];
/** Until then, samples that cannot be placed are no surprise, s. */
const SYNCING_SECONDS = 2;

export interface AutopilotOptions extends SensorOptions, Pick<OriginOptions, "geoidAt" | "isOverSea"> {
  send(bytes: Buffer): void;
  /** Once for each spell with no autopilot. */
  onSilence(): void;
}

export class Autopilot implements Link {
  private readonly reader = new FrameReader([
    HEARTBEAT,
    COMMAND_ACK,
    HIGHRES_IMU,
    DISTANCE_SENSOR,
    GPS_RAW_INT,
    OPTICAL_FLOW,
    OPTICAL_FLOW_RAD,
    TIMESYNC,
    GPS_GLOBAL_ORIGIN,
  ]);
  private readonly timesync: Timesync;
  private readonly sensors: AutopilotSensors | undefined;
  private readonly poses: PoseFeed;
  private peer: (Sender & { foundAt: number; heardAt: number }) | undefined;
  private system = 1;
  private sequence = 0;
  private phase: LiveStatus["phase"] = "waiting";
  private state = STATES.waiting;
  private beatAt = -Infinity;
  private missedAt: number | undefined;

  constructor(
    setup: Setup,
    private readonly inlet: Inlet,
    private readonly options: AutopilotOptions,
  ) {
    this.timesync = new Timesync(options.clock);
    if (options.takes("imu")) this.sensors = new AutopilotSensors(setup, inlet, options, (us) => this.place(us));
    this.poses = new PoseFeed(setup, inlet, options.vehicleFromBody, {
      geoidAt: options.geoidAt,
      isOverSea: options.isOverSea,
      areFixesFused: () => options.takes("gnss"),
      send: (message, payload) => this.send(message, payload),
    });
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
    const payload = this.poses.payloadFor(motion, boardTime, this.options.clock.steady());
    if (payload) this.send(ODOMETRY, payload);
    this.beatIfChanged();
  }

  status(status: LiveStatus): void {
    this.phase = status.phase;
    this.poses.datum.note(status);
    this.beatIfChanged();
  }

  tick(status?: LiveStatus): void {
    if (status) this.poses.datum.note(status);
    const now = this.options.clock.steady();
    if (now - this.beatAt >= BEAT_SECONDS) this.beat(this.state);
    if (this.peer && now - this.peer.heardAt > SILENT_SECONDS) this.peer = undefined;
    this.inlet.connect("mavlink", this.peer !== undefined);
    if (!this.peer) return this.miss(now);
    this.missedAt = undefined;
    const target = { targetSystem: this.peer.system, targetComponent: this.peer.component };
    this.poses.datum.tick(target, now);
    if (!this.sensors) return;
    this.send(TIMESYNC, encode(TIMESYNC, { responderNs: 0n, requesterNs: this.timesync.request(), ...target }));
    const stream = this.sensors.nextRequest();
    if (!stream) return;
    const parameters = [stream.message.id, stream.intervalUs, 0, 0, 0, 0, 0];
    this.send(
      COMMAND_LONG,
      encode(COMMAND_LONG, { parameters, command: SET_MESSAGE_INTERVAL, confirmation: 0, ...target }),
    );
  }

  close(): void {
    this.beat(STATES.stopping);
  }

  private miss(now: number): void {
    if (now < (this.missedAt ??= now + MISSING_SECONDS)) return;
    this.missedAt = Infinity;
    this.options.onSilence();
  }

  private take(frame: Frame): void {
    const { message, payload, system, component } = frame;
    const now = this.options.clock.steady();
    const beat = message === HEARTBEAT ? decode(HEARTBEAT, payload) : undefined;
    const autopilot = beat?.autopilot ?? AUTOPILOT_NONE;
    const isFound = !this.peer && autopilot !== AUTOPILOT_NONE;
    if (isFound) {
      [this.peer, this.system] = [{ system, component, foundAt: now, heardAt: now }, system];
      this.sensors?.forgetGrants();
      this.sensors?.suit(autopilot);
      this.poses.suit(autopilot, now);
    }
    const peer = system === this.peer?.system && component === this.peer.component ? this.peer : undefined;
    if (message === TIMESYNC) this.takeTimesync(frame, peer !== undefined);
    if (!peer) return;
    peer.heardAt = now;
    const { datum } = this.poses;
    if (beat) datum.noteArmed((beat.baseMode & MODE_ARMED) !== 0);
    if (isFound) datum.doubt();
    datum.take(frame, now);
    this.sensors?.take(frame);
  }

  private takeTimesync({ payload, system, component }: Frame, isFromPeer: boolean): void {
    const { responderNs, requesterNs, targetSystem, targetComponent } = decode(TIMESYNC, payload);
    if (![0, this.system].includes(targetSystem) || ![0, COMPONENT_ODOMETRY].includes(targetComponent)) return;
    if (responderNs === 0n) {
      const answer = { responderNs: nanoseconds(this.options.clock.board()), requesterNs };
      this.send(TIMESYNC, encode(TIMESYNC, { ...answer, targetSystem: system, targetComponent: component }));
    } else if (isFromPeer && this.timesync.takeAnswer(requesterNs, responderNs)) {
      this.sensors?.forgetGrants();
    }
  }

  private place(autopilotUs: bigint): number | undefined {
    const { clock } = this.options;
    const age = this.timesync.ageOf(autopilotUs);
    if (age > LEAST_AGE && age < GREATEST_AGE) return clock.board() - age;
    if (this.peer && clock.steady() - this.peer.foundAt > SYNCING_SECONDS)
      this.inlet.drop("unsynchronised IMU", "TIMESYNC must make its round trip within 10 ms. Use a faster link");
    return undefined;
  }

  private beatIfChanged(): void {
    const state = STATES[this.poses.isUnsure && this.phase !== "waiting" ? "lost" : this.phase];
    if (state !== this.state) this.beat(state);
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
