// An odometry's fault modes: a velocity that it reads too much.
import { rateFaultSeconds, TUNING } from "../../config/tuning";
import { conjugate, type Quaternion, rotate } from "../../geometry/quaternion";
import { AXES, scale, type Vector3 } from "../../geometry/vector";
import type { Lane } from "../../graph/lane";
import type { FaultMode } from "../../noise/fault-mode";
import type { SensorContext } from "../contract/sensor";

/** The size of a fault, m/s. */
const SLIP_SPEED = 0.2;
/** Wheels lose their grip in this share of the time that a drift takes to grow. */
const SUDDEN_SHARE = 0.2;

export class Slip {
  private readonly modes: FaultMode[];
  /** On the ground it slips in its own axes: ahead, to the left, and ahead at a stroke. Otherwise it slides in its frame. */
  private readonly ways: Vector3[] | undefined;

  constructor(
    private readonly context: SensorContext,
    name: string,
    bodyFromSensor: Quaternion,
  ) {
    const source = {
      key: `odometry.${name}`,
      cause: `the odometry ${name} slips or slides`,
      cure: "More frequent or more exact positions, or a second odometry, would check it",
      need: `the odometry ${name} to agree with the other sensors`,
      probability: TUNING.faultProbability,
    };
    const found = { sigma: SLIP_SPEED, seconds: rateFaultSeconds() };
    const specs = context.settings.planar ? [{ size: 2 }, { seconds: SUDDEN_SHARE * found.seconds }] : [{ size: 3 }];
    this.modes = specs.map((spec, i) =>
      context.faultMode({ key: `${source.key}.fault.${i}`, source, ...found, found, ...spec }),
    );
    for (const { block } of this.modes) context.problem.blocks.add(block);
    this.ways = context.settings.planar && [0, 1, 0].map((axis) => rotate(bodyFromSensor, AXES[axis]));
  }

  get isActive(): boolean {
    return this.modes.some(({ isActive }) => isActive);
  }

  bind(lane: Lane<"displacement">, record: number, frameFromBody: Quaternion): void {
    this.modes.forEach(({ block }, i) => lane.bind(record, "FAULT", block, 2 * i));
    const ways = this.ways ?? AXES.map((axis) => rotate(conjugate(frameFromBody), axis));
    ways.forEach((way, i) => lane.setVector(record, "FAULT_AXES", scale(way, this.context.problem.stepSeconds), i));
  }
}
