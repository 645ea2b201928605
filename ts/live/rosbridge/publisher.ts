// What is published on each topic, and when.
import type { Estimate } from "../../estimator/types";
import type { Setup } from "../../flight/setup";
import { fixOf, learnsOrigin } from "../../formats/earth";
import { AxisGate } from "../../formats/gate";
import { quoted } from "../../formats/wording";
import type { Origin } from "../../geometry/geodesy";
import { judged } from "../judged";
import { boundsOf, briefOf } from "../recorder";
import { healthOf, type LiveSensor, Roster } from "../roster";
import type { Clock, Inlet, LiveStatus, Motion } from "../types";
import { TfHandshake } from "./handshake";
import {
  diagnosticsMessage,
  fixMessage,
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
  readonly handshake: TfHandshake | undefined;
  /** Whether the newest transform was to the body's frame. */
  ownsBase = false;
  origin: Origin | undefined;
  private readonly isOriginLearned: boolean;
  private readonly placer: Placer;
  private readonly sensors: LiveSensor[];
  private readonly gate: AxisGate;
  private newest: Estimate | undefined;
  private firstTime: number | undefined;
  private diagnosed = { gist: "", at: -Infinity };

  constructor(
    setup: Setup,
    tree: FrameTree,
    private readonly inlet: Inlet,
    private readonly connection: Connection,
  ) {
    this.names = namesOf(setup);
    [this.origin, this.isOriginLearned] = [setup.config.origin, learnsOrigin(setup.config)];
    this.gate = new AxisGate(setup.config);
    this.placer = new Placer(this.names, tree);
    if (this.names.tf) this.handshake = new TfHandshake(this.names.tf, tree, (operation) => connection.send(operation));
    this.sensors = new Roster(setup).sensors;
  }

  /** All but the transforms, which the handshake advertises. */
  advertise(): void {
    for (const output of ["odometry", "fix", "diagnostics"] as const) {
      const topic = this.names[output];
      if (topic) this.connection.send({ op: "advertise", topic, type: TYPES[output] });
    }
  }

  withhold(reason: string): void {
    for (const topic of [this.names.odometry, this.names.fix, this.names.tf])
      if (topic) this.inlet.journal?.unsent(topic, reason);
  }

  forget(): void {
    this.placer.forget();
    this.firstTime = this.newest = undefined;
  }

  estimate(motion: Motion): void {
    const { names, inlet, handshake } = this;
    const { estimate } = motion;
    this.newest = estimate;
    if (names.odometry)
      this.publish(names.odometry, odometryMessage(motion, this.stamp(estimate.time), names), briefOf(estimate));
    const fix = names.fix && fixOf(estimate, this.origin, this.isOriginLearned);
    if (names.fix && fix)
      this.publish(names.fix, fixMessage(fix, this.stamp(estimate.time), names), {
        time: estimate.time,
        ...estimate.geodetic,
      });
    if (!names.tf || !handshake) return;
    const reason = this.gate.reasonAgainstTransform(judged(motion));
    this.firstTime ??= estimate.time;
    if (reason && Math.abs(estimate.time - this.firstTime) < SETTLING_SECONDS)
      return inlet.journal?.unsent(names.tf, reason);
    const placed = reason ?? (handshake.isAdvertised ? this.placer.place(estimate, handshake.hasListened) : undefined);
    if (typeof placed === "object") {
      if (this.ownsBase && placed.child !== names.base)
        inlet.warn(`${quoted(names.base)} has had two parents, as its odometry began late. Set ros.odomFrame`);
      this.ownsBase = placed.child === names.base;
      this.publish(names.tf, tfMessage(placed, this.stamp(placed.time), parentOf(motion, names), placed.child), {
        ...placed,
        ...boundsOf(estimate),
      });
    } else if (placed) {
      inlet.warn(`nothing is published on ${names.tf}: ${placed}`);
      inlet.journal?.unsent(names.tf, placed);
    } else if (!handshake.hasListened) inlet.journal?.unsent(names.tf, "the other transforms are not yet heard");
  }

  /** Each second, and on a change of phase, health or validity. */
  status(status: LiveStatus, clock: Clock): void {
    const topic = this.names.diagnostics;
    if (!topic) return;
    const estimate = status.phase === "waiting" || status.phase === "lost" ? undefined : this.newest;
    const gist = [
      status.phase,
      ...Object.values(estimate?.valid ?? {}),
      ...this.sensors.map((sensor) => healthOf(status, sensor)),
    ].join();
    const at = clock.steady();
    if (gist === this.diagnosed.gist && at - this.diagnosed.at < DIAGNOSTICS_SECONDS) return;
    this.diagnosed = { gist, at };
    const msg = diagnosticsMessage(status, estimate, this.sensors, this.stamp(clock.board()));
    this.publish(topic, msg, { phase: status.phase });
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
