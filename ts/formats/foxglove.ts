// Estimates as an MCAP file, in the schemas that Foxglove draws.
import { FrameTransform, LocationFix, PoseInFrame, SceneUpdate } from "@foxglove/schemas/jsonschema";
import { McapWriter } from "@mcap/core";
import type { Triple } from "../config/types";
import type { Estimate, Status } from "../estimator/types";
import { IDENTITY } from "../geometry/quaternion";
import { VERSION } from "../version";
import { canKnowOrigin, type EarthKeys, fixOf, learnsOrigin } from "./earth";
import type { EstimateWriter, Write } from "./estimates";
import { asDrift, AxisGate, type Limits } from "./gate";

const WORLD = "world";
const STATUS_SCHEMA = {
  type: "object",
  properties: {
    phase: { type: "string" },
    waitingFor: { type: "array", items: { type: "string" } },
    weakest: { type: "string" },
    backend: { type: "string" },
    resets: { type: "integer" },
  },
};
const PHASE_SCHEMA = { type: "object", properties: { phase: { type: "string" }, resets: { type: "integer" } } };
const perAxis = (type: string | string[]): object => ({
  type: "object",
  properties: { horizontal: { type }, vertical: { type }, heading: { type } },
});
const PROTECTION_SCHEMA = {
  type: "object",
  properties: { protection: perAxis(["number", "null"]), valid: perAxis("boolean") },
};
const TOPICS = {
  "/pose": ["foxglove.PoseInFrame", PoseInFrame],
  "/tf": ["foxglove.FrameTransform", FrameTransform],
  "/anchors": ["foxglove.SceneUpdate", SceneUpdate],
  "/status": ["viral_fusion.Status", STATUS_SCHEMA],
  "/phase": ["viral_fusion.Phase", PHASE_SCHEMA],
  "/protection": ["viral_fusion.Protection", PROTECTION_SCHEMA],
  "/fix": ["foxglove.LocationFix", LocationFix],
} as const;
const ANCHOR_METRES = 0.2;
const ANCHOR_COLOUR = { r: 1, g: 0.55, b: 0, a: 1 };

const encode = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(value));
const xyz = ([x, y, z]: Triple) => ({ x, y, z });

/** MCAP has no time before zero. */
function timeOf(seconds: number): { sec: number; nsec: number } {
  const sec = Math.max(0, Math.floor(seconds));
  return { sec, nsec: Math.max(0, Math.min(999_999_999, Math.round(1e9 * (seconds - sec)))) };
}

function anchorScene(anchors: Record<string, Triple>, seconds: number): object {
  const at = ([x, y, z]: Triple, rise: number) => ({ position: { x, y, z: z + rise }, orientation: IDENTITY });
  const unused = ["metadata", "arrows", "cubes", "cylinders", "lines", "triangles", "models"].map((key) => [key, []]);
  const size = xyz([ANCHOR_METRES, ANCHOR_METRES, ANCHOR_METRES]);
  const label = { billboard: true, font_size: 14, scale_invariant: true, color: ANCHOR_COLOUR };
  const entity = {
    ...Object.fromEntries(unused),
    timestamp: timeOf(seconds),
    frame_id: WORLD,
    id: "anchors",
    lifetime: timeOf(0),
    frame_locked: true,
    spheres: Object.values(anchors).map((point) => ({ pose: at(point, 0), size, color: ANCHOR_COLOUR })),
    texts: Object.entries(anchors).map(([text, point]) => ({ ...label, text, pose: at(point, ANCHOR_METRES) })),
  };
  return { deletions: [], entities: [entity] };
}

export async function foxgloveWriter(
  write: Write,
  anchors: Record<string, Triple>,
  config: Limits & EarthKeys,
): Promise<EstimateWriter> {
  let position = 0;
  const writable = {
    position: () => BigInt(position),
    async write(bytes: Uint8Array) {
      write(bytes);
      position += bytes.length;
    },
  };
  const mcap = new McapWriter({ writable });
  await mcap.start({ profile: "", library: `viral-fusion ${VERSION}` });
  const channels: Record<string, number> = {};
  for (const [topic, [name, schema]] of Object.entries(TOPICS)) {
    if (topic === "/fix" && !canKnowOrigin(config)) continue;
    const schemaId = await mcap.registerSchema({ name, encoding: "jsonschema", data: encode(schema) });
    channels[topic] = await mcap.registerChannel({ schemaId, topic, messageEncoding: "json", metadata: new Map() });
  }

  // The library is asynchronous and the estimator is not, so messages queue until the replay next reads.
  let queue = Promise.resolve();
  let sequence = 0;
  const add = (topic: keyof typeof TOPICS, seconds: number, message: object): void => {
    const { sec, nsec } = timeOf(seconds);
    const logTime = BigInt(sec) * 1_000_000_000n + BigInt(nsec);
    const record = {
      channelId: channels[topic],
      sequence: sequence++,
      logTime,
      publishTime: logTime,
      data: encode(message),
    };
    queue = queue.then(() => mcap.addMessage(record));
    // `finish` reports a failure.
    queue.catch(() => {});
  };

  let now: number | undefined;
  let early: Status | undefined;
  let isDeadReckoned = false;
  const gate = new AxisGate(config);
  const isLearned = learnsOrigin(config);
  let { origin } = config;
  const frame = (status: Pick<Status, "frame" | "origin">): void => {
    origin = status.origin ?? origin;
    isDeadReckoned = status.frame === "odometry" && Object.keys(anchors).length === 0;
  };
  return {
    frame,
    estimate(estimate: Estimate) {
      const { time, position, orientation, protection, valid, phase, resets } = estimate;
      if (now === undefined) add("/anchors", time, anchorScene(anchors, time));
      if (early) add("/status", time, early);
      [now, early] = [time, undefined];
      const [timestamp, translation] = [timeOf(time), xyz(position)];
      // A transform can show no doubt, and a viewer hangs the other sensors' data from it.
      if (!gate.reasonAgainstTransform(isDeadReckoned ? asDrift(estimate) : estimate) && phase !== "lost")
        add("/tf", time, {
          timestamp,
          parent_frame_id: WORLD,
          child_frame_id: "body",
          translation,
          rotation: orientation,
        });
      add("/pose", time, { timestamp, frame_id: WORLD, pose: { position: translation, orientation } });
      const fix = phase !== "lost" && fixOf(estimate, origin, isLearned);
      if (fix) add("/fix", time, { timestamp, frame_id: "body", ...fix });
      add("/phase", time, { phase, resets });
      add("/protection", time, { protection, valid });
    },
    status(status) {
      frame(status);
      if (now === undefined) early = status;
      else add("/status", now, status);
    },
    finish: () => queue.then(() => mcap.end()),
  };
}
