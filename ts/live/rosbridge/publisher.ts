// What is published on each topic, and when.
import { positionSigma } from "../../estimator/covariance";
import { isHeadingVague, VAGUE_POSITION } from "../../estimator/output/condition";
import type { Setup } from "../../flight/setup";
import { judged } from "../judged";
import { briefOf } from "../recorder";
import { healthOf, type LiveSensor, Roster } from "../roster";
import type { Clock, Inlet, LiveStatus, Motion } from "../types";
import {
  diagnosticsMessage,
  isAllFinite,
  odometryMessage,
  parentOf,
  type RosVersion,
  stampOf,
  tfMessage,
  TYPES,
} from "./messages";
import { type Names, namesOf } from "./names";
import { Placer } from "./placer";
import type { FrameTree } from "./tree";

const DIAGNOSTICS_SECONDS = 1;
/** A start is unsure for about this long, which is no news, s. */
const SETTLING_SECONDS = 3;
const NOT_FINITE = "a figure is not finite";

interface Connection {
  send(operation: object): void;
  version(): RosVersion;
}

export class Publisher {
  readonly names: Names;
  private readonly placer: Placer;
  private readonly sensors: LiveSensor[];
  private readonly maxSigma: number;
  private firstTime: number | undefined;
  private diagnosed = { gist: "", at: -Infinity };

  constructor(
    setup: Setup,
    tree: FrameTree,
    private readonly inlet: Inlet,
    private readonly connection: Connection,
  ) {
    this.names = namesOf(setup);
    this.maxSigma = setup.keys.ros?.maxSigma ?? VAGUE_POSITION;
    this.placer = new Placer(this.names, tree);
    this.sensors = new Roster(setup).sensors;
  }

  advertise(): void {
    for (const output of ["odometry", "tf", "diagnostics"] as const) {
      const topic = this.names[output];
      if (topic) this.connection.send({ op: "advertise", topic, type: TYPES[output] });
    }
  }

  withhold(reason: string): void {
    for (const topic of [this.names.odometry, this.names.tf]) if (topic) this.inlet.journal?.unsent(topic, reason);
  }

  forget(): void {
    this.placer.forget();
    this.firstTime = undefined;
  }

  estimate(motion: Motion): void {
    const { names, inlet } = this;
    const { estimate } = motion;
    if (names.odometry)
      this.publish(names.odometry, odometryMessage(motion, this.stamp(estimate.time), names), briefOf(estimate));
    if (!names.tf) return;
    const reason = this.reasonToWithhold(motion);
    this.firstTime ??= estimate.time;
    if (reason && Math.abs(estimate.time - this.firstTime) < SETTLING_SECONDS)
      return inlet.journal?.unsent(names.tf, reason);
    const placed = reason ?? this.placer.place(estimate);
    if (typeof placed === "object")
      this.publish(names.tf, tfMessage(placed, this.stamp(placed.time), parentOf(motion, names), placed.child), placed);
    else if (placed) {
      inlet.warn(`nothing is published on ${names.tf}: ${placed}`);
      inlet.journal?.unsent(names.tf, placed);
    }
  }

  /** Each second, and on a change of phase or health. */
  status(status: LiveStatus, clock: Clock): void {
    const topic = this.names.diagnostics;
    if (!topic) return;
    const gist = [status.phase, ...this.sensors.map((sensor) => healthOf(status, sensor))].join();
    const at = clock.steady();
    if (gist === this.diagnosed.gist && at - this.diagnosed.at < DIAGNOSTICS_SECONDS) return;
    this.diagnosed = { gist, at };
    const msg = diagnosticsMessage(status, this.sensors, this.stamp(clock.board()));
    this.publish(topic, msg, { phase: status.phase });
  }

  /** A transform has no covariance, so whatever it says passes for sure. */
  private reasonToWithhold(motion: Motion): string | undefined {
    const { covariance } = judged(motion);
    if (!motion.isDeadReckoned && isHeadingVague(covariance))
      return "the heading is unknown. Move the vehicle, or set start.heading";
    if (positionSigma(covariance) > this.maxSigma)
      return `the position's sigma is over ${this.maxSigma} m. Check the sensors, or raise ros.maxSigma`;
    return undefined;
  }

  private stamp(time: number): object {
    return stampOf(time, this.connection.version());
  }

  private publish(topic: string, msg: object, brief: object): void {
    if (isAllFinite(msg)) {
      this.connection.send({ op: "publish", topic, msg });
      return this.inlet.journal?.sent(topic, brief);
    }
    this.inlet.drop(`unsent on ${topic}`, `${NOT_FINITE}. Check the samples`);
    this.inlet.journal?.unsent(topic, NOT_FINITE);
  }
}
