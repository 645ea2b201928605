// The autopilot's compass and optical flow, in the axes of their mounts.
import type { Settings } from "../../estimator/settings";
import { conjugate, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import { norm, type Vector3 } from "../../geometry/vector";
import type { Inlet } from "../types";
import { decode, OPTICAL_FLOW, OPTICAL_FLOW_RAD } from "./messages";

/** The name under `velocity` that the autopilot's flow goes by. */
export const FLOW_SOURCE = "flow";
const LEAST_FIELD_SECONDS = 0.05;
/** Flow is scaled by no distance that is further from it in time, s. */
const DISTANCE_SECONDS = 0.25;
/** Flow says nothing of a mount's axis that has more than this of the vehicle's z in it. */
const MOST_TILT = 0.02;

export class AutopilotAids {
  private readonly compassFromVehicle: Quaternion;
  private readonly flowFromVehicle: Quaternion;
  private lastField = { parts: [0, 0, 0], time: -Infinity };
  private ground = { metres: NaN, time: -Infinity };
  private flowId: number | undefined;

  constructor(
    config: Settings,
    vehicleFromBody: Quaternion,
    private readonly inlet: Inlet,
  ) {
    const fromVehicle = (orientation = IDENTITY): Quaternion =>
      conjugate(multiply(vehicleFromBody, normalize(orientation)));
    this.compassFromVehicle = fromVehicle(config.compass?.mount.orientation);
    this.flowFromVehicle = fromVehicle(config.velocity[FLOW_SOURCE]?.mount.orientation);
  }

  /** As with the pressure, ArduPilot calls each repeat new, and sends zeros if it has none. */
  takeField(time: number, parts: number[]): void {
    const { lastField } = this;
    const isRepeat = parts.every((part, axis) => part === lastField.parts[axis]);
    if (!(norm(parts) > 0) || isRepeat || Math.abs(time - lastField.time) < LEAST_FIELD_SECONDS) return;
    this.lastField = { parts, time };
    this.inlet.accept({ type: "compass", time, field: rotate(this.compassFromVehicle, parts) });
  }

  noteDistance(time: number, metres: number): void {
    this.ground = { metres, time };
  }

  /** PX4's: angles over a span that ends at the stamp. */
  takeFlowAngles(payload: Buffer, place: (autopilotUs: bigint) => number | undefined): void {
    const { timeUs, spanUs, flow, gyro, distance, id, quality } = decode(OPTICAL_FLOW_RAD, payload);
    const [end, seconds] = [place(timeUs), spanUs / 1e6];
    if (end === undefined || seconds === 0 || id !== (this.flowId ??= id)) return;
    const rates = flow.map((angle, axis) => (angle - gyro[axis]) / seconds);
    this.takeFlow(end - seconds / 2, rates, quality, distance[0]);
  }

  /**
   * ArduPilot's differs from the definition: the compensated flow is in rad/s, and the stamp is in ms, of the sending.
   * Its distance is its own filter's height, which rests on the poses that it is sent.
   */
  takeFlowRates(payload: Buffer, time: number): void {
    const { compensated, quality } = decode(OPTICAL_FLOW, payload);
    this.takeFlow(time, compensated, quality, NaN);
  }

  /** Moving forward turns the view about y, and moving right turns it back about x. */
  private takeFlow(time: number, [aboutX, aboutY]: number[], quality: number, ownMetres: number): void {
    const { ground, inlet, flowFromVehicle } = this;
    if (quality === 0) return;
    const metres = ownMetres > 0 ? ownMetres : Math.abs(time - ground.time) <= DISTANCE_SECONDS ? ground.metres : NaN;
    if (!Number.isFinite(metres))
      return inlet.drop("flow with no distance", "it needs an echo from a rangefinder that faces down");
    const down = rotate(flowFromVehicle, [0, 0, 1]);
    const velocity = rotate(flowFromVehicle, [metres * aboutY, -metres * aboutX, 0]).map((speed, axis) =>
      Math.abs(down[axis]) > MOST_TILT ? NaN : speed,
    ) as Vector3;
    inlet.accept({ type: "velocity", time, source: FLOW_SOURCE, velocity });
  }
}
