// The autopilot's IMU, barometer, rangefinder, compass, flow and GNSS: which streams to ask for, and the samples in their messages.
import type { Setup } from "../../flight/setup";
import { conjugate, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import type { Clock, Inlet, Sample } from "../types";
import { AutopilotAids } from "./aids";
import type { Frame } from "./frames";
import { AutopilotGnss } from "./gnss";
import {
  AUTOPILOT_PX4,
  COMMAND_ACK,
  decode,
  DISTANCE_SENSOR,
  GPS_RAW_INT,
  HIGHRES_IMU,
  type Message,
  OPTICAL_FLOW,
  OPTICAL_FLOW_RAD,
} from "./messages";

export const SET_MESSAGE_INTERVAL = 511;
const [RESULT_ACCEPTED, RESULT_DENIED] = [0, 2];
/** ArduPilot denies a rate above 80 % of its loop's, which is 50 Hz on Rover and Plane. */
const IMU_HERTZ = [200, 100, 40];
const REPEAT_SECONDS = 1;
/** Another IMU is followed once it has sent this many samples since the last of the one in use, and this long after, s. */
const [FAILOVER_SAMPLES, FAILOVER_SECONDS] = [3, 0.05];
const [FIELD_IS_NEW, PRESSURE_IS_NEW] = [0b111 << 6, 1 << 9];
/** A message with no usable stamp takes that of an IMU sample which came at most this long before, s. */
const IMU_STAMP_SECONDS = 0.05;
const LEAST_PRESSURE_SECONDS = 0.04;
/** The message is defined in hPa, but older PX4 sends Pa. No air that is flown in is near this figure in either. */
const MOST_HECTOPASCALS = 5000;
const [FACING_DOWN, SIGNAL_INVALID] = [25, 1];

interface Stream {
  message: Message;
  name: string;
  intervalUs: number;
  heardAt: number;
  askedAt: number;
  isGranted: boolean;
}

const streamOf = (message: Message, name: string, hertz: number): Stream => ({
  message,
  name,
  intervalUs: 1e6 / hertz,
  heardAt: -Infinity,
  askedAt: -Infinity,
  isGranted: false,
});

export interface SensorOptions {
  vehicleFromBody: Quaternion;
  clock: Clock;
  /** Whether a kind of sample is to come from the autopilot. */
  takes(type: Sample["type"]): boolean;
}

export class AutopilotSensors {
  private readonly imu = streamOf(HIGHRES_IMU, "HIGHRES_IMU", IMU_HERTZ[0]);
  private readonly rangefinder = streamOf(DISTANCE_SENSOR, "DISTANCE_SENSOR", 10);
  private flow = streamOf(OPTICAL_FLOW, "OPTICAL_FLOW", 10);
  private readonly gnss = streamOf(GPS_RAW_INT, "GPS_RAW_INT", 10);
  private readonly aids: AutopilotAids;
  private readonly receiver: AutopilotGnss;
  private imuTime = NaN;
  private readonly imuFromVehicle: Quaternion;
  /** An acknowledgement does not say which message it is about. */
  private lastAsked: Stream | undefined;
  private imuId: number | undefined;
  private readonly otherImuCounts = new Map<number, number>();
  private failovers = 0;
  private rangefinderId: number | undefined;
  private lastPressure = { value: NaN, at: -Infinity };

  constructor(
    { config }: Setup,
    private readonly inlet: Inlet,
    private readonly options: SensorOptions,
    /** The board's time for the autopilot's, if that is known. */
    private readonly place: (autopilotUs: bigint) => number | undefined,
  ) {
    const bodyFromImu = normalize(config.imu?.mount.orientation ?? IDENTITY);
    this.imuFromVehicle = conjugate(multiply(options.vehicleFromBody, bodyFromImu));
    this.aids = new AutopilotAids(config, options.vehicleFromBody, inlet);
    this.receiver = new AutopilotGnss(config, options, inlet, place);
  }

  /** `autopilot` is the heartbeat's field of that name. Each sends only one of the two messages of flow. */
  suit(autopilot: number): void {
    this.flow =
      autopilot === AUTOPILOT_PX4
        ? streamOf(OPTICAL_FLOW_RAD, "OPTICAL_FLOW_RAD", 20)
        : streamOf(OPTICAL_FLOW, "OPTICAL_FLOW", 10);
  }

  /** An autopilot that has restarted has forgotten the rates, and its loop may be faster. */
  forgetGrants(): void {
    this.imu.intervalUs = 1e6 / IMU_HERTZ[0];
    this.imu.isGranted = this.rangefinder.isGranted = this.flow.isGranted = this.gnss.isGranted = false;
  }

  /** The stream to ask for now, if any: one that was not granted, or has fallen silent. */
  nextRequest(): Stream | undefined {
    const now = this.options.clock.steady();
    const due = [
      this.imu,
      ...(this.needsDistance ? [this.rangefinder] : []),
      ...(this.options.takes("velocity") ? [this.flow] : []),
      ...(this.options.takes("gnss") ? [this.gnss] : []),
    ].find(
      ({ askedAt, heardAt, isGranted }) =>
        now - askedAt >= REPEAT_SECONDS && !(isGranted && now - heardAt < REPEAT_SECONDS),
    );
    if (due) [due.askedAt, this.lastAsked] = [now, due];
    return due;
  }

  take({ message, payload }: Frame): void {
    if (message === COMMAND_ACK) this.takeAck(payload);
    if (message === HIGHRES_IMU) this.takeImu(payload);
    if (message === DISTANCE_SENSOR && this.needsDistance) this.takeDistance(payload);
    if (message === this.flow.message && this.options.takes("velocity")) this.takeFlow(payload);
    if (message === GPS_RAW_INT && this.options.takes("gnss")) this.takeFix(payload);
  }

  private takeFix(payload: Buffer): void {
    this.gnss.heardAt = this.options.clock.steady();
    // Until it has answered, an autopilot may speak MAVLink 1, which has no height over the ellipsoid.
    if (!Number.isNaN(this.imuTime)) this.receiver.take(payload);
  }

  private get needsDistance(): boolean {
    return this.options.takes("rangefinder") || this.options.takes("velocity");
  }

  private takeFlow(payload: Buffer): void {
    const now = (this.flow.heardAt = this.options.clock.steady());
    if (this.flow.message === OPTICAL_FLOW_RAD) this.aids.takeFlowAngles(payload, this.place);
    else if (now - this.imu.heardAt <= IMU_STAMP_SECONDS && !Number.isNaN(this.imuTime))
      this.aids.takeFlowRates(payload, this.imuTime);
  }

  private takeAck(payload: Buffer): void {
    const { command, result } = decode(COMMAND_ACK, payload);
    const stream = this.lastAsked;
    if (command !== SET_MESSAGE_INTERVAL || !stream) return;
    stream.isGranted = result === RESULT_ACCEPTED;
    const slower = IMU_HERTZ.map((hertz) => 1e6 / hertz).find((intervalUs) => intervalUs > stream.intervalUs);
    if (result === RESULT_DENIED && slower) [stream.intervalUs, stream.askedAt] = [slower, -Infinity];
    else if (!stream.isGranted)
      this.inlet.warn(`the autopilot refuses to send ${stream.name}. Check that its firmware has it`);
  }

  private takeImu(payload: Buffer): void {
    const { timeUs, gyro, accel, field, pressure, updated, id } = decode(HIGHRES_IMU, payload);
    if (!this.follows(id))
      return this.inlet.drop("spare IMU", `HIGHRES_IMU ${id} came while ${this.imuId} was in use, and was left out`);
    const time = this.place(timeUs);
    this.imuTime = time ?? NaN;
    if (time === undefined) return;
    const { imuFromVehicle, failovers } = this;
    const turned = { gyro: rotate(imuFromVehicle, gyro), accel: rotate(imuFromVehicle, accel) };
    this.inlet.accept({ type: "imu", time, ...turned, ...(failovers > 0 && { device: failovers }) }, "timesync");
    if (updated & PRESSURE_IS_NEW && this.options.takes("barometer")) this.takePressure(time, pressure[0]);
    if ((updated & FIELD_IS_NEW) === FIELD_IS_NEW && this.options.takes("compass")) this.aids.takeField(time, field);
  }

  /** Several IMUs that are sent side by side are no failover. */
  private follows(id: number): boolean {
    const now = this.options.clock.steady();
    if (id !== (this.imuId ??= id)) {
      const count = (this.otherImuCounts.get(id) ?? 0) + 1;
      this.otherImuCounts.set(id, count);
      if (count < FAILOVER_SAMPLES || now - this.imu.heardAt < FAILOVER_SECONDS) return false;
      this.inlet.warn(`the autopilot has changed from IMU ${this.imuId} to ${id}. Its biases are learned anew`);
      this.imuId = id;
      this.failovers++;
    }
    this.otherImuCounts.clear();
    this.imu.heardAt = now;
    return true;
  }

  /** ArduPilot calls each repeat of its last reading new, and sends 0 if it has none. */
  private takePressure(time: number, value: number): void {
    const now = this.options.clock.steady();
    if (!(value > 0) || value === this.lastPressure.value || now - this.lastPressure.at < LEAST_PRESSURE_SECONDS)
      return;
    this.lastPressure = { value, at: now };
    this.inlet.accept({ type: "barometer", time, pressure: value < MOST_HECTOPASCALS ? 100 * value : value });
  }

  private takeDistance(payload: Buffer): void {
    const { timeMs, leastCm, mostCm, distanceCm, id, orientation, signal } = decode(DISTANCE_SENSOR, payload);
    const now = this.options.clock.steady();
    const isInUse = id === this.rangefinderId || now - this.rangefinder.heardAt > REPEAT_SECONDS;
    if (orientation !== FACING_DOWN || !isInUse) return;
    [this.rangefinderId, this.rangefinder.heardAt] = [id, now];
    const time = this.place(BigInt(timeMs) * 1000n);
    const hasEcho = signal !== SIGNAL_INVALID && distanceCm > leastCm && (distanceCm < mostCm || mostCm === 0);
    if (time === undefined) return;
    const distance = hasEcho ? distanceCm / 100 : Infinity;
    this.aids.noteDistance(time, distance);
    if (this.options.takes("rangefinder")) this.inlet.accept({ type: "rangefinder", time, distance });
  }
}
