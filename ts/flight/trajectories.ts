// A truth or an estimate that the command line names, read with the keys that a flight file has for a stream of poses.
import { parse } from "yaml";
import * as z from "zod/mini";
import { explain } from "../config/explain";
import { InputError } from "../errors";
import { Inputs } from "../formats/open";
import type { Folder, Warn } from "../formats/source";
import { readTrajectory, type TimedPose } from "../formats/trajectory";
import { counted, quoted } from "../formats/wording";
import {
  anyField,
  field,
  fields,
  quaternionFields,
  quaternionOrder,
  streamKeys,
  timeOffset,
  unit,
} from "../sensors/tools/keys";
import { readEstimateLines } from "./estimate-lines";
import { recordAt } from "./record-stream";

const poseKeys = z.omit(
  z.strictObject({
    ...streamKeys,
    timeOffset,
    unit,
    quaternionOrder,
    fields: fields({
      time: anyField,
      position: z.optional(z.union([z.tuple([field, field, field]), z.tuple([field, field])])),
      orientation: quaternionFields,
    }),
  }),
  { file: true },
);
const schema = z.strictObject({ truth: z.optional(poseKeys), estimate: z.optional(poseKeys) });

export type TrajectoryKeys = z.infer<typeof schema>;
type Role = keyof TrajectoryKeys;

const MOST_AT_A_STAMP = 4;
const TOPIC_FLAGS = { truth: "--topic", estimate: "--estimate-topic" };
const EXAMPLES: Record<string, string | undefined> = {
  "fields.position": "X,Y,Z",
  "fields.orientation": '"{ w: W, x: X, y: Y, z: Z }"',
};

function valueOf(text: string): unknown {
  const plain = (part: string): unknown =>
    part.trim() !== "" && Number.isFinite(Number(part)) ? Number(part) : part.trim();
  if (!/^[[{]/.test(text)) return /.,./.test(text) ? text.split(",").map(plain) : plain(text);
  try {
    return parse(text, { logLevel: "error" });
  } catch (error) {
    throw new InputError(`--set: ${quoted(text)} is not YAML. Put a name that has brackets in quotes`, {
      cause: error,
    });
  }
}

/** From settings such as `truth.fields.position=a,b,c`. */
export function trajectoryKeys(settings: readonly string[] = []): TrajectoryKeys {
  type Tree = Record<string, unknown>;
  const tree = (from?: unknown): Tree =>
    Object.assign(Object.create(null) as Tree, typeof from === "object" ? from : {});
  const keys = tree();
  for (const setting of settings) {
    const [, path, text] = /^([^=]+)=(.+)$/s.exec(setting) ?? [];
    if (!path) throw new InputError(`--set ${quoted(setting)}: give a key and its value, as in truth.unit=mm`);
    const steps = path.split(".");
    const parent = steps.slice(0, -1).reduce((node, step) => (node[step] = tree(node[step])), keys);
    parent[steps[steps.length - 1]] = valueOf(text);
  }
  const result = schema.safeParse(keys);
  if (result.success) return result.data;
  throw new InputError(`--set: ${explain(schema, keys, result.error.issues).message}`);
}

/** The readers advise a key, and this says how a command takes it. */
function withFlag(message: string, role: Role): string {
  const names = Object.keys(poseKeys.shape).join("|");
  const [, path] = new RegExp(`(?<= )${role}\\.((${names})(\\.\\w+)?)\\b`).exec(message) ?? [];
  return path ? `${message}. Give it as --set ${role}.${path}=${EXAMPLES[path] ?? "VALUE"}` : message;
}

/** In order of time. */
export async function readPoses(
  folder: Folder,
  file: string,
  role: Role,
  keys: TrajectoryKeys[Role] = {},
  warn: Warn,
): Promise<TimedPose[]> {
  const inputs = new Inputs(folder, (message) => warn(withFlag(message, role)));
  const lines = await recordAt(folder, file);
  const place = { ...keys, file, key: role, topicFlag: TOPIC_FLAGS[role] };
  const poses = await (lines ? readEstimateLines(lines, warn) : readTrajectory(inputs, place)).catch(
    (error: unknown) => {
      throw error instanceof InputError ? new InputError(withFlag(error.message, role), { cause: error }) : error;
    },
  );
  if (poses.some(({ time }, index) => index > 0 && time < poses[index - 1].time))
    warn(`${file}: the stamps go backwards, so the rows were sorted by time`);
  const stamps = new Set(poses.map(({ time }) => time)).size;
  if (poses.length > MOST_AT_A_STAMP * stamps)
    warn(
      `${file}: its ${poses.length} poses have only ${counted(stamps, "stamp")}, as if a spreadsheet had rounded those. Save them with all their digits`,
    );
  for (const pose of poses) pose.time += keys.timeOffset ?? 0;
  return poses.sort((a, b) => a.time - b.time);
}
