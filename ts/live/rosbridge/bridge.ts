// A client of rosbridge: it subscribes to the flight file's topics, publishes the estimate, and reconnects.
import { WebSocket } from "ws";
import { InputError } from "../../errors";
import { isObject, parseJson } from "../../flight/lines";
import type { Setup } from "../../flight/setup";
import { KIB, MIB, sizeText } from "../../formats/limits";
import { getterOf } from "../../formats/ros/paths";
import { quoted } from "../../formats/wording";
import type { Clock, Inlet, Link, LiveStatus, Motion } from "../types";
import { TF_QOS } from "./handshake";
import { InitialPose } from "./initial-pose";
import { type RosVersion, TYPES } from "./messages";
import { namesOf } from "./names";
import { Publisher } from "./publisher";
import { subscribe, Subscriptions, versionOfTime } from "./topics";
import { FrameTree } from "./tree";

const [FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS] = [0.1, 3];
/** A connection that has died without a word is given up after this long, s. */
const DEAD_SECONDS = 3;
const CHORE_SECONDS = 1;
/** A rosapi that has not answered is tried once in this many chores. */
const RETRY_CHORES = 30;
/** A message over the first is dropped. One over the second cannot be skipped, and costs the connection. */
const [MAX_MESSAGE_BYTES, MAX_FRAME_BYTES] = [256 * KIB, 8 * MIB];
const MAX_UNSENT_BYTES = 32 * KIB;
const CLOSING_MS = 500;
const TIMES = ["msg.header.stamp", "msg.transforms[0].header.stamp", "values.time"].map(getterOf);

const timeId = (count: number): string => `time ${count}`;

/** The topics of the flight file's streams. */
export function topicsOf(setup: Setup, inlet: Inlet, takesImu: boolean): Subscriptions {
  const { tf, map, local } = namesOf(setup);
  const topics = new Subscriptions(new FrameTree(tf ? [map, local] : []));
  subscribe(topics, setup, inlet, takesImu);
  return topics;
}

export class Bridge implements Link {
  private socket: WebSocket | undefined;
  private readonly publisher: Publisher;
  private rosVersion: RosVersion | undefined;
  private waitSeconds = FIRST_WAIT_SECONDS;
  private retryAt = -Infinity;
  private heardAt = -Infinity;
  private choresAt = -Infinity;
  /** The topics with a message since the last chores. */
  private readonly flowing = new Set<string>();
  /** The newest estimate that a slow connection could not yet take. */
  private unsent: Motion | undefined;
  /** ROS's clock matters only if it stamps samples. */
  private readonly bringsSamples: boolean;
  private readonly takesSamplesFromTf: boolean;
  private readonly initialPose: InitialPose;
  private hasRosapi = false;
  /** When each unanswered request for ROS's time left, by its id. */
  private readonly askedAt = new Map<unknown, number>();
  private requests = 0;

  constructor(
    private readonly url: string,
    setup: Setup,
    private readonly topics: Subscriptions,
    private readonly inlet: Inlet,
    private readonly clock: Clock,
  ) {
    this.publisher = new Publisher(setup, topics.tree, inlet, {
      send: (operation) => this.send(operation),
      // ROS 2's rosbridge takes ROS 1's names for the parts of a stamp too.
      version: () => this.rosVersion ?? 1,
    });
    this.bringsSamples = topics.readers.size > 0;
    this.takesSamplesFromTf = topics.transformTopics.has(this.publisher.names.tf ?? "");
    if (this.publisher.names.tf) topics.addTransforms(this.publisher.names.tf);
    const { initialPose, map, local } = this.publisher.names;
    this.initialPose = new InitialPose([map, local], inlet);
    if (initialPose) topics.add(initialPose, this.initialPose.read);
    this.open();
  }

  forget(): void {
    this.unsent = undefined;
    this.publisher.forget();
  }

  estimate(motion: Motion): void {
    const { socket } = this;
    if (this.unsent && this.unsent !== motion)
      this.inlet.drop("unsent to rosbridge", "it reads too slowly. Use --rate step");
    this.unsent = undefined;
    if (socket?.readyState !== WebSocket.OPEN) return this.publisher.withhold("rosbridge is not connected");
    if (motion.estimate.phase === "lost") return this.publisher.withhold("the estimate is lost");
    if (socket.bufferedAmount <= MAX_UNSENT_BYTES) return this.publisher.estimate(motion);
    this.unsent = motion;
    this.publisher.withhold("rosbridge reads too slowly");
  }

  status({ origin }: LiveStatus): void {
    this.publisher.origin = origin;
  }

  tick(status?: LiveStatus): void {
    if (status) this.status(status);
    const now = this.clock.steady();
    if (!this.socket) return now >= this.retryAt ? this.open() : undefined;
    if (now - this.heardAt > DEAD_SECONDS) return this.socket.terminate();
    if (this.unsent) this.estimate(this.unsent);
    if (this.socket.readyState !== WebSocket.OPEN) return;
    this.publisher.handshake?.advance(now, this.rosVersion);
    if (now - this.choresAt >= CHORE_SECONDS) this.doChores();
    if (status && this.socket.bufferedAmount <= MAX_UNSENT_BYTES) this.publisher.status(status, this.clock);
  }

  async close(): Promise<void> {
    const { socket } = this;
    if (!socket) return;
    socket.removeAllListeners().on("error", () => {});
    const timer = setTimeout(() => socket.terminate(), CLOSING_MS);
    await new Promise((resolve) => socket.once("close", resolve).close());
    clearTimeout(timer);
  }

  private open(): void {
    const { inlet, clock } = this;
    inlet.connect("rosbridge", false);
    this.heardAt = clock.steady();
    const socket = (this.socket = new WebSocket(this.url, { maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false }));
    socket.on("open", () => {
      inlet.connect("rosbridge", true);
      [this.rosVersion, this.requests] = [undefined, 0];
      this.flowing.clear();
      this.doChores();
      this.publisher.advertise();
      this.publisher.handshake?.begin(clock.steady(), this.takesSamplesFromTf || !this.publisher.ownsBase);
      // Only once, as a latched topic would answer each request. With its type, it need not exist yet.
      const topic = this.publisher.names.initialPose;
      this.initialPose.noteConnection();
      if (topic) this.send({ op: "subscribe", id: topic, topic, type: TYPES.initialPose });
    });
    socket.on("pong", () => this.hear());
    socket.on("message", (bytes: Buffer) => {
      this.hear();
      this.take(bytes);
    });
    socket.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      if (code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") this.dropOversized();
      else inlet.warn(`--input ${this.url}: ${code ?? message}. Check that rosbridge runs there. Trying on`);
    });
    socket.on("close", () => {
      inlet.connect("rosbridge", false);
      [this.socket, this.retryAt] = [undefined, clock.steady() + this.waitSeconds];
      this.waitSeconds = Math.min(2 * this.waitSeconds, LONGEST_WAIT_SECONDS);
    });
  }

  private hear(): void {
    [this.heardAt, this.waitSeconds] = [this.clock.steady(), FIRST_WAIT_SECONDS];
  }

  /** rosbridge refuses a topic that nobody publishes yet, so a silent one is asked for again. */
  private doChores(): void {
    this.choresAt = this.clock.steady();
    this.socket?.ping();
    for (const topic of this.topics.readers.keys()) {
      if (topic === this.publisher.names.initialPose) continue;
      if (!this.flowing.delete(topic)) this.send({ op: "subscribe", id: topic, topic, ...this.termsOf(topic) });
    }
    // rosbridge logs an error for each call that nothing serves.
    const isWanted = this.bringsSamples && (this.hasRosapi || this.requests % RETRY_CHORES === 0);
    const id = timeId(this.requests++);
    this.askedAt.delete(timeId(this.requests - RETRY_CHORES));
    if (this.rosVersion && !isWanted) return;
    this.askedAt.set(id, this.choresAt);
    this.send({ op: "call_service", id, service: "/rosapi/get_time" });
  }

  private termsOf(topic: string): object {
    const { transformTopics } = this.topics;
    if (transformTopics.has(topic)) return { type: TYPES.tf, qos: TF_QOS.moving };
    return transformTopics.has(topic.replace(/_static$/, "")) ? { qos: TF_QOS.static } : {};
  }

  private takeTime(id: unknown, time: unknown): void {
    const askedAt = this.askedAt.get(id);
    if (askedAt === undefined) return;
    this.hasRosapi = isObject(time);
    if (!isObject(time) || !this.bringsSamples) return;
    const stamp = Number(time.secs ?? time.sec) + Number(time.nsecs ?? time.nanosec) / 1e9;
    if (stamp > 0) this.inlet.compareClock?.({ stamp, askedAt, answeredAt: this.clock.steady() });
  }

  private take(bytes: Buffer): void {
    if (bytes.length > MAX_MESSAGE_BYTES) return this.dropOversized();
    const text = bytes.toString();
    const fields = parseJson(text);
    if (!isObject(fields) || typeof fields.op !== "string")
      return this.inlet.drop("malformed rosbridge message", `${quoted(text)}. Check that ${this.url} is rosbridge`);
    this.rosVersion ??= TIMES.map((get) => versionOfTime(get(fields))).find(Boolean);
    const { op, topic, msg, id, values } = fields;
    if (op === "service_response") {
      this.publisher.handshake?.takeResponse(id, values);
      return this.takeTime(id, isObject(values) ? values.time : undefined);
    }
    if (op !== "publish" || typeof topic !== "string") return;
    for (const read of this.topics.readers.get(topic) ?? []) {
      this.flowing.add(topic);
      try {
        read(msg, this.clock.board());
      } catch (error) {
        const detail = error instanceof InputError ? error.message : "its fields are not of the kinds that ROS has";
        this.inlet.drop(`unusable message on ${topic}`, detail);
      }
    }
  }

  private dropOversized(): void {
    this.inlet.drop("oversized rosbridge message", `one is over ${sizeText(MAX_MESSAGE_BYTES)}. Check the topics`);
  }

  private send(operation: object): void {
    this.socket?.send(JSON.stringify(operation));
  }
}
