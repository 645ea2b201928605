// One sensor's stream, from all the files and topics that hold a part of it.
import { InputError } from "../errors";
import type { Rig } from "../formats/links";
import type { Inputs } from "../formats/open";
import { isRecording } from "../formats/ros/detect";
import type { Warn } from "../formats/source";
import { type Batch, rescaled, RowBuffer, type SampleStream } from "../formats/stream";
import { IdTable } from "../formats/table/ids";
import type { ClockNotes } from "../formats/table/time";
import { listed } from "../formats/wording";
import type { Instance } from "../sensors/contract/kind";
import { holdsGravity, IMU_WIDTH, lacksGravity } from "../sensors/imu/read";
import { idSlots } from "../sensors/tools/rows";
import { spreadBursts } from "./bursts";
import { joinHalves, markedAsGravity, peekImu } from "./imu-halves";
import { Lane } from "./lane";
import { deliverBuffered } from "./merge";
import { recordAt, recordStream } from "./record-stream";
import type { Files, StreamKeys } from "./schema";
import { inOrder } from "./sorting";
import { openSensor } from "./streams";

export type Filed = Instance<StreamKeys & { file: Files; clockNotes?: ClockNotes }>;

/** `part` is what the flight file maps a file to. It is empty in a list, and undefined for a stream in one piece. */
type Place = Pick<StreamKeys, "topic"> & { file: string; part?: string };

function placesOf({ kind, settings: { file, topic } }: Filed): Place[] {
  let places: Place[];
  if (typeof file === "string") places = [{ file, topic }];
  else if (Array.isArray(file))
    places = file.map((name) => ({ file: name, topic, part: file.length > 1 ? "" : undefined }));
  else places = Object.entries(file).map(([name, part]) => ({ file: name, topic, part: String(part) }));
  if (kind.key !== "imu" || !Array.isArray(topic) || topic.length === 1) return places;
  return places.flatMap((place) => topic.map((name) => ({ ...place, topic: name, part: "" })));
}

/** `onOverlap` is called if the parts take turns, where they might have followed each other. */
function merged(parts: SampleStream[], slots: number[], onOverlap?: () => void): SampleStream {
  if (parts.length === 1) return parts[0];
  const [{ width }] = parts;
  const name = listed(
    parts.map((part) => part.name),
    3,
  );
  const ids = new IdTable(name);
  async function* batches(): AsyncGenerator<Batch> {
    const out = new RowBuffer();
    let [turns, last] = [0, parts[0]];
    const lanes = parts.map(
      (part) =>
        new Lane(part, (rows, at) => {
          const to = out.extend(width);
          for (let slot = 0; slot < width; slot++) out.values[to + slot] = rows[at + slot];
          for (const slot of slots) {
            const id = part.ids?.[rows[at + slot]];
            if (id !== undefined) out.values[to + slot] = ids.indexOf(id);
          }
          if (part !== last && ++turns === 10 * parts.length) onOverlap?.();
          last = part;
        }),
    );
    for (const lane of lanes) await lane.refill();
    for (let lane = deliverBuffered(lanes); lane; lane = deliverBuffered(lanes)) {
      yield { rows: out.take(), progress: lanes.reduce((sum, { progress }) => sum + progress, 0) / lanes.length };
      await lane.refill();
    }
    yield { rows: out.take(), progress: 1 };
  }
  return { name, width, ids: slots.length > 0 ? ids.ids : undefined, batches };
}

function overlapWarning(key: string, warn: Warn): () => void {
  return () =>
    warn(`${key}: its parts overlap in time, and are read as one sensor's. If they are not, name only one of them`);
}

async function wholeImu(given: SampleStream[], onOverlap: () => void): Promise<SampleStream> {
  // Only the rows of a live recording say which device they are from.
  const parts: SampleStream[] = given.map((part) =>
    part.width > IMU_WIDTH ? rescaled(part, Array<number>(IMU_WIDTH).fill(1)) : part,
  );
  const [gyros, accels]: SampleStream[][] = [[], []];
  let wholes = 0;
  for (const part of parts) {
    const { hasGyro, hasAccel } = await peekImu(part);
    (hasAccel ? accels : gyros).push(part);
    if (hasGyro && hasAccel) wholes++;
  }
  if (gyros.length === 0 && wholes > 0) return merged(parts, [], onOverlap);
  if (gyros.length === 0 || accels.length === 0) {
    const lacking = gyros.length === 0 ? "gyro" : "accelerometer";
    throw new InputError(`the ${lacking} is missing or zero in ${listed(parts.map(({ name }) => name))}. Add its part`);
  }
  return joinHalves(merged([merged(gyros, [], onOverlap), merged(accels, [], onOverlap)], []));
}

/** A phone logs its acceleration without gravity, and gravity apart. */
async function withGravity(imu: SampleStream, gravity: SampleStream, warn: Warn): Promise<SampleStream> {
  if (lacksGravity((await peekImu(imu)).force, (await peekImu(gravity)).force))
    return joinHalves(merged([imu, markedAsGravity(gravity)], []), true);
  warn(`${gravity.name}: is left out, as the acceleration already has gravity in it`);
  return imu;
}

export async function openParts(inputs: Inputs, sensor: Filed, rig: Rig): Promise<SampleStream> {
  const { kind, key } = sensor;
  const { folder, warn } = inputs;
  const slots = idSlots(kind);
  const [parts, gravities]: SampleStream[][] = [[], []];
  for (const place of placesOf(sensor)) {
    const record = await recordAt(folder, place.file);
    if (record) {
      parts.push(recordStream(record, sensor, rig, warn));
      continue;
    }
    const isTable = !(await isRecording(folder, place.file));
    if (place.part && !isTable) {
      throw new InputError(
        `${place.file}: is a recording, and only tables can be mapped. List it, and use ${key}.topic`,
      );
    }
    let stream = await openSensor(inputs, { ...sensor, settings: { ...sensor.settings, ...place } }, rig);
    if (isTable) stream = inOrder(stream, slots);
    if (kind.key !== "imu") parts.push(stream);
    else {
      const isGravity = place.part !== undefined && holdsGravity(String(place.topic ?? place.file), place.part);
      (isGravity ? gravities : parts).push(spreadBursts(stream, key, warn, true));
    }
  }
  // Files that are all named after gravity are an ordinary IMU's.
  if (parts.length === 0) parts.push(...gravities.splice(0));
  const onOverlap = overlapWarning(key, warn);
  // A radio's parts are its links, which rightly run side by side.
  if (kind.key !== "imu") return merged(parts, slots, kind.locates ? undefined : onOverlap);
  const imu = parts.length === 1 && gravities.length === 0 ? parts[0] : await wholeImu(parts, onOverlap);
  return gravities.length === 0 ? imu : withGravity(imu, merged(gravities, [], onOverlap), warn);
}
