// When transforms may be published. Another node may own the body's frame, so the topic is listened to first. And on
// ROS 2 a subscription that is made while rosbridge has a publisher there copies its durability, and hears no usual node.
import { isObject } from "../../flight/lines";
import { type RosVersion, TYPES } from "./messages";
import type { FrameTree } from "./tree";

/** rosbridge keeps a publisher for 10 s after its client has gone, s. */
const LINGERING_SECONDS = 10.5;
/** Long enough for a publisher to be found, and for an odometry to send, s. */
const LISTENING_SECONDS = 1.5;
const PUBLISHERS = "/rosapi/publishers";
const QUEUE = { history: "keep_last", depth: 100 };
/** Only a recent rosbridge heeds these. */
export const TF_QOS = {
  moving: { ...QUEUE, durability: "volatile", reliability: "best_effort" },
  static: { ...QUEUE, durability: "transient_local", reliability: "reliable" },
};

export class TfHandshake {
  isAdvertised = false;
  /** Whether another owner of the body's frame would have been heard by now. */
  hasListened = false;
  /** Of the connection, and then of the advertisement. */
  private beganAt = NaN;
  private heardBefore = 0;
  private mayLinger = true;

  constructor(
    private readonly topic: string,
    private readonly tree: FrameTree,
    private readonly send: (operation: object) => void,
  ) {}

  /** Follows the subscription. `needsOthers` is false if the transforms can go on with no other node's. */
  begin(now: number, needsOthers: boolean): void {
    [this.beganAt, this.heardBefore, this.mayLinger] = [now, this.tree.movingCount, true];
    if (!needsOthers) return this.advertise(now);
    this.isAdvertised = this.hasListened = false;
    this.send({ op: "call_service", id: PUBLISHERS, service: PUBLISHERS, args: { topic: this.topic } });
  }

  takeResponse(id: unknown, values: unknown): void {
    if (id === PUBLISHERS && isObject(values) && Array.isArray(values.publishers))
      this.mayLinger = values.publishers.some((node) => typeof node !== "string" || node.includes("rosbridge"));
  }

  advance(now: number, version: RosVersion | undefined): void {
    const { topic } = this;
    if (this.isAdvertised) this.hasListened ||= now - this.beganAt >= LISTENING_SECONDS;
    else if (version === 1 || this.tree.movingCount > this.heardBefore) this.advertise(now);
    else if (!this.mayLinger || now - this.beganAt >= LINGERING_SECONDS) {
      // Asking again alone would keep the old durability.
      this.send({ op: "unsubscribe", id: topic, topic });
      this.send({ op: "subscribe", id: topic, topic, type: TYPES.tf, qos: TF_QOS.moving });
      this.advertise(now);
    }
  }

  private advertise(now: number): void {
    [this.isAdvertised, this.beganAt] = [true, now];
    this.send({ op: "advertise", topic: this.topic, type: TYPES.tf });
  }
}
