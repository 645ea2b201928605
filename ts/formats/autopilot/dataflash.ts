// ArduPilot's DataFlash: each record is A3 95, a type and packed fields, which an earlier FMT record describes.
import { textOf } from "../ros/bytes";
import { numberOf } from "../ros/paths";
import type { Recording } from "../ros/types";
import type { ByteSource, Warn } from "../source";
import { joiningAccuracies } from "./gnss";
import { type Framer, type OnRecord, openLog, type RecordType, viewOf } from "./log";
import { ARDUPILOT, INSTANCE } from "./messages";

const HEADER_BYTES = 3;
const [FMT, FMT_BYTES] = [128, 89];

type Letter = [bytes: number, read: (view: DataView, at: number) => unknown];

const textAt = (bytes: Uint8Array, at: number, length: number): string =>
  textOf(bytes.subarray(at, at + length)).split("\0")[0];
const text = (length: number): Letter => [
  length,
  (view, at) => textAt(new Uint8Array(view.buffer), view.byteOffset + at, length),
];

function half(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31 ? (fraction ? NaN : Infinity) : (exponent ? 1 + fraction : 2 * fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

const LETTERS: Record<string, Letter | undefined> = {
  b: [1, (view, at) => view.getInt8(at)],
  B: [1, (view, at) => view.getUint8(at)],
  M: [1, (view, at) => view.getUint8(at)],
  h: [2, (view, at) => view.getInt16(at, true)],
  H: [2, (view, at) => view.getUint16(at, true)],
  i: [4, (view, at) => view.getInt32(at, true)],
  I: [4, (view, at) => view.getUint32(at, true)],
  q: [8, (view, at) => view.getBigInt64(at, true)],
  Q: [8, (view, at) => view.getBigUint64(at, true)],
  g: [2, (view, at) => half(view.getUint16(at, true))],
  f: [4, (view, at) => view.getFloat32(at, true)],
  d: [8, (view, at) => view.getFloat64(at, true)],
  c: [2, (view, at) => view.getInt16(at, true) / 100],
  C: [2, (view, at) => view.getUint16(at, true) / 100],
  e: [4, (view, at) => view.getInt32(at, true) / 100],
  E: [4, (view, at) => view.getUint32(at, true) / 100],
  L: [4, (view, at) => view.getInt32(at, true) / 1e7],
  n: text(4),
  N: text(16),
  Z: text(64),
  a: [64, (view, at) => Array.from({ length: 32 }, (_, index) => view.getInt16(at + 2 * index, true))],
};

interface Format {
  length: number;
  /** Absent for a type that has no stamp, or a letter that is not known. */
  take?(data: Uint8Array): void;
}

function formatOf(body: Uint8Array, onRecord: OnRecord): Format {
  const [length, name, letters] = [body[1], textAt(body, 2, 4), textAt(body, 6, 16)];
  const labels = textAt(body, 22, 64).split(",");
  let size = 0;
  const columns = [...letters].flatMap((letter, index) => {
    const [bytes, read] = LETTERS[letter] ?? [NaN];
    size += bytes;
    return read ? { label: labels[index], letter, at: size - bytes, read } : [];
  });
  const stamp = columns.find(({ label }) => label === "TimeUS" || label === "TimeMS");
  if (!stamp || size + HEADER_BYTES !== length || labels.length !== columns.length) return { length };
  const perSecond = stamp.label === "TimeUS" ? 1e6 : 1e3;
  const instance = columns.find(({ label, letter }) => letter === "B" && INSTANCE.test(label));
  const type: RecordType = {
    name,
    definition: `${letters} ${labels.join()}`,
    paths: columns.map(({ label, letter }) => (letter === "a" ? `${label}[]` : label)),
    decode(data) {
      const view = viewOf(data);
      return Object.fromEntries(columns.map(({ label, at, read }) => [label, read(view, at)]));
    },
  };
  const take = (data: Uint8Array): void =>
    onRecord(type, instance ? data[instance.at] : 0, numberOf(stamp.read(viewOf(data), stamp.at)) / perSecond, data);
  return { length, take };
}

function framer(onJoined: OnRecord): Framer {
  const { onRecord, finish } = joiningAccuracies(onJoined);
  const formats = new Map<number, Format>();
  const define = (body: Uint8Array): void => {
    if (body[0] !== FMT && body[1] >= HEADER_BYTES) formats.set(body[0], formatOf(body, onRecord));
  };
  formats.set(FMT, { length: FMT_BYTES, take: define });
  const frame: Framer = (bytes, at) => {
    if (at + HEADER_BYTES > bytes.length) return 0;
    const format = bytes[at] === 0xa3 && bytes[at + 1] === 0x95 ? formats.get(bytes[at + 2]) : undefined;
    if (!format) return -1;
    if (at + format.length > bytes.length) return 0;
    format.take?.(bytes.subarray(at + HEADER_BYTES, at + format.length));
    return format.length;
  };
  return Object.assign(frame, { finish });
}

export const openDataFlash = (source: ByteSource, warn: Warn): Promise<Recording> =>
  openLog(source, { encoding: "dataflash", autopilot: ARDUPILOT, start: 0, end: source.size, framer }, warn);
