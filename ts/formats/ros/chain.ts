// "/tf:parent.child" as a topic of its own: the pose of one frame in another, through all the frames between them.
import { InputError } from "../../errors";
import { compose, interpolate, invert, type Pose } from "../../geometry/pose";
import { MAX_HELD_ROWS } from "../limits";
import type { Warn } from "../source";
import { RowBuffer } from "../stream";
import { counted, listed, quoted } from "../wording";
import { bare, type Link, pairName, poseAt, readLinks, TRANSFORM_WIDTH, transformTopics } from "./frames";
import type { Message, Recording, Topic } from "./types";

/** As far back as tf2 remembers, s. */
const MAX_GAP = 10;
const BATCH_MESSAGES = 1024;

interface Step {
  link: Link;
  /** From the link's child to its parent. */
  isUp: boolean;
}

const record = (names: string[]) => ({ properties: Object.fromEntries(names.map((name) => [name, {}])) });
const POSE_SCHEMA = JSON.stringify({
  properties: { stamp: {}, position: record([..."xyz"]), orientation: record([..."wxyz"]) },
});

/** The shortest way from one frame to another. */
function stepsBetween(links: Link[], from: string, to: string): Step[] | undefined {
  const ways = new Map<string, Step[]>([[from, []]]);
  for (const [frame, steps] of ways) {
    if (frame === to) return steps;
    for (const link of links) {
      const next = link.parent === frame ? link.child : link.child === frame ? link.parent : frame;
      if (!ways.has(next)) ways.set(next, [...steps, { link, isUp: next === link.parent }]);
    }
  }
  return undefined;
}

function findSteps(name: string, topic: string, pair: string, links: Link[]): Step[] {
  const frames = new Set(links.flatMap(({ parent, child }) => [parent, child]));
  // A frame's name may hold a dot too.
  const splits = Array.from(pair.matchAll(/\./g), ({ index }) =>
    [pair.slice(0, index), pair.slice(index + 1)].map(bare),
  );
  const ends = splits.find((split) => split.every((frame) => frames.has(frame)));
  const steps = ends && stepsBetween(links, ends[0], ends[1]);
  if (steps?.some(({ link }) => link.count > 0)) return steps;
  const unknown = splits[0]?.find((frame) => !frames.has(frame));
  let fault = `has many frames. Name two, as in ${topic}:parent.child`;
  if (ends) fault = steps ? "has only static transforms between its frames" : "no transforms join its frames";
  else if (unknown !== undefined) fault = `has no frame ${quoted(unknown)}`;
  const choices = [...links].sort((a, b) => Number(b.moves) - Number(a.moves)).map((link) => pairName(topic, link));
  throw new InputError(`${name}: ${fault}. Choose from, or chain, ${listed(choices) || "another topic's"}`);
}

/** The pose at any time between two rows. */
function interpolator({ values, length }: RowBuffer): (time: number) => Pose | undefined {
  const order = Uint32Array.from({ length: length / TRANSFORM_WIDTH }, (_, index) => TRANSFORM_WIDTH * index);
  order.sort((a, b) => values[a] - values[b]);
  return (time) => {
    let [low, high] = [0, order.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (values[order[middle]] <= time) low = middle;
      else high = middle;
    }
    const [before, after] = [order[low], order[high]];
    const exact = [before, after].find((at) => values[at] === time);
    if (exact !== undefined) return poseAt(values, exact);
    const span = values[after] - values[before];
    if (!(time > values[before] && time < values[after] && span <= MAX_GAP)) return undefined;
    return interpolate(poseAt(values, before), poseAt(values, after), (time - values[before]) / span);
  };
}

const encoder = new TextEncoder();

function messageOf(topic: Topic, time: number, { position: [x, y, z], orientation }: Pose): Message {
  // With no stamp in it, a message's time is that of its receipt.
  return { topic, receipt: time, data: encoder.encode(JSON.stringify({ position: { x, y, z }, orientation })) };
}

/** The recording itself, unless `given` is a topic of transforms, with or without ":parent.child". */
export async function withChain(recording: Recording, given: string, warn: Warn): Promise<Recording> {
  const [, source, pair] = /^([^:]*):?(.*)$/s.exec(given) ?? [];
  const [tf] = transformTopics(recording, (name) => bare(name) === bare(source));
  if (tf === undefined) return recording;
  const name = `${recording.name} ${listed([given])}`;
  const steps = findSteps(name, tf, pair, await readLinks(recording, tf, warn));
  for (const { link } of steps.filter(({ link }) => link.moves && link.count === 0))
    warn(`${name}: the static transform to ${quoted(link.child)} changes, and its last value is used`);
  // ROS 1 repeats fixed transforms among the others, with stamps ahead of time, so those set no pace.
  const timed = steps.map(({ link }) => link).filter(({ count }) => count > 0);
  const [pace, ...others] = timed.reverse().sort((a, b) => Number(b.moves) - Number(a.moves) || b.count - a.count);
  const held = new Map([pace, ...others.filter(({ moves }) => moves)].map((link) => [link, new RowBuffer()]));
  if ([...held.keys()].reduce((sum, { count }) => sum + count, 0) > MAX_HELD_ROWS)
    throw new InputError(`${name}: is over the limit of ${MAX_HELD_ROWS} transforms. Thin it, or cut it in parts`);
  await readLinks(
    recording,
    tf,
    () => {},
    (row, { parent, child }) => {
      for (const [link, rows] of held) if (link.parent === parent && link.child === child) rows.append(row);
    },
  );
  const { values, length } = held.get(pace) ?? new RowBuffer();
  const posers = steps.map(({ link }): ((at: number) => Pose | undefined) => {
    const rows = held.get(link);
    if (!rows) return () => link.parentFromChild;
    if (link === pace) return (at) => poseAt(values, at);
    const poseWhen = interpolator(rows);
    return (at) => poseWhen(values[at]);
  });

  const topic: Topic = { name: given, type: "transform", encoding: "json", definition: POSE_SCHEMA };
  async function* read() {
    let [messages, missed]: [Message[], number] = [[], 0];
    for (let at = 0; at < length; at += TRANSFORM_WIDTH) {
      const poses = posers.map((poser) => poser(at)).filter((pose) => pose !== undefined);
      if (poses.length < steps.length) missed++;
      else {
        const chained = poses.map((pose, index) => (steps[index].isUp ? invert(pose) : pose)).reduce(compose);
        messages.push(messageOf(topic, values[at], chained));
      }
      if (messages.length < BATCH_MESSAGES) continue;
      yield { messages, progress: at / length };
      messages = [];
    }
    if (missed === pace.count)
      throw new InputError(`${name}: its links are never known at the same time. Check their publishers' clocks`);
    if (missed > 0) warn(`${name}: left out ${counted(missed, "pose")} at which a link of the chain is not known`);
    yield { messages, progress: 1 };
  }
  return { name: recording.name, topics: [topic], read };
}
